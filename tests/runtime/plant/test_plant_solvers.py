import pytest
import tiny
from exhaustive import plant_optimum
from support import EXAMPLES, cost, errors

import mfsl
from mfsl.compiler.plant.milp import slots_needed
from mfsl.generators import draw
from mfsl.runtime.plant import choosing, search
from mfsl.runtime.run import Run
from mfsl.runtime.settings import Settings
from mfsl.runtime.solve import lower_bounds

OPTIMA = {1: 9212.0, 2: 10023.4, 3: 15355.45}
SMALL = """plant depot  speed 10  product p { weight 2 }  unit u { make p { time 1  size 10..12  cost 5 } }
vehicle van { count 2  load 10..50  cost 1 + 1 per distance }  window w 3..5  customer a
order a in w { p 22 }  lane depot <-> a { distance 10 }"""


def example(number):
    return mfsl.load(EXAMPLES / f"tibaldo_{number}.mfs")


def outcome(plant, variant):
    try:
        plan = mfsl.solve(plant, variant, 120)
    except mfsl.NoPlanError as error:
        assert "infeasible" in str(error)
        return None
    assert plan.status == "optimal"
    return plan.cost["total"]


@pytest.mark.parametrize("number", OPTIMA)
def test_auto_proves_the_papers_examples(number):
    assert outcome(example(number), "auto") == cost(OPTIMA[number])


@pytest.mark.parametrize(
    ("seed", "stops"), [*((seed, False) for seed in range(5)), *((seed, True) for seed in range(8))]
)
def test_both_models_agree_with_exhaustive_search(seed, stops):
    plant = mfsl.loads(tiny.plant(seed, stops=stops))
    optimum = plant_optimum(plant)
    assert [outcome(plant, "auto"), outcome(plant, "mip")] == [optimum and cost(optimum)] * 2
    if optimum:
        assert max(lower_bounds(plant, Run(Settings())).values()) <= optimum + 1e-5


def test_a_growing_core_of_trips_proves_the_same_optimum(monkeypatch):
    import math

    from mfsl.compiler.plant.tours import all_tours

    monkeypatch.setattr(choosing, "_FIRST_CORE", 3)
    sent = []
    choosing.choose(sent.append, plant := example(2), all_tours(plant, 10**6), True, None, None, "highs", math.inf)
    assert max(message for message in sent if isinstance(message, float)) == cost(OPTIMA[2])


def test_the_search_finds_a_good_plan_and_claims_no_proof(monkeypatch):
    plant = mfsl.loads(draw("plant", 1, customers=7))
    optimum = outcome(plant, "auto")
    monkeypatch.setattr(search, "_MOST_PATHS", 0)
    plan = mfsl.solve(plant, moves=60_000, workers=2)
    assert plan.status == "feasible"
    assert plan.lower_bound < optimum <= plan.cost["total"] + 1e-6 < 1.03 * optimum


def test_the_sequential_first_stage_costs_what_the_paper_says():
    plan = mfsl.solve(example(1), "sequential", 120)
    assert plan.cost["production"] == cost(6230)
    assert plan.lower_bound < OPTIMA[1] < plan.cost["total"]
    assert plan.status == "feasible"


def test_sequential_says_when_its_second_stage_has_no_solution():
    text = (
        SMALL.replace("p 22", "p 10")
        + "unit cheap { make p { time 8  size 10..20  cost 1 } } window late 9..20 order a in late { p 10 }"
    )
    assert mfsl.solve(mfsl.loads(text)).status == "optimal"
    with pytest.raises(mfsl.NoPlanError, match="second stage has no solution"):
        mfsl.solve(mfsl.loads(text), "sequential")


def test_the_slot_estimate_sums_over_products():
    assert [slots_needed(example(1), unit) for unit in ("u1", "u2")] == [12, 9]


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        ("10..50", "10..40", "no vehicle can carry the order of 'a' in 'w': it weighs 44"),
        ("10..50", "45..50", "no vehicle leaves with a load under 45"),
        ("distance 10", "distance 45", "cannot be reached in time: the window closes at 5"),
        ("p 22", "p 15", "no lot sizes (10..12) add up to the 15"),
        ("time 1 ", "time 3 ", "too little unit time: 22 of 'p' must leave by 4"),
        ("<->", "->", "no lanes lead from 'a' back"),
        ("make p { time 1  size 10..12  cost 5 }", "", "no unit makes it"),
        ("speed 10", "", "needs a 'time', or the plant needs a 'speed'"),
    ],
)
def test_an_impossible_plant_says_why(old, new, reason):
    assert reason in errors(SMALL.replace(old, new))[0]


def test_an_order_that_no_trip_can_take_is_named():
    with pytest.raises(mfsl.NoPlanError, match="infeasible: no trip can deliver the order of 'a' in 'late'"):
        mfsl.solve(mfsl.loads(SMALL + " window late 9..10  order a in late { p 2 }"))


TWO_STOPS = """plant depot  speed 10  product p { weight 1 }  unit u { make p { time 1  size 0..20 } }
vehicle van { count 2  load 0..50  cost 100 + 1 per distance  WAITS }  window early 2..2  window late 6..6
customer a { service SERVICE }  customer b  order a in early { p 5 }  order b in late { p 5 }
lane depot <-> a { distance 10 }  lane depot <-> b { distance 10 }  lane a <-> b { distance 10 }"""


def two_stops(waits, service):
    return mfsl.loads(TWO_STOPS.replace("WAITS", f"waits {waits}").replace("SERVICE", str(service)))


@pytest.mark.parametrize("most_paths", [0, 1_000])
@pytest.mark.parametrize(
    ("waits", "service", "trips"), [("no", 0, 2), ("yes", 0, 1), ("no", 3, 1), ("no", 2, 2), ("yes", 3.5, 2)]
)
def test_one_trip_serves_both_only_if_a_wait_or_the_service_fills_the_gap(
    monkeypatch, most_paths, waits, service, trips
):
    monkeypatch.setattr(search, "_MOST_PATHS", most_paths)
    assert len(mfsl.solve(two_stops(waits, service), moves=2_000).trips) == trips


@pytest.mark.parametrize(("waits", "service"), [("no", 0), ("yes", 3.5)])
def test_the_verifier_heeds_waiting_and_service(waits, service):
    plan = mfsl.solve(two_stops("yes", 0))
    assert [violation.rule for violation in mfsl.verify(two_stops(waits, service), plan).violations] == ["travel time"]
