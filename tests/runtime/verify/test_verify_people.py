"""Plans written by hand, for people with shifts, absences and skills. Time 0 is a Monday's midnight."""

from collections import Counter
from itertools import combinations_with_replacement, permutations
from random import Random

import pytest

import mfsl
from mfsl.runtime.plan import Operation, Plan, Shipment
from mfsl.runtime.resolved.calendars import open_time
from mfsl.runtime.resolved.joint_hours import joint_hours
from mfsl.runtime.resolved.resolving import resolve
from mfsl.runtime.resolved.teams import fills, only_team

HEAD = "network n  clock { unit h  start 2026-03-02 }  factory f"
SHOP = f"""{HEAD}
calendar days {{ open mon..fri 06:00..22:00  extra 2026-03-07 06:00..2026-03-07 12:00 }}
calendar early {{ open mon..fri 06:00..14:00  extra 2026-03-07 08:00..2026-03-07 14:00 }}
calendar late {{ open mon..fri 14:00..22:00  extra 2026-03-07 08:00..2026-03-07 14:00 }}
machine m {{ in f  calendar days  lines 2 }}
resource ann {{ group turners, setters  calendar early }}
resource bob {{ group turners  down 30..34 }}
resource cem {{ group setters  calendar late }}
resource hoist {{ count 2 }}
"""


def planned(text, *steps):
    """Each step is a start, an end and its resources, and is all of a job on a line of its own."""
    operations = [
        Operation(f"j{line}", 1, "f", line, start, end, "m", None if team is None else team.split())
        for line, (start, end, team) in enumerate(steps, 1)
    ]
    shipments = [Shipment("f", "customer", None, op.end, op.end, (op.step_id,)) for op in operations]
    return mfsl.loads(text), Plan("n", "network", operations=tuple(operations), shipments=tuple(shipments))


def shop(route, jobs=1):
    return SHOP + "".join(f"job j{n} {{ route {route} }}\n" for n in range(1, jobs + 1))


def faults(route, *steps):
    verdict = mfsl.verify(*planned(shop(route, len(steps)), *steps))
    return [violation.message for violation in verdict.violations]


TWICE = "(m { time 3  needs ann  cost 5 } or m { time 4  needs bob  cost 2 })"


@pytest.mark.parametrize(
    ("route", "steps"),
    [
        ("m { time 4  needs turners }", [(12, 32, "ann"), (12, 16, "bob")]),
        ("m { time 4  needs turners }", [(108, 130, "ann")]),  # it ends in the extra hours that both have
        ("m { time 4  needs turners }", [(34, 38, "bob")]),
        ("m { time 2  needs 2 turners, hoist }", [(6, 8, "hoist bob ann")]),
        ("m { time 2  needs turners, setters }", [(6, 8, "ann bob")]),
        ("m { time 2  needs 2 turners }", [(6, 8, None)]),
        ("m { time 2  needs bob, turners }", [(6, 8, None)]),
        ("m { time 2  needs hoist }", [(6, 8, None), (6, 8, "hoist")]),
        ("m { time 0  needs ann }", [(20, 20, "")]),
        (TWICE, [(6, 9, "ann"), (6, 10, "bob")]),
        (TWICE, [(6, 9, None), (6, 10, None)]),
    ],
)
def test_a_sound_plan_passes(route, steps):
    assert faults(route, *steps) == []


@pytest.mark.parametrize(
    ("route", "steps", "fault"),
    [
        ("m { time 4  needs turners }", [(12, 16, "ann")], "has 2 of open time with 'ann', but needs 4"),
        ("m { time 2  needs turners }", [(15, 32, "ann")], "starts while ann is off"),
        ("m { time 2  needs turners }", [(4, 8, "bob")], "starts while m is closed"),
        ("m { time 2  needs turners }", [(12, 15, "ann")], "ends later than its time is worked"),
        ("m { time 4  needs turners  pause no }", [(12, 32, "ann")], "pauses while ann is off, but has 'pause no'"),
        ("m { time 4  needs turners }", [(20, 32, "bob")], "runs while bob is down"),
        ("m { time 4  needs turners }", [(12, 32, "ann"), (30, 34, "ann")], "needs 1 of 'ann'"),
        ("m { time 2  needs 2 turners }", [(6, 8, "ann ann")], "needs 2 of 'ann'"),
        ("m { time 2  needs turners }", [(14, 16, "cem")], "holds 'cem', but needs 'turners'"),
        ("m { time 2  needs turners }", [(6, 8, "ann bob")], "holds 'ann' and 'bob', but needs 'turners'"),
        ("m { time 2  needs turners }", [(6, 8, "")], "holds nothing, but needs 'turners'"),
        ("m { time 2  needs turners, setters }", [(6, 8, "ann")], "holds 'ann', but needs 'turners' and 'setters'"),
        ("m { time 2  needs turners }", [(6, 8, "turners")], "holds 'turners', which is no resource"),
        ("m { time 2  needs turners }", [(6, 8, None)], "has no 'resources' to say which"),
        ("m { time 0  needs ann }", [(8, 8, "ann")], "takes no time, and so holds nothing"),
        ("m { time 2  needs turners, setters }", [(128, 130, "ann cem")], "in no week are all there together"),
        (TWICE, [(6, 9, "bob")], "has 3 of open time, but needs 4"),
        (TWICE, [(14, 17, "cem")], "holds 'cem', but needs 'ann', or 'bob'"),
        ("(m { needs ann } or m { needs bob }) { time 2 }", [(6, 8, None)], "has no 'resources' to say which"),
    ],
)
def test_each_breach_is_named(route, steps, fault):
    assert any(fault in message for message in faults(route, *steps))


def test_extra_hours_do_not_make_a_team_for_a_step_that_may_not_pause():
    text = f"""{HEAD}  calendar c {{ open mon 06:00..08:00  extra 2026-03-03 }}  machine m {{ in f }}
    resource ann {{ group g  calendar c }}  resource bob {{ group g }}  job j1 {{ route m {{ time 3  needs g  pause no }} }}"""
    (violation,) = mfsl.verify(*planned(text, (25, 28, "ann"))).violations
    assert "in no week are all there together for 3 with no pause" in violation.message


def test_needs_go_before_time_and_time_before_cost():
    route = "(m { time 2  needs ann  cost 1 } or m { time 2  needs turners  cost 4 } or m { time 3  needs setters  cost 9 })"
    steps = [(6, 8, "ann"), (6, 8, "bob"), (6, 9, "ann")]
    assert [mfsl.verify(*planned(shop(route), step)).cost["processing"] for step in steps] == [1, 4, 9]


def test_a_pause_for_a_person_pays_holding_and_a_changeover_does_not_wait_for_one():
    text = shop("m { time 4  needs turners  holding 3  family x } -> m { time 1  family y  needs cem }")
    problem = mfsl.loads(text + "changeover x -> y { time 6 }")
    first, second = Operation("j1", 1, "f", 1, 12, 32, "m", ["ann"]), Operation("j1", 2, "f", 1, 38, 39, "m", ["cem"])
    delivery = Shipment("f", "customer", None, 39, 39, (second.step_id,))
    verdict = mfsl.verify(problem, Plan("n", "network", operations=(first, second), shipments=(delivery,)))
    assert verdict.violations == ()
    assert verdict.cost["holding"] == 3 * (16 + 6)


def test_the_resolved_plan_has_the_real_resources_and_their_hours():
    (step,) = resolve(*planned(shop("m { time 2  needs 2 turners, 2 hoist }"), (6, 8, None))).steps.values()
    assert dict(step.needs) == {"ann": 1, "bob": 1, "hoist": 2}
    assert step.hours.down == ((30, 34),)
    assert open_time(step.hours.calendar, 0, 168) == 5 * 8 + 4


def test_a_file_with_no_choice_of_resources_leaves_the_key_to_other_programs():
    text = f"{HEAD}  machine m {{ in f }}  resource crew  job j1 {{ route m {{ time 2  needs crew }} }}"
    assert mfsl.verify(*planned(text, (0, 2, "theirs"))).violations == ()


def test_joint_hours_agree_with_going_through_the_hours():
    random = Random(0)

    def calendar(name):
        def span():
            low = random.randrange(400)
            return f"{low}..{low + random.randint(1, 60)}"

        days = random.choice(["mon..fri", "sun", "thu..sun", "mon..sun"])
        shift = "open {} {:02}:00..{:02}:00".format(days, *random.sample(range(24), 2))
        hours = f"{shift}  extra {span()}, {span()}" if random.random() < 0.85 else ""
        return f"calendar {name} {{ {hours}  closed {span()} }}"

    for _ in range(40):
        text = f"network n  clock {{ unit h  start 2026-03-04 07:00 }} {' '.join(map(calendar, 'abc'))}"
        text += " machine m { calendar a }  resource r { calendar b }  resource s { calendar c }"
        problem = mfsl.loads(text + " job j { route m { time 0 } }")
        keepers = [*problem.machines, *problem.resources]
        joint = joint_hours(problem, problem.machines[0], ["r", "s"]).calendar
        for hour in range(480):
            assert open_time(joint, hour, hour + 1) == min(open_time(it.calendar, hour, hour + 1) for it in keepers)


def test_the_matching_agrees_with_trying_every_order():
    random = Random(0)
    for _ in range(60):
        skills = {name: random.sample("xyz", random.randint(1, 2)) for name in "abcd"}
        counts = {name: random.choice([1, 1, 2]) for name in skills}
        text = "".join(f" resource {n} {{ count {counts[n]}  group {', '.join(skills[n])} }}" for n in skills)
        problem = mfsl.loads(f"network n  machine m {text} job j {{ route m {{ time 1 }} }}")
        roles = random.choices("xxyyza", k=random.randint(1, 4))
        needs = tuple(Counter(roles).items())

        possible = []
        for team in combinations_with_replacement(skills, len(roles)):
            orders = (zip(order, roles, strict=True) for order in permutations(team))
            is_able = any(all(role in (name, *skills[name]) for name, role in order) for order in orders)
            assert fills(problem, team, needs) == is_able
            if is_able and Counter(team) <= Counter(counts):
                possible.append(list(team))
        if possible:
            only = only_team(problem, needs)
            assert (only and sorted(only)) == (None if possible[1:] else possible[0])
