"""Verifying, drawing and playing a plan take no more work for a longer stop, or for more lanes."""

from dataclasses import replace
from datetime import datetime

import pytest

import mfsl
from mfsl.report.page import plan_page
from mfsl.runtime.network.simulation.course import CourseBuilder
from mfsl.runtime.network.simulation.outcomes import outcomes_of
from mfsl.runtime.plan import Operation, Plan, Shipment, StepId
from mfsl.runtime.resolved.resolving import resolve

STOPS = {
    "down": "machine old {{ calendar days  down 2026-03-02 08:00..{until} }}",
    "closed": "calendar own {{ open mon..sun 06:00..14:00  closed 2026-03-02 08:00..{until} }}  machine old {{ calendar own }}",
}


def waiting_plan(stop, year):
    """Job x waits for a machine until New Year, or pauses there, and then ends as a day does. With that midnight."""
    problem = mfsl.loads(f"""network n  clock {{ unit h  start 2026-03-02 }}  calendar days {{ open mon..sun 06:00..14:00 }}
    {STOPS[stop].format(until=f"{year}-01-01 00:00")}  machine saw {{ calendar days }}
    job x {{ route old {{ time 3  spread 0 }} -> saw {{ time 5 }} }}  job y {{ route saw {{ time 8 }} }}""")
    midnight = problem.clock.time(datetime(year, 1, 1))
    factory = problem.machine["old"].factory
    start, end = (midnight + 6, midnight + 9) if stop == "down" else (6, midnight + 7)

    operations = (
        Operation("x", 1, factory, 1, start, end, "old"),
        Operation("x", 2, factory, 1, midnight + 9, midnight + 14, "saw"),
        Operation("y", 1, factory, 1, 6, 14, "saw"),
    )
    shipments = tuple(Shipment(factory, "customer", None, op.end, op.end, (op.step_id,)) for op in operations[1:])
    plan = Plan("n", "network", operations=operations, shipments=shipments)
    verdict = mfsl.verify(problem, plan)
    assert verdict.violations == ()
    return problem, replace(plan, cost=verdict.cost), midnight


@pytest.mark.parametrize("stop", STOPS)
def test_a_play_has_as_few_stretches_however_long_the_wait(stop):
    counts = []
    for year in (2030, 9990):
        problem, plan, _ = waiting_plan(stop, year)
        resolved = resolve(problem, plan)
        counts.append(len(CourseBuilder(resolved, 0.3).course(outcomes_of(resolved)).stretches))
    assert counts[0] == counts[1] < 500


@pytest.mark.parametrize("stop", STOPS)
@pytest.mark.parametrize("year", [2030, 9990])
def test_an_overrun_after_a_long_wait_meets_the_night_as_one_before_it_does(stop, year):
    problem, plan, midnight = waiting_plan(stop, year)
    x, y = mfsl.simulate(problem, plan, 0.3, 2_000)["jobs"]
    assert 24 + 6 < y["p90"] < 24 + 14
    assert 24 + 6 < x["p90"] - midnight < 24 + 14


@pytest.mark.parametrize("stop", STOPS)
def test_the_page_has_as_few_marks_however_long_the_wait(stop):
    pages = [plan_page(*waiting_plan(stop, year)[:2]) for year in (2030, 9990)]
    assert pages[0].count('class="mark ') == pages[1].count('class="mark ') < 20
    assert pages[1].count('<line class="grid" ') < 100


class CountedLanes(tuple):
    walks = 0

    def __iter__(self):
        self.walks += 1
        return super().__iter__()

    def __contains__(self, hop):
        return hop in iter(self)


def test_a_batchs_lanes_are_not_searched_again_for_each_load():
    jobs = [f"j{number}" for number in range(20)]
    problem = mfsl.loads(
        "network n  factory a { lines 20 }  factory b { lines 20 }  lane a -> b { time 1 }"
        "  batch van { capacity 1  on a -> b, b -> customer }  route r = a { time 1 } -> b { time 1 }"
        + "".join(f"  job {job} {{ route r }}" for job in jobs)
    )
    lanes = CountedLanes(problem.batches[0].lanes)
    problem = replace(problem, batches=(problem.batches[0]._replace(lanes=lanes),))

    operations, shipments = [], []
    for line, job in enumerate(jobs, 1):
        operations += [Operation(job, 1, "a", line, 0, 1), Operation(job, 2, "b", line, 2, 3)]
        shipments.append(Shipment("a", "b", "van", 1, 2, (StepId(job, 1),)))
        shipments.append(Shipment("b", "customer", "van", 3, 3, (StepId(job, 2),)))

    assert mfsl.verify(problem, Plan("n", "network", operations=tuple(operations), shipments=tuple(shipments))).ok
    assert lanes.walks == 1
