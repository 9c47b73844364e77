"""Pins and waits in a steady plan."""

import pytest

import mfsl

SHOP = """network n  machine saw  machine mill  machine spare  costs { flow 1 }
job a { route saw { time 1 } -> mill { time 2 } }
job b { route saw { time 2 } -> (mill { time 3 } or spare { time 9 }) }
job c { route saw { time 4 } -> mill { time 4 } }
"""
MODES = [{"repair": True}, {"freeze": 50}]


def replanned(text, variant="mip", first=SHOP, **options):
    """In the old plan the saw has a, b and c from 0, 1 and 3; and the mill from 1, 3 and 7."""
    notices = []
    old = mfsl.solve(mfsl.loads(first), "mip")
    options |= {"start": old, "now": 0.5, "moves": 3_000, "workers": 1}
    plan = mfsl.solve(mfsl.loads(text), variant, progress=lambda update: notices.append(update.notice), **options)
    return {(op.job, op.step): (op.place, op.start) for op in plan.operations}, [it for it in notices if "pin or" in it]


@pytest.mark.parametrize("mode", MODES)
def test_a_pin_that_the_old_plan_keeps_changes_nothing(mode):
    assert replanned(SHOP + "pin c { start 3 }", **mode) == (replanned(SHOP, **mode)[0], [])


@pytest.mark.parametrize("variant", ["mip", "sa"])
@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize(
    ("more", "step", "where"),
    [
        ("pin c { start 1 }", ("c", 1), ("saw", 1)),
        ("pin c { step 2  start 5 }", ("c", 2), ("mill", 5)),
        ("pin b { step 2  at spare }", ("b", 2), ("spare", 3)),
        ("job d { route saw { time 1 } }  pin d { start 2 }", ("d", 1), ("saw", 2)),
    ],
)
def test_a_pin_goes_first(variant, mode, more, step, where):
    steps, _ = replanned(SHOP + more, variant, **mode)
    assert steps[step] == where


def test_a_late_pin_leaves_the_freeze_alone():
    steps, (notice,) = replanned(SHOP + "pin c { step 2  start 30 }", freeze=50)
    assert steps == replanned(SHOP, freeze=50)[0] | {("c", 2): ("mill", 30)}
    assert "step 2 of 'c' and the rest of that job are fitted in anew" in notice


def test_an_old_pin_goes_before_the_steps_that_would_delay_it():
    actuals = [{"job": "a", "step": 1, "start": 0, "left": 1.5}]
    steps, notices = replanned(SHOP + "pin c { start 3 }", repair=True, actuals=actuals)
    assert (steps["c", 1], steps["b", 1], len(notices)) == (("saw", 3), ("saw", 7), 1)


@pytest.mark.parametrize("variant", ["mip", "sa"])
def test_a_kept_step_is_put_off_for_its_wait(variant):
    hot = SHOP.replace("saw { time 4 }", "saw { time 4  max_wait 0 }")
    steps, _ = replanned(hot.replace("machine mill", "machine mill { down 6..9 }"), variant, first=hot, repair=True)
    assert (steps["c", 1], steps["c", 2]) == (("saw", 5), ("mill", 9))
