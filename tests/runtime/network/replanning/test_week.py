"""A seeded week: each day the plan is played with overruns, breakdowns, new and cancelled orders, and made again."""

import json
from dataclasses import replace
from random import Random

import pytest
import tiny
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from steady_rules import assert_steady

import mfsl
from mfsl.compiler.shop import joined
from mfsl.generators import draw

_SECONDS = 0.25
"""For each day. The first plan is always made, and nothing here depends on how good the last is."""


def play(problem, plan, begun, since, now, random):
    """Adds to `begun` each step that starts by now, as its job, step, start and real end."""
    free = {}
    for op in sorted(plan.operations, key=lambda op: (op.start, op.step)):
        inputs = (
            [(op.job, op.step - 1)]
            if op.step > 1
            else [max(o[:2] for o in plan.operations if o.job == part.name) for part in problem.parts.get(op.job, ())]
        )
        if op[:2] not in begun and all(item in begun for item in inputs):
            start = max(
                since,
                op.start - random.choice([0, 0, 0, 0.5]),
                free.get((op.place, op.line), 0),
                *(begun[item][1] for item in inputs),
            )
            if start < now and random.random() < 0.95:
                begun[op[:2]] = start, start + (op.end - op.start) * random.choice([1, 1, 1, 0.8, 1.3, 2])
        if op[:2] in begun:
            free[op.place, op.line] = begun[op[:2]][1]


def news(problem, day, now, length, random):
    machine = random.choice(problem.machines)
    low = now + length * random.uniform(-0.3, 0.3)
    broken = machine._replace(down=joined([*machine.down, (low, low + length * random.uniform(0.05, 0.5))]))
    free = [
        job
        for job in problem.jobs
        if not (job.into or job.name in problem.parts or any(job.name in other.after for other in problem.jobs))
    ]
    jobs = list(problem.jobs)
    if free:
        jobs.append(random.choice(free)._replace(name=f"rush{day}", due=now + length, tardiness=20.0, after=()))
        if random.random() < 0.5:
            jobs.remove(random.choice(free))
    return replace(problem, jobs=tuple(jobs), machines=tuple(broken if m is machine else m for m in problem.machines))


def live_a_week(problem, seed, variant, moves):
    random, begun, reported = Random(seed), {}, set()
    problem = replace(problem, jobs=tuple(job._replace(deadline=None) for job in problem.jobs))
    plan = mfsl.solve(problem, "sa", _SECONDS, moves=moves, workers=1)
    length = max(op.end for op in plan.operations) / 4 or 1.0
    for day in range(1, 6):
        now, old = day * length, plan
        play(problem, old, begun, now - length, now, random)
        problem = news(problem, day, now, length, random)
        is_whole = random.random() < 0.5
        rows = [
            {
                "job": job,
                "step": step,
                "start": start,
                "end": end if end <= now else None,
                "left": random.choice([None, 1]) if end > now else None,
            }
            for (job, step), (start, end) in begun.items()
            if is_whole or (job, step) not in reported
        ]
        reported |= {item for item, (_, end) in begun.items() if end <= now}
        steady = random.choice([{}, {"repair": True}, {"freeze": length / 2}])
        plan = mfsl.solve(
            problem,
            variant,
            60 if variant == "mip" else _SECONDS,
            start=old,
            now=now,
            actuals=rows,
            moves=moves,
            workers=1,
            max_iterations=1,
            **steady,
        )
        data = json.loads(plan.to_json())
        assert mfsl.verify(problem, data).violations == ()
        steps = {
            (op["job"], op["step"]): op for op in data["operations"] + data.get("withdrawn", {}).get("operations", [])
        }
        for item, (start, end) in begun.items():
            assert steps[item]["start"] == pytest.approx(start, abs=2e-4)
            assert (
                steps[item]["end"] == pytest.approx(end, abs=2e-4) if end <= now else steps[item]["end"] >= now - 1e-9
            )
        assert all(op["start"] >= now - 1e-9 for item, op in steps.items() if item not in begun)
        left = {
            (item, s.depart)
            for s in old.shipments
            for item in s.items
            if s.depart < now - length - 1e-6 and item.job in problem.job
        }
        assert left <= {(item, s.depart) for s in plan.shipments for item in s.items}
        if steady:
            assert_steady(old, plan, now, steady.get("freeze"))
        assert variant != "mip" or steady or plan.status == "optimal"


@settings(max_examples=7)
@given(seed=st.integers(0, 10**6), variant=st.sampled_from(["mip", "sa", "sa", "sa-sa", "cpx-cpx"]))
def test_a_week_of_a_tiny_floor(seed, variant):
    live_a_week(tiny.loaded(tiny.floor(seed)), seed, variant, 500)


@pytest.mark.parametrize(("kind", "seed"), [("floor", 1), ("floor", 2), ("network", 1)])
def test_a_week_of_a_plant(kind, seed):
    options = {"lines": 2, "alternatives": True} if kind == "network" else {}
    live_a_week(mfsl.loads(draw(kind, seed, jobs=15, **options)), seed, "sa", 3_000)


def wild_rows(problem, now, random):
    """Any steps that follow each other, at any of their places and any times."""
    rows, finished = [], set()
    for job in problem.jobs:
        route = random.choice(job.routes)
        count = (
            random.randint(0, len(route.steps))
            if all(part.name in finished for part in problem.parts.get(job.name, ()))
            else 0
        )
        for number, step in enumerate(route.steps[:count], 1):
            start, end = sorted(round(random.uniform(0, now), 1) for _ in range(2))
            ending = random.choice([{"end": end}, {"end": end}, {"end": None}, {"left": random.choice([0, 1.5])}])
            rows.append(
                {"job": job.name, "step": number, "start": start, "machine": random.choice(step).machine, **ending}
            )
        if count == len(route.steps):
            finished.add(job.name)
    return rows


def replan_wildly(seed):
    random, (problem, plan) = Random(seed), tiny.solved(tiny.floor(seed, jobs=4))
    now = random.randint(1, 30)
    assume(rows := wild_rows(problem, now, random))
    for actuals in (rows, None, rows):
        try:
            plan = mfsl.solve(problem, "mip", 60, start=plan, now=now, actuals=actuals, repair=random.random() < 0.3)
        except mfsl.NoPlanError as error:
            assert "proved that no plan keeps every deadline" in str(error) or "cannot hold" in str(error)
            return
        assert mfsl.verify(problem, json.loads(plan.to_json())).violations == ()
        assert plan.status == "optimal" or "steady" in plan.details
        steps = {op[:2]: op for op in plan.operations}
        assert all(
            steps[row["job"], row["step"]][4] == row["start"] and steps[row["job"], row["step"]].place == row["machine"]
            for row in rows
        )
        now += 1


@settings(max_examples=11)
@given(seed=st.integers(0, 10**6))
def test_the_solver_and_the_verifier_agree_on_the_cost_of_any_facts(seed):
    replan_wildly(seed)
