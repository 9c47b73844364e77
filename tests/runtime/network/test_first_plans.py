"""The plans that a search has before it begins."""

import re
from random import Random

import known_plans
import pytest
import tiny
from hypothesis import given, settings
from hypothesis import strategies as st
from support import cost

import mfsl
from mfsl.compiler.network.lowering import open_work
from mfsl.runtime.network.conversion import to_plan
from mfsl.runtime.network.search import begin
from mfsl.runtime.run import Run
from mfsl.runtime.settings import Settings


def begun(text):
    return begin(open_work(mfsl.loads(text)), Run(Settings(moves=1)))


def flexible_shop(seed, machines, jobs):
    """The text, and the tardiness of a planner's rule, worked out here: by due date, to the machine that is done first."""
    random = Random(seed)
    stops = [(low := random.randint(0, 30), low + random.choice([0.5, 9, 1e6]) * (m > 0)) for m in range(machines)]
    text = ["network n", *(f"machine m{m} {{ {f'down {a}..{b}' * (a < b)} }}" for m, (a, b) in enumerate(stops))]
    free, total = [0.0] * machines, 0.0
    for job, due in enumerate(sorted(random.sample(range(5, 5 * jobs), jobs))):
        ready, route = 0.0, []
        for _ in range(3):
            times = {m: random.randint(1, 6) for m in sorted({0, *random.sample(range(machines), machines // 2)})}
            route.append("(" + " or ".join(f"m{m} {{ time {time} }}" for m, time in times.items()) + ")")
            ends = {}
            for m, time in times.items():
                start, (low, high) = max(ready, free[m]), stops[m]
                ends[m] = time + (high if low < high and start < high and start + time > low else start)
            m = min(ends, key=ends.get)
            ready = free[m] = ends[m]
        total += 3 * max(0.0, ready - due / 10)
        text.append(f"job j{job} {{ route {' -> '.join(route)}  due {due / 10}  tardiness 3 }}")
    return "\n".join(text), total


@pytest.mark.parametrize("seed", range(8))
def test_no_run_is_dearer_than_a_planners_own_rule(seed):
    text, by_the_rule = flexible_shop(seed, machines=4 + 2 * seed, jobs=60)
    search = begun(text)
    assert 0 < search.best.cost * search.run.money <= by_the_rule + 1e-6


def test_the_rule_is_tried_though_the_time_has_just_run_out(monkeypatch):
    text, by_the_rule = flexible_shop(0, machines=4, jobs=60)
    run = Run(Settings(time_limit=1))
    monkeypatch.setattr("time.monotonic", lambda: run.deadline + 0.1)
    assert begin(open_work(mfsl.loads(text)), run).best.cost * run.money <= by_the_rule + 1e-6


def test_like_machines_share_the_jobs_out_in_order_of_their_dates():
    choice = "(" + " or ".join(f"m{m}" for m in range(50)) + ")"
    machines = " ".join(f"machine m{m}" for m in range(50))
    jobs = " ".join(f"job j{n} {{ route r  due {10 * (1 + n % 3)}  tardiness 3 }}" for n in range(150))
    route = " -> ".join(f"{choice} {{ time {time} }}" for time in (3, 5, 2))
    assert begun(f"network n  {machines}  route r = {route}  {jobs}").best.cost == 0


def test_a_route_over_a_machine_that_is_down_is_not_taken():
    jobs = " ".join(f"job j{n} {{ route old {{ time 1 }} or new {{ time 2 }}  due 2  tardiness 1 }}" for n in range(3))
    search = begun(f"network n  machine old {{ down 1..1000000 }}  machine new  {jobs}")
    assert search.best.cost * search.run.money == cost(2)


@settings(max_examples=60)
@given(st.integers(0, 10**6))
def test_every_rule_gives_a_plan_whose_times_are_valid(seed):
    search = begun(_without_limits(seed))
    rules = search.firsts.rules
    for schedule in (rules.in_turn(), rules.by_due_date(), next(rules.by_deadlines()), rules.by_slack()):
        verdict = mfsl.verify(search.work.problem, to_plan(search.work, schedule))
        assert verdict.violations == ()
        assert verdict.cost["total"] == cost(schedule.cost(search.work) * search.run.money)


def _without_limits(seed):
    return re.sub(r"deadline [\d.]+|count 1\b", "", tiny.floor(seed, jobs=6))


def test_deadlines_are_passed_back_along_a_chain_of_jobs():
    others = " ".join(f"job o{n} {{ route m {{ time 1 }}  due 0  tardiness 9  deadline 50 }}" for n in range(20))
    chain = "job a { route m { time 2 }  into b }  job b { route m { time 2 } }"
    search = begun(f"network n  machine m  {others}  {chain}  job c {{ route m {{ time 2 }}  after b  deadline 6 }}")
    assert search.best.solution


@pytest.mark.parametrize("shape", known_plans.SHAPES)
def test_deadlines_that_a_known_plan_keeps_are_kept(shape):
    problem = mfsl.loads(known_plans.with_tight_deadlines(shape, seed=1, jobs=60, slack=0.1))
    assert mfsl.verify(problem, mfsl.solve(problem, "sa", moves=60_000, workers=1)).ok
