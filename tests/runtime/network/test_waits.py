"""Minimum and maximum waits between steps."""

from itertools import permutations
from random import Random

import pytest
from support import cost, errors, highs_on

import mfsl
from mfsl.compiler.network.lowering import open_work
from mfsl.generators import draw
from mfsl.runtime.network.no_wait.ordering import best_order
from mfsl.runtime.network.search import begin
from mfsl.runtime.run import Run
from mfsl.runtime.settings import Settings

SITES = "network n  factory a  factory b  lane a -> b { time 2 }  costs { flow 1 }"
HOT = """network n  machine furnace  machine mill  costs { flow 1 }
job x { route furnace { time 2  max_wait 1 } -> mill { time 5 } }
job y { route furnace { time 2  max_wait 1 } -> mill { time 6 } }"""
SHIFTS = """network n  clock { unit h  start 2026-03-02 }  costs { flow 1 }
calendar early { open mon..fri 06:00..12:00 }  calendar late { open mon..fri 14:00..22:00 }
machine furnace { calendar early }  machine mill { calendar late }"""


def best(text, variant="mip", **options):
    return mfsl.solve(mfsl.loads(text), variant, moves=3_000, workers=1, **options)


def starts(plan):
    return [op.start for op in plan.operations]


def broken_rules(text, plan):
    return {violation.rule for violation in mfsl.verify(mfsl.loads(text), plan).violations}


@pytest.mark.parametrize("variant", ["mip", "sa"])
def test_a_shipment_leaves_when_its_last_load_has_rested_though_that_was_made_first(variant):
    text = f"""{SITES}  batch van {{ capacity 2  cost 99 }}  job y {{ route a {{ time 1 }} -> b {{ time 1 }} }}
    job x {{ route a {{ time 1  min_wait 5 }} -> b {{ time 1  min_wait 3 }} }}"""
    plan = best(text, variant)
    assert [(it.depart, it.arrive) for it in plan.shipments if it.origin == "a"] == [(6, 8)]
    assert plan.cost["flow"] == 10 + 12


def test_holding_runs_during_a_rest_which_leaves_the_line_free():
    job = "{ route m { time 1  min_wait 4  holding 2 } -> k { time 1 } }"
    plan = best(f"network n  machine m  machine k  costs {{ makespan 1 }}  job x {job}  job y {job}")
    assert (plan.cost["holding"], plan.cost["makespan"]) == (16, 7)


@pytest.mark.parametrize("variant", ["mip", "sa"])
def test_a_lots_rest_delays_all_its_portions(variant):
    plan = best(
        """network n  machine m  machine k  costs { tardiness 1 }
        item leg { route m { time 1  min_wait 5 }  lot 9..9 }  item chair { route k { time 1 }  uses 4 leg }
        demand d { item chair  due 0 }  demand e { item leg  due 0 }""",
        variant,
    )
    assert {demand["name"]: demand["complete"] for demand in plan.details["demands"]} == {"d": 7, "e": 6}


@pytest.mark.parametrize(
    ("route", "rule"),
    [
        ("a { time 1  WAIT } -> a { time 1 }", "min_wait"),
        ("a { time 1  WAIT } -> b { time 1 }", "departure"),
        ("a { time 1  WAIT }", "departure"),
    ],
)
def test_the_verifier_sees_a_rest_that_is_cut_short(route, rule):
    text = f"{SITES}  job x {{ route {route} }}"
    assert broken_rules(text.replace("WAIT", "min_wait 1"), best(text.replace("WAIT", ""))) == {rule}


def test_the_verifier_sees_a_wait_that_is_too_long():
    assert broken_rules(HOT, best(HOT.replace("max_wait 1", ""))) == {"max_wait"}


@pytest.mark.parametrize("variant", ["auto", "mip", "sa", "sa-sa", "cpx-cpx"])
def test_a_step_is_put_off_until_its_output_can_be_taken(variant):
    assert starts(best(HOT, variant)) == [0, 2, 4, 7]


@pytest.mark.parametrize(
    ("route", "message"),
    [
        ("a { time 1  max_wait 1 }", "this is its last"),
        ("(a or b) { time 1  max_wait 1  min_wait 2 } -> b { time 1 }", "cannot be under 'min_wait'"),
        ("a { time 1  max_wait 1 } -> b { time 1 }", "'max_wait' of 1, but the lane a -> b takes 2"),
        ("a { time 1  max_wait 2  min_wait 1 } -> b { time 1 }", "its 'min_wait' and the lane a -> b take 3"),
    ],
)
def test_a_wait_that_can_never_be_kept_is_an_error(route, message):
    (found,) = errors(f"{SITES}  job x {{ route {route} }}")
    assert message in found


def test_a_place_that_is_too_far_is_left_out_with_a_warning():
    problem = mfsl.loads(f"{SITES}  job x {{ route a {{ time 1  max_wait 1 }} -> (a {{ time 9 }} or b {{ time 1 }}) }}")
    assert "cannot run step 2 at b" in problem.warnings[0].message
    assert mfsl.solve(problem, "sa", moves=500).cost["flow"] == 10


@pytest.mark.parametrize(("variant", "proof"), [("auto", "it is proved"), ("sa", "it is not proved")])
def test_shifts_that_never_meet_are_named(variant, proof):
    with pytest.raises(mfsl.NoPlanError, match=f"{proof} .* the 'max_wait' before step 2 of 'x' is missed by"):
        best(f"{SHIFTS}  job x {{ route furnace {{ time 1  max_wait 1 }} -> mill {{ time 1 }} }}", variant)


@pytest.mark.parametrize("variant", ["mip", "sa"])
def test_a_step_ends_as_late_as_the_next_shift_needs(variant):
    plan = best(f"{SHIFTS}  job x {{ route furnace {{ time 1  max_wait 3 }} -> mill {{ time 1 }} }}", variant)
    assert starts(plan) == [10, 14]


@pytest.mark.parametrize("variant", ["mip", "sa"])
@pytest.mark.parametrize(("pause", "start"), [("yes", 11.001), ("no", 30)])
def test_a_step_leaves_a_sliver_for_the_morning_unless_it_may_not_pause(variant, pause, start):
    text = SHIFTS.replace("14:00..22:00", "05:00..08:00")
    text += f" job x {{ route furnace {{ time 1  max_wait 0  pause {pause} }} -> mill {{ time 1 }}  release 9 }}"
    assert starts(best(text, variant))[0] == cost(start)


@pytest.mark.parametrize("seed", [1, 2])
def test_the_first_plan_of_a_floor_keeps_tight_waits_across_shifts_and_lanes(seed):
    work = open_work(
        mfsl.loads(draw("floor", seed, jobs=40, rules="choice,calendar,resource,into,min_wait,max_wait,pin"))
    )
    assert begin(work, Run(Settings(moves=1))).best.solution.overrun(work) == 0


@pytest.mark.parametrize("goal", ["makespan", "flow"])
def test_a_no_wait_line_gets_its_best_order(goal):
    random = Random(1)
    times = [[random.randint(1, 30) for _ in range(4)] for _ in range(7)]

    def cost_of(order):
        free, completions = [0] * 4, []
        for job in order:
            start = max(free[m] - sum(job[:m]) for m in range(4))
            free = [start + sum(job[: m + 1]) for m in range(4)]
            completions.append(free[-1])
        return completions[-1] if goal == "makespan" else sum(completions)

    text = f"network n  costs {{ {goal} 1 }}  machine m0  machine m1  machine m2  machine m3"
    for n, job in enumerate(times):
        route = " -> ".join(f"m{m} {{ time {time} {'max_wait 0' * (m < 3)} }}" for m, time in enumerate(job))
        text += f" job j{n} {{ route {route} }}"
    search = begin(open_work(mfsl.loads(text)), Run(Settings(moves=20_000, workers=1)))
    found = best_order(search)
    assert search.best.price(found) == min(map(cost_of, permutations(times)))


def replanned(text, now, **options):
    notices = []
    plan = best(text, start=best(HOT), now=now, progress=lambda update: notices.append(update.notice), **options)
    return plan, [notice for notice in notices if "max_wait" in notice]


def test_a_running_wait_goes_before_a_rush_job():
    plan, notices = replanned(HOT + " job z { route mill { time 3 }  due 0  tardiness 99 }", now=1)
    assert (starts(plan)[1], notices) == (2, [])


@pytest.mark.parametrize(
    ("text", "now", "actuals"),
    [
        (HOT, 4, [{"job": "x", "step": 1, "start": 0, "end": 2}]),
        (HOT.replace("machine mill", "machine mill { down 1..4 }"), 1, None),
    ],
)
def test_a_wait_that_has_run_out_is_a_fact(text, now, actuals):
    plan, (notice,) = replanned(text, now, actuals=actuals)
    assert starts(plan)[1] == 4
    assert "after step 1 of 'x' runs out at 3, which can no longer be kept" in notice


def test_a_rest_goes_on_through_a_replanning():
    text = f"{SITES}  job x {{ route a {{ time 1  min_wait 4 }} -> b {{ time 1 }} }}"
    plan = best(text, start=best(text), now=6, actuals=[{"job": "x", "step": 1, "start": 2, "end": 3}])
    assert (plan.shipments[0].depart, starts(plan)) == (7, [2, 9])


def test_the_model_can_leave_out_a_route_with_a_wait_on_a_calendar(tmp_path, cli):
    routes = "(furnace or bench) { time 1  max_wait 3 } -> mill { time 1 } or bench { time 2 }"
    (tmp_path / "n.mfs").write_text(f"{SHIFTS}  machine bench  job x {{ route {routes} }}")
    cli("compile", "n.mfs", "-o", "n.lp")
    assert highs_on(tmp_path / "n.lp").getObjectiveValue() == cost(2)


def test_parts_with_tight_waits_follow_their_assembly_to_another_factory():
    part = "route m { time 5  min_wait 3  max_wait 3 } -> m { time 2 }  into whole"
    text = f"""network n  factory a  factory b  machine m {{ in a }}  machine near {{ in a }}  machine far {{ in b }}
    lane a -> b {{ time 2  cost 50 }}  costs {{ flow 1 }}  job x {{ {part} }}  job y {{ {part} }}
    job whole {{ route (near {{ time 9 }} or far {{ time 1 }}) }}"""
    plan = best(text, "sa", start=best(text + "pin whole { at far }"))
    assert plan.cost["total"] == best(text).cost["total"]
