"""`optimal` and the bounds are true whatever the units, the sizes of the rates and the solver."""

import re
from random import Random
from statistics import median

import pytest
import tiny
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from support import ROOT, cost

import mfsl
from mfsl.generators import draw
from mfsl.runtime.run import Run
from mfsl.runtime.settings import Settings
from mfsl.runtime.solve import lower_bounds

FAULTS = ROOT / "tests" / "faults"
NUMBER = r"\d+(?:\.\d+)?(?:e[+-]?\d+)?"
DRAWS = {
    "network": lambda seed: tiny.network(seed, planner=True),
    "chain": lambda seed: tiny.chain(seed, 4),
    "plant": lambda seed: tiny.plant(seed, stops=True),
}
every_kind = pytest.mark.parametrize("kind", DRAWS)
seeds = st.integers(0, 10**6)


def fault(name):
    return mfsl.load(FAULTS / f"{name}.mfs")


def best_bound(problem):
    run = Run(Settings(moves=1))
    lower_bounds(problem, run)
    return run.bound * run.money


def rewritten(text, keywords, change):
    """`text` with the numbers after these keywords changed."""

    def each_number(match):
        return re.sub(rf"\b{NUMBER}", lambda number: repr(change(float(number[0]))), match[0])

    return re.sub(rf"\b(?:{keywords}) {NUMBER}(?:\.\.{NUMBER}| \+ {NUMBER})?", each_number, text)


def in_other_units(text, time, money):
    text = rewritten(text, r"time|due|release|down|service|window \w+", lambda number: number * time)
    text = rewritten(text, "holding|tardiness|makespan|flow", lambda number: number * money / time)
    return rewritten(rewritten(text, "cost", lambda number: number * money), "speed", lambda number: number / time)


def assert_optimum(text, optimum):
    problem = mfsl.loads(text)
    for variant in ("auto", "mip"):
        plan = mfsl.solve(problem, variant, 60)
        assert (plan.status, plan.cost["total"]) == ("optimal", pytest.approx(optimum, rel=1e-7, abs=1e-12))
    assert best_bound(problem) <= optimum * (1 + 1e-7) + 1e-12


@every_kind
@settings(max_examples=3)
@given(seed=seeds, units=st.sampled_from([(3600, 1e-4), (1 / 24, 1e5), (60, 1), (1, 1e-7), (1e-3, 1e-2)]))
def test_other_units_of_time_and_money_give_the_same_optimum(kind, seed, units):
    _, plan = tiny.solved(text := DRAWS[kind](seed))
    assert_optimum(in_other_units(text, *units), plan.cost["total"] * units[1])


@every_kind
@settings(max_examples=3)
@given(seed=seeds)
def test_declarations_in_another_order_give_the_same_optimum(kind, seed):
    head, *lines = (text := DRAWS[kind](seed)).splitlines()
    Random(seed).shuffle(lines)
    assert_optimum("\n".join([head, *lines]), tiny.solved(text)[1].cost["total"])


def later(text, by):
    released = re.sub(r"(?m)^(job (?!.*release).*?\{)", r"\1 release 0 ", text)
    return rewritten(released, "release|due|down", lambda time: time + by)


@settings(max_examples=8)
@given(seed=seeds, by=st.sampled_from([1_000, 230_000, 5e7]))
def test_a_later_time_0_gives_the_same_optimum(seed, by):
    _, plan = tiny.solved(text := re.sub(r"makespan \d", "", DRAWS["network"](seed)))
    moved = mfsl.solve(mfsl.loads(later(text, by)), "mip", 60)
    assert (moved.status, moved.cost["total"]) == ("optimal", cost(plan.cost["total"]))


def test_a_later_time_0_gives_the_same_bound():
    text = draw("network", 1, jobs=12)
    assert best_bound(mfsl.loads(later(text, 230_000))) == cost(best_bound(mfsl.loads(text)))


@every_kind
@settings(max_examples=3)
@given(seed=seeds)
def test_a_huge_price_that_nobody_pays_leaves_the_optimum(kind, seed):
    problem, plan = tiny.solved(text := DRAWS[kind](seed))
    assume(kind != "network" or problem.batches)  # else every load would need the dear one
    huge = {
        "network": text + "\nbatch gold { capacity 1e3  cost 1e9 }",
        "chain": re.sub(r"due \d+ \}$", "due 1e4  tardiness 1e9 }", text),
        "plant": text + "\nvehicle gold { load 0..1e3  cost 1e9 }",
    }[kind]
    if kind == "chain":
        _, plan = tiny.solved(huge.replace("tardiness 1e9", ""))
    assert_optimum(huge, plan.cost["total"])


@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("tiny_rates", 0.00036),
        ("tiny_rates_chain", 0.006804),
        ("dear_job", 800_000_007),
        ("phantom_lateness", 0),
        ("endless_stop", 216),
        ("endless_lot", 560),
    ],
)
def test_extreme_numbers_are_solved_exactly(name, optimum):
    plan = mfsl.solve(fault(name), "mip", 60)
    assert (plan.status, plan.cost["total"]) == ("optimal", pytest.approx(optimum, rel=1e-12))
    assert plan.lower_bound <= optimum * (1 + 1e-12)


def test_a_bound_on_tiny_rates_is_no_more_than_the_optimum():
    assert 0.012 < best_bound(fault("tiny_rates_bound")) <= 0.0128 + 1e-12


@pytest.mark.parametrize(("name", "ordinary"), [("huge_rate", 6_689), ("huge_rate_chain", 32_869)])
def test_one_huge_rate_does_not_spoil_the_rest_of_the_plan(name, ordinary):
    plans = (mfsl.solve(fault(name), "sa", moves=300_000, workers=1, seed=seed) for seed in range(3))
    assert median(plan.cost["total"] for plan in plans) <= ordinary


@pytest.mark.parametrize(
    ("name", "variant", "total"), [("shared_truck", "auto", 2_380), ("shared_truck_small", "sa", 746)]
)
def test_a_plan_is_found_where_loads_must_share_a_counted_truck(name, variant, total):
    assert mfsl.solve(fault(name), variant, moves=100_000, workers=2).cost["total"] == total


@pytest.mark.parametrize("variant", ["auto", "cpx-sa"])
def test_replanning_heeds_a_batch_that_is_used_up(variant):
    monday = mfsl.load_plan(FAULTS / "used_up_batch.json")
    assert mfsl.solve(fault("used_up_batch"), variant, start=monday, now=5, moves=1_000).cost["total"] == 43


def test_a_solver_whose_gap_we_cannot_set_proves_nothing_false():
    plan = mfsl.solve(fault("large_constant"), "mip", 20, solver="appsi_highs")
    assert plan.lower_bound <= 10_002_719 <= plan.cost["total"]
    assert plan.status == "feasible" or plan.cost["total"] == 10_002_719


@pytest.mark.parametrize(
    ("name", "advice"), [("or_in_a_step", "(m1 { ... } or m2 { ... })"), ("nights_as_down_time", "use a calendar")]
)
def test_a_misleading_file_draws_a_warning(name, advice):
    assert [advice in warning.message for warning in fault(name).warnings] == [True]


def test_a_plant_with_too_few_vehicles_blames_them_and_not_its_units():
    with pytest.raises(mfsl.NoPlanError, match="1 vehicle cannot meet the windows"):
        mfsl.solve(fault("one_vehicle"))
