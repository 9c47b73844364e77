"""Who can work a step together, and in which hours."""

from collections import Counter
from dataclasses import replace
from itertools import permutations
from random import Random

import pytest

import mfsl
from mfsl.compiler.network.hours import hours_of
from mfsl.compiler.network.lowering import open_work
from mfsl.compiler.teams import matched, with_hours_of
from mfsl.compiler.units import Units
from mfsl.runtime.resolved.calendars import open_time

CLOCK = "network n  clock { unit h  start 2026-03-04 05:00 }\n"


@pytest.mark.parametrize("seed", range(40))
def test_a_match_takes_as_few_of_the_first_units_as_will_do(seed):
    random = Random(seed)
    roles = [frozenset(random.sample(range(4), random.randint(1, 3))) for _ in range(random.randint(1, 4))]
    units = random.choices(range(4), k=6)

    def will_do(some):
        return any(all(map(frozenset.__contains__, roles, team)) for team in permutations(some, len(roles)))

    fewest = next((units[:count] for count in range(7) if will_do(units[:count])), [])
    team = matched(roles, units)
    assert len(team) == (len(roles) if fewest else 0)
    assert all(map(frozenset.__contains__, roles, team))
    assert Counter(team) <= Counter(fewest)


@pytest.mark.parametrize("seed", range(25))
def test_a_team_is_there_exactly_while_all_its_members_and_its_place_are(seed):
    random = Random(seed)

    def calendar(name):
        opens = random.choice([0, 6, 14, 22])
        hours = f"{opens:02}:00..{(opens + random.choice([10, 16, 20])) % 24:02}:00"
        day = random.randint(5, 15)
        dates = random.choice(["", f"holidays 2026-03-{day:02}", f"extra 2026-03-{day:02}..2026-03-{day + 1:02}"])
        return f"calendar {name} {{ open {random.choice(['mon..fri', 'tue..sun'])} {hours}  {dates} }}"

    text = (
        " ".join(map(calendar, "abc"))
        + " machine m { calendar a }  resource x { calendar b }  resource y { calendar c }"
    )
    problem = mfsl.loads(f"{CLOCK}{text}  job j {{ route m {{ time 1 }} }}")
    calendars = [problem.machines[0].calendar, *(resource.calendar for resource in problem.resources)]

    def all_are_there(hour):
        return all(open_time(it, hour, hour + 1) for it in calendars)

    together = with_hours_of(problem.machines[0], problem.resources)
    if together is None:
        assert not any(map(all_are_there, range(1_000, 1_168)))
    else:
        found = hours_of(together, Units()).open
        assert [round(found.between(hour, hour + 1)) for hour in range(500)] == list(map(all_are_there, range(500)))


def test_thirty_people_on_ten_machines_add_no_options():
    shifts = "calendar c0 { open mon..fri 06:00..14:00 }  calendar c1 { open mon..fri 14:00..22:00 }"
    people = [f"resource p{n} {{ group hands  calendar c{n % 2}  down {n}..{n + 8} }}" for n in range(30)]
    machines = [f"machine m{n} {{ group mills }}" for n in range(10)]
    jobs = [f"job j{n} {{ route mills {{ time 3  needs 2 hands }} }}" for n in range(16)]
    problem = mfsl.loads(CLOCK + " ".join([shifts, *people, *machines, *jobs, "costs { makespan 1 }"]))
    assert len(open_work(problem).options) == 16 * 10

    plan = mfsl.solve(problem, "sa", moves=3_000, workers=1)
    assert plan.cost["total"] <= 15  # two rounds on each of the first two shifts, with those who are not away


def test_people_who_can_stand_for_each_other_are_one_member_and_keep_their_steps():
    text = "machine m { lines 2 }  resource ann { group hands }  resource bob { group hands }  costs { flow 1 }"
    jobs = " ".join(f"job j{n} {{ route m {{ time {n + 1}  needs hands }} }}" for n in range(4))
    problem = mfsl.loads(f"network n {text} {jobs}")
    assert not open_work(problem).has_skills

    other = {"ann": "bob", "bob": "ann"}
    plan = mfsl.solve(problem, "mip")
    swapped = tuple(step._replace(resources=[other[step.resources[0]]]) for step in plan.operations)
    again = mfsl.solve(problem, "mip", start=replace(plan, operations=swapped))
    assert again.operations == swapped
