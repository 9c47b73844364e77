"""--repair and --freeze with materials and cut jobs."""

import pytest
from company_days import Day
from steady_rules import assert_steady
from support import cost

import mfsl
from mfsl.runtime.network import solving

REPAIR = {"repair": True}
FREEZE = {"freeze": 50}
OPTIONS = pytest.mark.parametrize("option", [REPAIR, FREEZE], ids=["repair", "freeze"])
VARIANTS = pytest.mark.parametrize("variant", ["sa", "mip"])

CHAIRS = """network n  machine saw  machine bench  costs { tardiness 1 }
item leg { route saw { time 3 } }
item chair { route bench { time 2 }  uses leg }
stock leg { quantity 1 }
demand x { item chair  due 2 }
job y { route bench { time 1 }  due 3 }
"""
TWO_SITES = """network n  factory a  factory b  lane a -> b { time 1 }  costs { tardiness 1 }
batch van { capacity 4  cost 100 }
item bolt { at a  lead 99 }
item frame { route b { time 1  volume 0 }  uses bolt }
stock bolt { quantity 2 }
supply po { item bolt  quantity 9  arrives 2 }
demand x { item frame  quantity 2  due 50 }
demand y { item frame  quantity 2  due 60 }
"""


def replan(before, text, option, variant="mip", now=0):
    """Returns the new plan, and the notices."""
    old = mfsl.solve(mfsl.loads(before), "mip", 60)
    progress = []
    new = mfsl.solve(
        mfsl.loads(text), variant, start=old, now=now, moves=1_000, workers=1, progress=progress.append, **option
    )
    notices = [it.notice for it in progress if it.notice and "stock differs" not in it.notice]
    assert_steady(old, new, now, option.get("freeze"), notices)
    return new, notices


def starts(plan):
    return {op.job: op.start for op in plan.operations if op.step == 1}


def vans(plan):
    """The users and the quantities of what goes from a to b, by shipment."""
    return [sorted((it.to, it.quantity) for it in van.items) for van in plan.shipments if van.hop == ("a", "b")]


@OPTIONS
@VARIANTS
def test_a_kept_step_waits_for_a_new_lot_and_keeps_its_turn(option, variant):
    new, notices = replan(CHAIRS, CHAIRS.replace("stock leg", "# "), option, variant)
    assert (starts(new), notices) == ({"leg/x": 0, "chair/x": 3, "y": 5}, [])


@VARIANTS
def test_no_rush_order_delays_the_new_lot_of_a_frozen_step(variant):
    text = CHAIRS.replace("stock leg", "# ") + "job rush { route saw { time 5 }  due 0  tardiness 100 }"
    assert starts(replan(CHAIRS, text, FREEZE, variant)[0]) == {"leg/x": 0, "chair/x": 3, "y": 5, "rush": 3}


@VARIANTS
def test_a_new_lot_goes_before_the_frozen_step_that_needs_it(variant):
    before = CHAIRS.replace("route saw", "route bench")
    text = before.replace("stock leg", "# ") + "job rush { route bench { time 5 }  due 0  tardiness 100 }"
    new, notices = replan(before, text, FREEZE, variant)
    assert starts(new) == {"leg/x": 0, "chair/x": 3, "y": 5, "rush": 6}
    assert notices == [
        "step 1 of 'chair/x' is frozen but now waits for other materials, so other work may go before it and 1 other "
        "frozen step"
    ]


@OPTIONS
def test_no_crew_stands_idle_for_a_step_whose_supply_is_late(option):
    before = """network n  machine a  machine b  resource crew  costs { tardiness 1 }
    item p { lead 99 }  item q { route a { time 2  needs crew }  uses p }  demand x { item q  due 2 }
    supply po { item p  quantity 1  arrives 0 }  job y { route b { time 1  needs crew }  due 3 }"""
    new, _ = replan(before, before.replace("arrives 0", "arrives 20"), option)
    assert starts(new) == {"y": 2, "q/x": 20}


@OPTIONS
@VARIANTS
def test_a_step_whose_materials_are_now_made_behind_it_loses_its_turn(option, variant):
    before = (
        CHAIRS.replace("route saw", "route bench")
        + "job wo { item leg  due 6 }  job z { route bench { time 1 } release 9 }"
    )
    new, notices = replan(before, before.replace("stock leg", "# "), option, variant)
    assert starts(new) == {"y": 2, "wo": 3, "chair/x": 6 if option is REPAIR else 10, "z": 9}
    assert notices == ["step 1 of 'chair/x' now waits for other materials, so it loses its turn"]


@OPTIONS
def test_a_load_that_now_waits_for_the_user_of_its_shipment_leaves_it(option):
    before = """network n  factory a  factory b  lane a <-> b { time 1 }  batch van { capacity 9  cost 100  on a -> b }
    batch cart { capacity 9  on b -> a, b -> customer }  costs { makespan 1 }  item leg { route b { time 1 } }
    item chair { route a { time 1 } -> b { time 1 }  uses leg }  stock leg { quantity 1  at a }
    job wo { item leg  route a { time 1 } -> b { time 1 } }  demand x { item chair }"""
    new, notices = replan(before, before.replace("stock leg { quantity 1  at a }", ""), option)
    assert sum(shipment.batch == "van" for shipment in new.shipments) == 2
    assert "the output of step 1 of 'chair/x' now waits for other materials, so it is shipped anew" in notices


@OPTIONS
@VARIANTS
def test_a_shipment_keeps_its_portions_and_waits_for_a_late_one(option, variant):
    text = TWO_SITES.replace("arrives 2", "arrives 30").replace("cost 100", "cost 0").replace("due 50", "due 0")
    new, notices = replan(TWO_SITES, text, option, variant)
    assert (vans(new), min(starts(new).values()), notices) == ([[("frame/x", 2), ("frame/y", 2)]], 31, [])


@OPTIONS
def test_a_portion_that_has_outgrown_its_shipment_leaves_it(option):
    new, notices = replan(TWO_SITES, TWO_SITES.replace("quantity 2  due 60", "quantity 3  due 60"), option)
    assert sorted(vans(new)) == [[("frame/x", 2)], [("frame/y", 3)]]
    assert notices == ["'bolt' from 'po' for 'frame/y' no longer fits its shipment, so it is shipped anew"]


@pytest.mark.parametrize(
    ("route", "works"),
    [
        ("(a { time 1 per unit  pause no } or b { time 9 })", "factory a { calendar days }  factory b"),
        (
            "(a { time 1 } or b { time 9 }) -> b { time 1  volume 0 }",
            "factory a  factory b  lane a -> b { time 1 }  batch van { capacity 4 }",
        ),
    ],
    ids=["no stretch", "no batch"],
)
def test_a_lot_that_has_outgrown_its_place_is_fitted_in_anew(route, works):
    before = f"""network n  clock {{ unit h  start 2026-03-02 }}  calendar days {{ open mon..sun 00:00..04:00 }}
    {works}  costs {{ makespan 1 }}  item q {{ route {route} }}  demand x {{ item q  quantity 2 }}"""
    new, notices = replan(before, before.replace("quantity 2", "quantity 5"), REPAIR)
    assert {op.factory for op in new.operations} == {"b"}
    assert notices == ["with its new size or pegs, 'q/x' cannot stay where it was planned, so it is fitted in anew"]


def test_a_lot_that_must_now_be_cut_elsewhere_is_fitted_in_anew():
    before = """network n  factory a  factory b  batch van { capacity 4 }  costs { makespan 1 }
    item q { route (a { time 1 } or b { time 9 })  at b }  demand x { item q  quantity 2 }"""
    new, notices = replan(before, before.replace("quantity 2", "quantity 5"), REPAIR)
    assert ([op.factory for op in new.operations], len(notices)) == (["b"], 1)


@pytest.mark.parametrize(
    ("before", "change", "message"),
    [
        (TWO_SITES, ("capacity 4", "capacity 3"), "with 'bolt' from .* now has a volume of 4, but 'van' holds 3"),
        (CHAIRS, ("route bench { time 2 }", "route saw { time 2 }"), "'chair/x' was planned at bench"),
        (CHAIRS + "job w { item chair  release 5 }", ("due 3 }", "due 3  after w }"), "in a circle"),
        (
            TWO_SITES.replace("due 50", "deadline 9"),
            ("arrives 2", "arrives 30"),
            "'bolt' from 'stock' for 'frame/x' keeps its shipment with 'bolt' from 'po' for 'frame/y'",
        ),
    ],
    ids=["batch", "route", "link", "deadline"],
)
def test_what_the_file_itself_rules_out_is_refused(before, change, message):
    with pytest.raises(mfsl.NoPlanError, match=f"--repair cannot hold: .*{message}"):
        replan(before, before.replace(*change), REPAIR)


@OPTIONS
def test_a_cut_job_keeps_its_lots_and_a_further_one_is_fitted_in(option):
    before = """network n  machine m  costs { tardiness 1 }  job y { route m { time 1 }  release 4  due 5 }
    job x { route m { time 1 per unit }  quantity 4  lot 2..2  due 4 }"""
    new, _ = replan(before, before.replace("quantity 4", "quantity 6"), option)
    assert (starts(new)["y"], starts(new)["x/3"], new.cost["tardiness"]) == (4, 5, 3)


def _as_written(plan):
    return sorted(map(repr, plan.operations)), sorted(
        repr(it._replace(items=sorted(map(repr, it.items)))) for it in plan.shipments
    )


@pytest.mark.parametrize("seed", [*range(7), 27])
def test_with_nothing_changed_no_lot_and_no_portion_moves(seed):
    day = Day(seed)
    for option in (REPAIR, {"freeze": 1e6}):
        _, new = day.replan(**option)
        assert (_as_written(new), new.cost["total"]) == (_as_written(day.old), cost(day.old.cost["total"]))


@pytest.mark.parametrize("seed", range(8))
def test_whatever_the_netting_changes_the_rest_is_kept(seed):
    day = Day(seed)
    for happen in (day.disturb, day.report, day.export):
        happen()
        for option in (REPAIR, {"freeze": 6}):
            _, new = day.replan(**option)
            assert_steady(day.renamed(), new, day.now, option.get("freeze"), day.notices)


def test_the_mip_finds_nothing_under_the_bound_of_the_steady_order(monkeypatch):
    proved = 0
    for day in map(Day, range(12)):
        day.delay_supplies()
        _, new = day.replan(**REPAIR)
        if "steady order" in new.details["bounds"]:
            proved += 1
            with monkeypatch.context() as patched:
                patched.setattr(solving, "leaves_no_choice", lambda *_: False)
                _, searched = day.replan("mip", moves=None, **REPAIR)
            assert new.details["bounds"]["steady order"] <= searched.cost["total"] + 1e-6
            assert new.cost["total"] == cost(searched.cost["total"])
    assert proved > 3
