"""The cost of work: of steps, and of places."""

import pytest
from support import cost, errors

import mfsl

MAKE_OR_BUY = """network n  machine own { cost 15 }  machine toller
job a { route (own { time 4  cost 10 } or toller { time 6  cost 2 per unit })  quantity 20  due 4  tardiness RATE }"""


def best(text, variant="mip", **options):
    return mfsl.solve(mfsl.loads(text), variant, moves=2_000, workers=1, **options)


@pytest.mark.parametrize("variant", ["mip", "sa", "sa-sa", "cpx-cpx"])
@pytest.mark.parametrize(("rate", "place", "processing"), [(14, "toller", 40), (16, "own", 70)])
def test_a_cheaper_place_is_weighed_against_lateness(variant, rate, place, processing):
    plan = best(MAKE_OR_BUY.replace("RATE", str(rate)), variant)
    assert (plan.operations[0].place, plan.cost["processing"]) == (place, processing)


def test_a_file_with_no_such_cost_has_no_such_part():
    assert "processing" not in best("network n  machine m  job a { route m { time 1 } }").cost


def test_a_place_is_paid_for_work_alone_at_its_factorys_rate_and_its_own_pace():
    plan = best("""network n  clock { unit h  start 2026-03-02 }  calendar c { open mon..fri 06:00..14:00 }
    factory f { calendar c  cost 3 }  machine m { efficiency 0.5  set_for x }  changeover x -> y { time 2 }
    job a { route m { time 5 }  family y }""")
    assert plan.cost["processing"] == 30


def test_the_plain_bound_counts_the_cheapest_route():
    job = "{ route m { time 2 } -> k { time 1  cost 4 } or (m or k) { time 5  cost 9 } }"
    plan = mfsl.solve(
        mfsl.loads(f"network n  machine m {{ cost 3 }}  machine k  job a {job}  job b {job}"), "sa", moves=1
    )
    assert plan.lower_bound == 18


def test_a_lot_pays_for_its_items_route():
    text = "network n  machine m { cost 2 }  item x { route m { time 1 per unit  cost 5 }  lot 0..3 }"
    assert best(f"{text}  demand d {{ item x  quantity 6 }}").cost["processing"] == 22


def test_a_reported_step_pays_for_the_time_that_it_took():
    text = "network n  machine m { cost 10 }  costs { flow 1 }  job a { route m { time 2  cost 1 } -> m { time 1 } }"
    plan = best(text, start=best(text), now=4, actuals=[{"job": "a", "step": 1, "start": 0, "end": 3}])
    assert (plan.cost["processing"], plan.lower_bound) == (41, cost(46))


def test_a_chain_has_no_use_for_it():
    (message,) = errors("chain c  factory f { cost 1 }  batch b { capacity 1 }  job a { route f { time 1 } }")
    assert "a chain has no use for 'cost'" in message


@pytest.mark.parametrize(("block", "processing"), [("", None), ('{ cost "Cost" }', 7)])
def test_a_tables_cost_counts_only_where_it_is_mapped(tmp_path, block, processing):
    (tmp_path / "steps.csv").write_text("job,machine,time,Cost\na,m,1,7\n")
    (tmp_path / "n.mfs").write_text(f'network n  machine m  steps from "steps.csv" {block}')
    problem = mfsl.load(tmp_path / "n.mfs")
    assert mfsl.solve(problem, "mip").cost.get("processing") == processing
    assert ["if it is 'cost'" in warning.message for warning in problem.warnings] == [True] * (not block)
