"""--repair and --freeze."""

from dataclasses import replace
from functools import partial

import pytest
import tiny
from hypothesis import given, reject, settings
from hypothesis import strategies as st
from steady_rules import assert_steady
from support import ROOT, cost

import mfsl
from mfsl.generators import draw
from mfsl.report.page import plan_page
from mfsl.report.summary import summary

TEXT = """network n  factory a  factory b  lane a -> b { time 1 }  costs { tardiness 1 }
job x { route a { time 4 } -> b { time 2 }  due 7 }
job y { route a { time 3 } -> b { time 2 }  due 10 }
job z { route a { time 2 } -> b { time 2 }  due 12 }
"""
RUSH = "job rush { route a { time 1 }  due 0  tardiness 100 }"
VARIANTS = ["auto", "sa", "mip", "cpx-cpx", "cpx-sa", "sa-cpx", "sa-sa"]


def replan(text, before=TEXT, variant="mip", now=1, **options):
    """At a, x runs from 0, y from 4 and z from 7."""
    old = mfsl.solve(mfsl.loads(before), "mip", 60)
    new = mfsl.solve(mfsl.loads(text), variant, start=old, now=now, moves=2_000, workers=1, **options)
    if options.get("repair") or options.get("freeze"):
        assert_steady(old, new, now, None if options.get("repair") else options["freeze"])
    return new


def starts(plan, step=1):
    return {op.job: op.start for op in plan.operations if op.step == step}


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, {"rush": 4, "z": 5, "y": 7}),
        ({"repair": True}, {"rush": 4, "y": 5, "z": 8}),
        ({"freeze": 3}, {"y": 4, "rush": 7, "z": 8}),
        ({"freeze": 2.5}, {"rush": 4, "z": 5, "y": 7}),
        ({"freeze": 50}, {"y": 4, "z": 7, "rush": 9}),
    ],
)
def test_a_rush_order_is_fitted_in(variant, options, expected):
    text = TEXT.replace("due 12", "due 8  tardiness 9") + RUSH
    assert starts(replan(text, variant=variant, **options)) == {"x": 0, **expected}


def test_no_step_moves_up_into_the_room_of_a_cancelled_job():
    new = replan(TEXT.replace("job y", "# job y").replace("due 12", "due 0"), repair=True)
    assert (starts(new), new.status) == ({"x": 0, "z": 7}, "optimal")


@pytest.mark.parametrize("option", [{"repair": True}, {"freeze": 50}])
def test_a_step_is_not_put_off_to_save_holding(option):
    text = TEXT.replace("tardiness 1", "tardiness 1  holding 1")
    new = replan(text.replace("factory b", "factory b { down 8..20 }"), text, **option)
    assert (starts(new), starts(new, 2)) == ({"x": 0, "y": 4, "z": 7}, {"x": 5, "y": 20, "z": 22})


@pytest.mark.parametrize("variant", VARIANTS)
def test_nothing_takes_the_crew_of_a_frozen_step(variant):
    text = TEXT.replace("time 3", "time 3  needs crew") + "resource crew  factory c\n"
    new = replan(text + "job rush { route c { time 5  needs crew }  due 0  tardiness 100 }", text, variant, freeze=3)
    assert (starts(new)["y"], starts(new)["rush"]) == (4, 7)


@pytest.mark.parametrize("variant", ["sa", "mip"])
def test_a_new_load_may_join_an_old_shipment(variant):
    text = TEXT + "batch van { capacity 4  cost 100 }\n"
    new = replan(text + "job w { route a { time 1 } -> b { time 1 } }", text, variant, repair=True)
    assert [len(s.items) for s in new.shipments if s.destination == "b"] == [4]


@pytest.mark.parametrize(
    ("before", "text", "option", "message"),
    [
        (
            TEXT,
            TEXT.replace("a { time 2 } -> ", ""),
            {"repair": True},
            "step 1 of 'z' was planned at a, which its route no longer has",
        ),
        (
            TEXT + "batch van { capacity 3  cost 99 }",
            TEXT.replace("due 12", "quantity 2") + "batch van { capacity 3  cost 99 }",
            {"repair": True},
            "a -> b with step 1 of .* now has a volume of 4, but 'van' holds 3",
        ),
        (
            TEXT,
            TEXT.replace("due 10", "after z"),
            {"repair": True},
            "circle: step 1 of 'y' for step 2 of 'z' for .*step 1 of 'y'",
        ),
        (
            TEXT,
            TEXT.replace("due 10", "after z"),
            {"freeze": 3},
            "step 1 of 'y' is frozen, but now waits for 'z', which is not",
        ),
        (
            TEXT,
            TEXT.replace("due 12", "deadline 9"),
            {"repair": True},
            "step 1 of 'z' may not start before its planned 7.*'z' by 3",
        ),
        (
            TEXT,
            TEXT + "job rush { route a { time 1 }  deadline 5 }",
            {"freeze": 3},
            "step 1 of 'rush' must stay behind step 1 of 'y' at a.*'rush' by 3",
        ),
    ],
)
def test_what_cannot_hold_names_its_step_and_the_reason(before, text, option, message):
    with pytest.raises(mfsl.NoPlanError, match=f"--{next(iter(option))} cannot hold: .*{message}"):
        replan(text, before, **option)
    assert replan(text, before).status == "optimal"


def test_a_line_that_is_gone_cannot_be_kept():
    two = TEXT.replace("factory b", "factory b { lines 2 }").replace("b { time 2 }", "b { time 9 }")
    with pytest.raises(mfsl.NoPlanError, match=r"step 2 of '.' was planned on line 2, which b no longer has"):
        replan(two.replace("lines 2", ""), two, repair=True)


def test_a_job_that_has_gone_another_way_is_fitted_in_anew():
    text = TEXT + "factory c  job w { route c { time 1 } -> c { time 1 } or b { time 3 } -> b { time 9 }  due 0 }"
    old, notices = mfsl.solve(problem := mfsl.loads(text), "mip", 60), []
    actuals = [{"job": "w", "step": 1, "start": 0, "end": None, "factory": "b"}]
    new = mfsl.solve(
        problem, "mip", 60, start=old, now=1, actuals=actuals, repair=True, progress=lambda p: notices.append(p.notice)
    )
    assert [op.factory for op in new.operations if op.job == "w"] == ["b", "b"]
    assert any("'w' has gone another way" in notice for notice in notices)


@pytest.mark.parametrize("drawn", [partial(tiny.network, planner=True), tiny.floor], ids=["lines", "floor"])
@settings(max_examples=15)
@given(seed=st.integers(0, 10**6), share=st.floats(0, 1))
def test_with_nothing_changed_nothing_moves(drawn, seed, share):
    problem, old = tiny.solved(drawn(seed))
    now = round(share * max(op.end for op in old.operations), 1)
    for option in ({"repair": True}, {"freeze": 1e6}):
        new = mfsl.solve(problem, start=old, now=now, moves=500, workers=1, **option)
        assert (new.details["changes"]["former"], new.cost["total"]) == ([], cost(old.cost["total"]))


@settings(max_examples=15)
@given(seed=st.integers(0, 10**6), option=st.sampled_from([{"repair": True}, {"freeze": 3}]))
def test_annealing_and_the_mip_agree_on_a_new_job(seed, option):
    whole = tiny.loaded(tiny.floor(seed, jobs=4))
    whole = replace(
        whole, jobs=tuple(job._replace(deadline=None, after=()) for job in whole.jobs), batches=whole.batches[:1]
    )
    old = (
        mfsl.solve(replace(whole, jobs=whole.jobs[1:]), "mip", 60)
        if whole.jobs[0].into is None
        else mfsl.solve(whole, "mip", 60)
    )
    free, by_mip = (mfsl.solve(whole, "mip", 60, start=old, now=1, **given) for given in ({}, option))
    by_annealing = mfsl.solve(whole, "sa", start=old, now=1, moves=5_000, workers=1, **option)
    for plan in (by_mip, by_annealing):
        assert_steady(old, plan, 1, option.get("freeze"))
        assert max(free.cost["total"], by_mip.lower_bound, by_annealing.lower_bound) <= plan.cost["total"] + 1e-5


@pytest.mark.parametrize("option", [{"repair": True}, {"freeze": 40}])
def test_a_large_plan_stays_steady_as_it_is_improved(option):
    whole = mfsl.loads(draw("network", 3, jobs=50, lines=2))
    old = mfsl.solve(replace(whole, jobs=whole.jobs[8:]), "sa", moves=20_000, workers=1)
    first, new = (mfsl.solve(whole, "sa", start=old, now=20, moves=moves, workers=1, **option) for moves in (1, 60_000))
    assert_steady(old, new, 20, option.get("freeze"))
    assert new.cost["total"] < first.cost["total"]


@pytest.mark.parametrize(("options", "reordered"), [({}, 2), ({"repair": True}, 0)])
def test_the_summary_and_the_page_say_what_moved(options, reordered):
    text = TEXT.replace("due 12", "due 8  tardiness 9") + RUSH
    new = replan(text, **options)
    assert new.details["changes"]["reordered"] == reordered
    assert ("2 of them to another line or turn" if reordered else "all in their lines and turns") in summary(
        mfsl.loads(text), new
    )
    assert "the old plan had y, step 1 at a: 4 to 7" in plan_page(mfsl.loads(text), new)


def test_a_freeze_keeps_the_waits_that_made_the_old_plan_cheap():
    problem = mfsl.load(ROOT / "tests" / "faults" / "freeze_dearer.mfs")
    old = mfsl.load_plan(ROOT / "tests" / "faults" / "freeze_dearer.json")
    new = mfsl.solve(problem, "sa", start=old, now=0, freeze=4, moves=3_000, workers=1)
    assert new.cost["total"] < 177 or (new.cost["total"], new.operations) == (177, old.operations)


@settings(max_examples=30)
@given(st.integers(0, 10**6), st.sampled_from([0, 0.3, 2, 5]), st.sampled_from([None, 0.1, 3, 50]), st.booleans())
def test_a_replanning_is_never_dearer_and_with_no_gain_nothing_moves(seed, now, freeze, repair):
    problem = tiny.loaded(tiny.floor(seed, jobs=5))
    try:
        old = mfsl.solve(problem, "sa", moves=1_500, workers=1)
    except mfsl.NoPlanError:
        reject()
    new = mfsl.solve(problem, "sa", seed=1, start=old, now=now, freeze=freeze, repair=repair, moves=100, workers=1)
    if new.cost["total"] >= old.cost["total"] - 1e-6:
        assert new.cost["total"] == cost(old.cost["total"])
        assert new.details["changes"]["former"] == new.details["changes"]["moved"] == []
