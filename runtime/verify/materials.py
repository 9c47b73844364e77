"""Every need is met in full, from goods that there are, and that are there in time.

It takes the plan's own lots and pegs, and does not net again.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from mfsl.compiler.problem import figure
from mfsl.compiler.shop import ANYWHERE
from mfsl.runtime.plan import step_name
from mfsl.runtime.resolved.balances import movements
from mfsl.runtime.resolved.records import Goods, PlannedPeg, PlannedSource, ResolvedPlan, SourceKind
from mfsl.runtime.resolved.tolerance import differ, less, rounding
from mfsl.runtime.verify.lot_sizes import check_lots_and_purchases
from mfsl.runtime.verify.portions import check_portions
from mfsl.runtime.verify.verdict import Violation
from mfsl.runtime.verify.wording import when


def check_materials(plan: ResolvedPlan) -> Iterator[Violation]:
    yield from _check_stocktake(plan)
    goods = plan.goods
    if goods is None:
        return

    yield from check_lots_and_purchases(plan, goods)
    for peg in goods.pegs:
        yield from _check_ends(plan, peg)
    for source in goods.sources:
        yield from _check_source(plan, source)
    yield from _check_needs(plan, goods)
    yield from check_portions(plan, goods)
    yield from _check_balances(plan, goods)
    yield from _check_stated_completions(plan, goods)


def _check_stocktake(plan: ResolvedPlan) -> Iterator[Violation]:
    for step in plan.steps.values() if plan.stocktake else ():
        if less(step.start, plan.stocktake) and not plan.has_begun(step):
            times = f"at {when(plan.shop, step.start)}, before the stocktake at {when(plan.shop, plan.stocktake)}"
            yield Violation("stocktake", f"{step_name(step.id)} starts {times}")


def _check_ends(plan: ResolvedPlan, peg: PlannedPeg) -> Iterator[Violation]:
    stated = peg.stated
    goods = f"{figure(stated.quantity)} of '{stated.item}'"
    if peg.source is None:
        source = f"'{stated.source}'" + (f" at {stated.at}" if stated.at else "")
        yield Violation("peg", f"'{stated.user}' gets {goods} from {source}, which has none")
    if peg.demand is None and stated.user not in plan.shop.job:
        yield Violation("peg", f"{goods} go to '{stated.user}', which is no job, and no demand for them")


def _check_source(plan: ResolvedPlan, source: PlannedSource) -> Iterator[Violation]:
    pegged = sum(peg.stated.quantity for peg in source.pegs)
    if less(source.quantity, pegged):
        where = f" at {source.at}" if source.kind is SourceKind.STOCK and source.at != ANYWHERE else ""
        has = f"'{source.name}'{where} has {figure(source.quantity)} of '{source.item}'"
        yield Violation("peg", f"{has}, but {figure(pegged)} are taken from it")

    if pegged and source.job and source.job.has_all_steps and less(source.job.steps[-1].end, plan.stocktake):
        yield Violation("peg", f"'{source.name}' ended before the stocktake, so its output is in the stock")


def _check_needs(plan: ResolvedPlan, goods: Goods) -> Iterator[Violation]:
    for name, demand in goods.materials.demand.items():
        pegs = goods.demands[name].pegs
        yield from _check_need(f"demand '{name}'", demand.item, demand.quantity, sum(p.stated.quantity for p in pegs))

    for job in plan.jobs.values():
        if job.name in goods.stated.old_bills and plan.has_begun(job.steps[0]):
            continue

        declared = job.declared
        has_drawn = less(job.steps[0].start, plan.stocktake)
        bill = () if declared.item is None or has_drawn else goods.materials.item[declared.item].uses
        needs = {item: declared.quantity * per_unit for item, per_unit in bill}

        given: dict[str, float] = defaultdict(float)
        for peg in job.pegs:
            given[peg.stated.item] += peg.stated.quantity
        for item in needs | given:
            yield from _check_need(f"job '{job.name}'", item, needs.get(item, 0.0), given[item])


def _check_need(who: str, item: str, needed: float, given: float) -> Iterator[Violation]:
    if differ(given, needed):
        yield Violation("need", f"{who} needs {figure(needed)} of '{item}', but gets {figure(given)}")


def _check_balances(plan: ResolvedPlan, goods: Goods) -> Iterator[Violation]:
    """Goods that come within rounding of a moment count as there."""
    for (item, at), moved in movements(goods).items():
        balance = 0.0
        turnover = 0.0
        for time, change, _ in sorted(moved, key=lambda it: it.time - (rounding(it.time) if it.change > 0 else 0.0)):
            balance += change
            turnover += abs(change)
            if balance < -rounding(turnover):
                where = "" if at == ANYWHERE else f" at {at}"
                yield Violation("balance", f"'{item}'{where} falls to {figure(balance)} at {when(plan.shop, time)}")
                break


def _check_stated_completions(plan: ResolvedPlan, goods: Goods) -> Iterator[Violation]:
    for name, stated in goods.stated.completions.items():
        demand = goods.demands.get(name)
        if demand is None:
            yield Violation("demand", f"the plan has a demand '{name}', which the file does not have")
        elif demand.completion is not None and differ(stated, demand.completion):
            times = f"at {when(plan.shop, demand.completion)}, and not at {when(plan.shop, stated)}"
            yield Violation("demand", f"demand '{name}' is complete {times}")
