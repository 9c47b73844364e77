"""Plays of a plan with uncertain times, against closed forms."""

import json
import math
from functools import partial
from pathlib import Path
from statistics import NormalDist

import pytest
import tiny
from hypothesis import given, settings
from hypothesis import strategies as st
from support import EXAMPLES, cost, errors

import mfsl
from mfsl.generators import draw
from mfsl.runtime.resolved.resolving import resolve

RUNS, SPREAD = 40_000, 0.3
SIGMA = math.sqrt(math.log(1 + SPREAD**2))
DAYS = "clock { unit h  start 2026-03-02 }  calendar days { open mon..sun 00:00..12:00 }"


def chance(factor):
    """That a factor is at most this."""
    return NormalDist(-(SIGMA**2) / 2, SIGMA).cdf(math.log(factor))


def factor_at(share):
    return math.exp(NormalDist(-(SIGMA**2) / 2, SIGMA).inv_cdf(share))


MEAN_OVERRUN = 2 * NormalDist().cdf(SIGMA / 2) - 1
"""The mean of max(0, factor - 1)."""


def near(value, within=0.01):
    return pytest.approx(value, abs=within * max(1, abs(value)))


def played(text, spread=SPREAD, **options):
    problem = mfsl.loads(f"network n {text}")
    plan = mfsl.solve(problem, "mip", 60)
    plan = mfsl.solve(problem, "mip", 60, start=plan, **options) if options else plan
    result = mfsl.simulate(problem, plan, spread, RUNS)
    return result["cost"], {job["job"]: job for job in result["jobs"]}


def test_one_step():
    costs, jobs = played("factory a  job x { route a { time 10 }  due 10  tardiness 7 }")
    assert jobs["x"] == {"job": "x", "on_time": near(chance(1)), "p50": 10, "p90": near(10 * factor_at(0.9))}
    assert costs == {"mean": near(70 * MEAN_OVERRUN, 0.03), "p50": 0, "p90": near(70 * (factor_at(0.9) - 1), 0.03)}


@pytest.mark.parametrize(
    "text",
    [
        "factory a { spread 0.3 }  job x { route a { time 10 }  deadline 12 }",
        "factory a { spread 0.3 }  machine m  job x { route m { time 10 }  deadline 12 }",
        "factory a { spread 9 }  machine m { spread 0.3 }  job x { route m { time 10 }  deadline 12 }",
        "machine m { spread 9 }  job x { route m { time 10  spread 0.3 }  due 12  tardiness 1  deadline 99 }",
        "factory a { spread 0 }  lane a -> customer { time 10  spread 0.3 }  job x { route a { time 5 }  deadline 17 }",
    ],
)
def test_the_nearest_spread_counts(text):
    assert played(text, 5)[1]["x"]["on_time"] == near(chance(1.2))


def test_each_step_has_its_own_factor_and_an_assembly_waits_for_the_last_part():
    parts = " ".join(f"machine m{n}  job p{n} {{ route m{n} {{ time 10 }}  into x }}" for n in range(3))
    jobs = played(f"machine b {{ spread 0 }} {parts}  job x {{ route b {{ time 1 }}  deadline 13 }}")[1]
    assert (jobs["x"]["on_time"], jobs["p0"]["p50"], jobs["p0"]["on_time"]) == (
        near(chance(1.2) ** 3),
        near(10 * factor_at(0.5)),
        1,
    )


@pytest.mark.parametrize(
    ("rule", "second", "end"),
    [
        ("", "route a { time 1  spread 0 }", 11),
        ("changeover * -> * { time 3 }", "route a { time 1  spread 0 }  family f", 14),
        ("", "route b { time 1  spread 0  needs crew }", 11),
        ("", "route b { time 1  spread 0 }  after x", 11),
        (
            "lane a -> b { time 2  spread 0 }  batch van { capacity 2  cost 999 }",
            "route c { time 1  spread 0 } -> b { time 1  spread 0 }",
            13,
        ),
    ],
    ids=["line", "changeover", "crew", "after", "shipment"],
)
def test_an_overrun_is_passed_on(rule, second, end):
    onward = " -> b { time 0 }" if "van" in rule else ""
    text = f"""factory a  factory b  machine a1 {{ in a }}  machine c {{ in a }}  resource crew  {rule}
    job x {{ route a1 {{ time 10  needs crew }}{onward}  due 0  tardiness 100 }}  job y {{ {second.replace("route a ", "route a1 ")}  due {end + 2}  tardiness 0.01 }}"""
    jobs = played(text)[1]
    assert (jobs["y"]["on_time"], jobs["y"]["p50"]) == (near(chance(1.2)), end)


def test_a_step_that_ends_early_is_held_until_the_next_is_due_to_start():
    costs, _ = played("factory a  job x { route a { time 10  holding 5 } -> a { time 1  spread 0 } }")
    assert costs["mean"] == near(50 * MEAN_OVERRUN, 0.03)


@pytest.mark.parametrize(
    ("place", "step", "p90"),
    [
        ("calendar days", "", 12 + 10 * factor_at(0.9)),
        ("down 12..24", "", 12 + 10 * factor_at(0.9)),
        ("down 12..24", "pause no", 24 + 10 * factor_at(0.9)),
        ("calendar days", "pause no", 12 + 10 * factor_at(0.9)),
    ],
    ids=["night", "down", "waits for room", "fits no stretch"],
)
def test_an_overrun_meets_the_end_of_a_stretch(place, step, p90):
    jobs = played(
        f"{DAYS}  factory b {{ calendar days }}  factory a {{ {place} }}  job x {{ route a {{ time 10 {step} }}  due 20  tardiness 1 }}"
    )[1]
    assert (jobs["x"]["on_time"], jobs["x"]["p90"]) == (near(chance(1.2)), near(p90))


def test_a_pause_pays_holding():
    costs, _ = played(
        f"{DAYS}  factory a {{ calendar days }}  job x {{ route a {{ time 0  holding 2 }} -> a {{ time 10 }} }}"
    )
    assert costs["mean"] == near(2 * 12 * (2 - chance(1.2) - chance(2.4)), 0.03)


def test_only_what_is_still_to_come_varies():
    text = (
        "factory a  costs { tardiness 1 }  job x { route a { time 3 }  due 0 }  job y { route a { time 50 }  due 112 }"
    )
    actuals = [{"job": "x", "step": 1, "start": 0, "end": 7}, {"job": "y", "step": 1, "start": 7, "left": 10}]
    jobs = played(text, now=100, actuals=actuals)[1]
    assert (jobs["x"]["p90"], jobs["y"]["on_time"]) == (7, near(chance(1.2)))


@pytest.mark.parametrize("drawn", [partial(tiny.network, planner=True), tiny.floor], ids=["lines", "floor"])
@settings(max_examples=15)
@given(seed=st.integers(0, 10**6), share=st.sampled_from([None, 0.3, 0.6]))
def test_with_no_spread_a_play_is_the_plan(drawn, seed, share):
    problem, plan = tiny.solved(drawn(seed))
    if share:
        plan = mfsl.solve(problem, "mip", 60, start=plan, now=share * max(op.end for op in plan.operations))
    result = mfsl.simulate(problem, plan, 0, 3)
    assert list(result["cost"].values()) == [cost(plan.cost["total"])] * 3
    done = resolve(problem, plan).completions
    assert {job["job"]: job["p90"] for job in result["jobs"]} == cost(done)
    assert all(job["on_time"] in (0, 1) and job["p50"] == job["p90"] for job in result["jobs"])


def test_a_seed_gives_the_same_on_any_number_of_cores():
    problem = mfsl.loads(draw("floor", 1, jobs=40))
    plan = mfsl.solve(problem, "sa", 0.5)
    one, *others = (mfsl.simulate(problem, plan, 0.2, 3_000, seed=5, workers=workers) for workers in (1, 2, 7))
    assert others == [one, one]
    assert mfsl.simulate(problem, plan, 0.2, 3_000, seed=6) != one
    assert mfsl.simulate(problem, plan, 0)["cost"]["p90"] == cost(plan.cost["total"])


def test_the_command_leads_with_the_jobs_at_risk_and_writes_text_as_text(cli):
    Path("n.mfs").write_text(
        'network n  factory a { lines 2 }  costs { tardiness 1 }  job safe { route a { time 1 }  due 9 }  job "=<b>" { route a { time 9 }  due 9 }'
    )
    cli("run", "n.mfs", "--variant", "mip", "-o", "plan.json")
    command = "simulate", "n.mfs", "plan.json", "--spread", 0.2
    lines = cli(*command, "-o", "r.html", "-o", "r.csv", "-o", "r.json").out.splitlines()
    assert (lines[3].split(), lines[4].split()[0]) == (
        ["job", "on", "time", "due", "planned", "promise", "at", "90%"],
        "=<b>",
    )
    assert ("<b>" in Path("r.html").read_text("utf-8"), "\n'=<b>," in Path("r.csv").read_text()) == (False, True)
    assert (
        json.loads(cli(*command, "--json").out)
        == json.loads(Path("r.json").read_text())
        == mfsl.simulate(mfsl.load("n.mfs"), mfsl.load_plan("plan.json"), spread=0.2)
    )
    assert "a spread of 0" in cli(*command[:3], "--spread", 0, "-o", "r.html").out


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ((), "give --spread"),
        (("--spread", -1), "from 0 to 10"),
        (("--spread", "nan"), "from 0 to 10"),
        (("--spread", 1, "--runs", 0), "--runs must be"),
        (("--spread", 1, "--runs", 10**9), "--runs must be"),
    ],
)
def test_bad_options(cli, options, message):
    assert (
        message
        in cli("simulate", EXAMPLES / "week" / "monday.mfs", EXAMPLES / "week" / "monday.json", *options, status=2).err
    )


def test_only_a_valid_plan_of_a_network_is_played(solved):
    with pytest.raises(mfsl.InputError, match="only the plan of a network"):
        mfsl.simulate(*solved("chain_flow"), 0.1)
    problem, plan = solved("tutorial")
    plan["operations"][0]["end"] += 1
    with pytest.raises(mfsl.InputError, match="this is no plan of"):
        mfsl.simulate(problem, plan, 0.1)


def test_spread_in_the_language_and_in_tables():
    assert errors("network n factory a { spread 20 } job x { route a { time 1 } }") == [
        "'spread' is at most 10; write 0.2 for a standard deviation of 20%"
    ]
    assert (
        "a chain has no use for 'spread'"
        in errors("chain c factory a batch b { capacity 1 } job x { route a { time 1  spread 1 } }")[0]
    )
    tables = {"r": [{"name": "r", "factory": "a", "time": 1, "spread": "0,5"}]}
    unmapped, mapped = (
        mfsl.loads(f'network n factory a routes from "r" {block} job x {{ route r }}', tables)
        for block in ("", '{ spread "spread" }')
    )
    assert (unmapped.jobs[0].options()[0].spread, mapped.jobs[0].options()[0].spread) == (None, 0.5)
    assert 'add { spread "spread" }' in unmapped.warnings[0].message


def test_a_step_that_overruns_its_persons_shift_pauses_and_keeps_the_next_waiting():
    people = "resource ann { group turners  calendar days }  resource bob { group turners  down 0..99 }"
    x = "job x { route a { time 10  needs turners }  due 12  tardiness 9 }"
    _, jobs = played(
        f"{DAYS}  machine a  machine b  {people}  {x}  job y {{ route b {{ time 1  needs ann  spread 0 }}  release 9  due 13  tardiness 1 }}"
    )
    assert jobs["x"]["p90"] == near(10 * factor_at(0.9) + 12)
    assert jobs["y"]["on_time"] == near(chance(1.1))


def test_a_changeover_goes_on_while_the_person_is_off():
    shop = f"{DAYS}  machine m  resource ann {{ calendar days }}  changeover * -> * {{ time 6 }}"
    x = "job x { route m { time 12 }  family p  deadline 12 }"
    _, jobs = played(
        f"{shop}  {x}  job y {{ route m {{ time 1  needs ann  spread 0 }}  family q  due 25  tardiness 1 }}"
    )
    assert jobs["y"]["on_time"] == near(chance(1.5))
