"""Replanning from the same file, with items."""

from random import Random

import pytest
from companies import Company

import mfsl

QUICK = {"variant": "sa", "moves": 1_500, "workers": 1}


def keys(plan, name, *fields):
    return sorted(tuple(entry[field] for field in fields) for entry in plan.details[name])


def netting(plan):
    lots = keys(plan, "work_orders", "name", "quantity")
    return lots, keys(plan, "purchases", "name", "quantity"), keys(plan, "pegs", "item", "from", "to", "quantity")


def moments(plan, random, count):
    last = max([1.0, *(demand["complete"] for demand in plan.details["demands"])])
    return sorted(round(random.uniform(0, 1.1 * last), 1) for _ in range(count))


def replan_unchanged(seed):
    """With no supplies of bought items, since a late one is taken once a new purchase would be later still."""
    company = Company(seed, demands=3)
    company.goods = [entry for entry in company.goods if not entry.startswith("supply po_p")]
    problem = mfsl.loads(company.text())
    plan = mfsl.solve(problem, **QUICK)
    for now in moments(plan, Random(seed), 3):
        old = plan
        plan = mfsl.solve(problem, start=old, now=now, **QUICK)
        assert netting(plan) == netting(old)
        assert plan.cost["total"] <= old.cost["total"] + 1e-6
        assert {step for step in old.operations if step.start < now - 1e-6} <= set(plan.operations)


def replan_with_changes(seed, *, reports):
    """Orders come and go; and with `reports`, steps begin and end at other times than planned, or not at all."""
    random = Random(seed)
    company = Company(seed, demands=3)
    company.rules = [rule for rule in company.rules if rule != "deadline"]
    company.orders = {f"d{n}": company.order(3) for n in range(3)}
    plan = mfsl.solve(mfsl.loads(company.text()), **QUICK)

    reported = set()
    before = 0.0
    for day, now in enumerate(moments(plan, random, 3)):
        company.orders[f"new{day}"] = company.order(3)
        if random.random() < 0.5:
            del company.orders[random.choice(list(company.orders))]

        rows = []
        for step in sorted(plan.operations, key=lambda step: step.step) if reports else ():
            start = max(before, step.start + random.uniform(-2, 2))
            may_begin = step.step == 1 or (step.job, step.step - 1) in reported
            if (step.job, step.step) not in reported and may_begin and start < now and random.random() < 0.8:
                end = start + random.uniform(0, 2) * (step.end - step.start)
                rows.append({"job": step.job, "step": step.step, "start": start, "end": end if end < now else None})
                reported.add((step.job, step.step))

        old = plan
        actuals = rows or [fact_row(old)] if reports and (rows or reported) else None
        if reports and actuals is None:
            continue
        plan = mfsl.solve(mfsl.loads(company.text()), start=old, now=now, actuals=actuals, **QUICK)
        begun = {job for job, _ in reported} if reports else {s.job for s in old.operations if s.start < now - 1e-6}
        assert {lot for lot in netting(old)[0] if lot[0] in begun} <= set(netting(plan)[0])
        before = now


def fact_row(plan):
    fact = plan.details["facts"]["steps"][0]
    step = next(step for step in plan.operations if (step.job, step.step) == (fact["job"], fact["step"]))
    return {"job": step.job, "step": step.step, "start": step.start, "end": None if "left" in fact else step.end}


@pytest.mark.parametrize("seed", range(6))
def test_with_nothing_changed_the_netting_and_the_past_stay(seed):
    replan_unchanged(seed)


@pytest.mark.parametrize("reports", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_no_change_is_refused_and_lots_that_have_begun_stay(seed, reports):
    replan_with_changes(seed, reports=reports)
