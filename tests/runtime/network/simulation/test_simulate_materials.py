"""Plays of a plan with materials and cut jobs."""

import json
import math
from pathlib import Path
from statistics import NormalDist

import pytest
from company_days import Day
from support import cost

import mfsl
from mfsl.runtime.resolved.resolving import resolve

RUNS, SPREAD = 20_000, 0.3
SIGMA = math.sqrt(math.log(1 + SPREAD**2))
FACTOR = NormalDist(-(SIGMA**2) / 2, SIGMA)
"""Of the logarithm of a factor."""
BY_A_FIFTH = FACTOR.cdf(math.log(1.2))
"""The chance that a factor is at most 1.2."""
MEAN_OVERRUN = 2 * NormalDist().cdf(SIGMA / 2) - 1
"""The mean of max(0, factor - 1)."""


def near(value):
    return pytest.approx(value, abs=0.015 if value <= 1 else 0.04 * value)


def played(text):
    """Only what has a spread in the text varies. Returns the mean cost beyond the plan's, and the result."""
    problem = mfsl.loads(f"network n {text}")
    plan = mfsl.solve(problem, "mip", 60)
    result = mfsl.simulate(problem, plan, None, RUNS)
    return result["cost"]["mean"] - plan.cost["total"], result


@pytest.mark.parametrize(
    ("text", "planned"),
    [
        ("factory a  factory b  item leg { route b { time 10  spread 0.3 } }", 11),
        ("factory a  factory b  lane a -> b { time 1 }  item leg { route a { time 10  spread 0.3 } }", 12),
        ("factory a  factory b  lane a -> b { time 10  spread 0.3 }  stock leg { quantity 1  at a }", 11),
        ("factory a  factory b  lane a -> b { time 10  spread 0.3 }  item leg { at a  lead 5 }", 16),
        (
            """factory a  factory b  factory c  lane a -> c { time 10  spread 0.3 }  lane c -> b { time 1 }
            item leg { route (a { time 1 } or c { time 99 })  at c  covers 99 }  demand e { item leg  due 50 }""",
            13,
        ),
    ],
    ids=["lot", "shipped lot", "stock", "purchase", "by way of its item's factory"],
)
def test_a_job_waits_for_its_portions(text, planned):
    chair = "item chair { route b { time 1 }  uses leg }  costs { tardiness 1  makespan 1 }"
    _, result = played(f"{text}  {chair}  demand d {{ item chair  due {planned + 2} }}")
    assert (result["demands"][0]["on_time"], result["demands"][0]["p50"]) == (near(BY_A_FIFTH), planned)


def test_a_demand_is_complete_with_its_last_portion_and_pays_no_flow():
    extra, result = played(
        """factory a  item q { route a { time 10  spread 0.3 } }  supply po { item q  quantity 1  arrives 10 }
        demand d { item q  quantity 2  due 10  tardiness 7 }  costs { makespan 2  flow 5 }"""
    )
    assert (result["demands"][0]["p50"], [job["job"] for job in result["jobs"]]) == (10, ["q/d"])
    assert extra == near((7 + 2 + 5) * 10 * MEAN_OVERRUN)  # with the flow of its lot


def test_portions_are_held_from_the_end_of_their_lot():
    extra, _ = played(
        """factory a { lines 2 }  item leg { route a { time 10  holding 6  spread 0.3 }  covers 9 }  costs { makespan 0.001 }
        item chair { route a { time 1 }  uses leg }  job x { item chair }  job y { item chair  quantity 2 }"""
    )
    assert extra == near(6 * 10 * MEAN_OVERRUN)


def test_a_cut_job_is_complete_with_its_last_lot_and_pays_once():
    text = "factory a { lines 2  spread 0.3 }  job x { route a { time 10 }  quantity 2  lot 1..1  deadline 12 }"
    extra, result = played(text + "costs { flow 3 }")
    (job,) = result["jobs"]
    assert (job["job"], job["on_time"], "demands" in result) == ("x", near(BY_A_FIFTH**2), False)
    overrun_of_the_last = sum(1 - FACTOR.cdf(math.log(1.0005 + n / 1_000)) ** 2 for n in range(4_000)) / 1_000
    assert extra == near(3 * 10 * overrun_of_the_last)


def test_a_plan_may_have_no_step_and_no_machine():
    problem = mfsl.loads("network n  item p { lead 3 }  demand d { item p  due 2  tardiness 4 }")
    assert mfsl.simulate(problem, mfsl.solve(problem), 0.2, 5) == {
        "runs": 5,
        "cost": {"mean": 4, "p50": 4, "p90": 4},
        "jobs": [],
        "demands": [{"name": "d", "on_time": 0, "p50": 3, "p90": 3}],
    }


def _assert_plays_are_the_plan(problem, plan):
    result = mfsl.simulate(problem, plan, 0, 2, workers=1)
    assert list(result["cost"].values()) == [cost(plan.cost["total"])] * 3
    demands = {entry["name"]: entry["complete"] for entry in plan.details["demands"]}
    assert {demand["name"]: demand["p90"] for demand in result["demands"]} == cost(demands)

    resolved = resolve(problem, plan)
    jobs = {name: time for name, time in resolved.completions.items() if not name.startswith("cut/")}
    jobs |= {whole.name: whole.completion for whole in resolved.wholes}
    assert {job["job"]: job["p90"] for job in result["jobs"]} == cost(jobs)


@pytest.mark.parametrize("seed", range(8))
def test_with_no_spread_a_play_with_materials_is_the_plan(seed):
    day = Day(seed)
    _assert_plays_are_the_plan(day.problem, day.old)
    for happen in (day.disturb, day.report, day.export):
        happen()
        _assert_plays_are_the_plan(*day.replan())


def test_the_command_leads_with_the_demands(cli):
    Path("n.mfs").write_text(
        """network n  factory a { lines 2 }  costs { tardiness 1 }  item q { route a { time 9 } }
        demand "<b>" { item q  due 9 }  job x { route a { time 1 }  due 9 }"""
    )
    cli("run", "n.mfs", "--variant", "mip", "-o", "plan.json")
    out = cli("simulate", "n.mfs", "plan.json", "--spread", 0.2, "-o", "r.html", "-o", "r.csv", "-o", "r.json").out
    assert out.index("Demands most likely") < out.index("1 of 1 demand on time") < out.index("0 of 1 job on time")
    assert "q/<b>" not in out

    page = Path("r.html").read_text("utf-8")
    assert ("When each demand or job is complete" in page, "<h2>Demands" in page, "<b>" in page) == (True, True, False)
    rows = [row.split(",")[:2] for row in Path("r.csv").read_text("utf-8-sig").splitlines()]
    assert (rows[:2], sorted(rows[2:])) == ([["demand", "job"], ["<b>", ""]], [["", "q/<b>"], ["", "x"]])
    assert [demand["name"] for demand in json.loads(Path("r.json").read_text())["demands"]] == ["<b>"]
