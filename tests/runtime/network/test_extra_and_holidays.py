"""Extra hours and holidays, from the written calendar to the plans of every solver."""

import math
import re
from datetime import datetime, timedelta
from random import Random

import pytest
import tiny
from exhaustive_floor import optimum
from support import cost, highs_on, total

import mfsl
from mfsl.compiler.network.hours import hours_of
from mfsl.compiler.units import Units
from mfsl.report.stops import closed_spells
from mfsl.runtime.resolved.calendars import open_time
from mfsl.runtime.run import Run
from mfsl.runtime.settings import Settings
from mfsl.runtime.solve import lower_bounds

MONDAY = datetime(2026, 3, 2)
HEAD = "network n  clock { unit h  start 2026-03-02 }  costs { flow 1 }\n"
DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
HOURS = 28 * 24


def date(hour, form="%Y-%m-%d %H:%M"):
    return format(MONDAY + timedelta(hours=hour), form)


def drawn_calendar(random):
    """A factory's text, and its open hours from that Monday on, worked out one by one from the rules."""
    shifts = [(random.randrange(7), random.randrange(24), random.randint(1, 24)) for _ in range(random.randint(1, 9))]
    if random.random() < 0.3:
        shifts = [(day, opens, 8) for day in range(random.choice([5, 7])) for opens in (6, 14, 22)]
    own, of_site = (random.sample(range(-1, 20), 3) for _ in range(2))
    extra, closed = (
        [(low := random.randrange(400), low + random.choice([1, 3, 8, 50])) for _ in range(n)] for n in (6, 2)
    )

    def ranges(spans):
        return ", ".join(f"{date(low)}..{date(high)}" for low, high in spans)

    def days(numbers):
        return ", ".join(date(24 * day, "%Y-%m-%d") for day in numbers)

    weekly = ", ".join(f"{DAYS[day]} {opens}:00..{(opens + length) % 24}:00" for day, opens, length in shifts)
    text = f"calendar c {{ open {weekly}  holidays {days(own)}  extra {ranges(extra)}  closed {ranges(closed)} }}"
    text += f" factory f {{ holidays {days(of_site)} }}  machine m {{ calendar c }}  job j {{ route m {{ time 1 }} }}"

    hours = {hour for low, high in extra for hour in range(low, high)}
    for day in set(range(-7, 40)) - {*own, *of_site}:
        hours |= {
            24 * day + opens + n for weekday, opens, length in shifts if weekday == day % 7 for n in range(length)
        }
    return text, hours - {hour for low, high in closed for hour in range(low, high)}


@pytest.mark.parametrize("seed", range(40))
def test_the_solvers_the_verifier_and_the_page_see_the_hours_that_the_rules_give(seed):
    random = Random(seed)
    unit, per_hour = random.choice([("h", 1), ("min", 60), ("d", 1 / 24)])
    start = random.randrange(30)
    text, expected = drawn_calendar(random)
    (machine,) = mfsl.loads(f"network n  clock {{ unit {unit}  start {date(start)} }} {text}").machines
    hours = hours_of(machine, Units()).open

    def open_hours(is_open):
        return {
            hour for hour in range(start, HOURS) if is_open((hour - start) * per_hour, (hour + 1 - start) * per_hour)
        }

    def inside(ranges):
        return open_hours(lambda since, until: any(low < (since + until) / 2 < high for low, high in ranges))

    expected &= set(range(start, HOURS))
    assert open_hours(lambda since, until: open_time(machine.calendar, since, until) > per_hour / 2) == expected
    assert open_hours(lambda since, until: hours.between(since, until) > per_hour / 2) == expected
    assert inside(closed_spells(machine.calendar, HOURS * per_hour)) == set(range(start, HOURS)) - expected

    stretches = [stretch for stretch, _ in zip(hours.stretches(0.0), range(80), strict=False)]
    assert inside(stretches) == expected
    ends = {round(high / per_hour) + start for _, high in stretches if high < (HOURS - 1 - start) * per_hour}
    assert not ends & expected


def floor(seed):
    """One of the tiny floors, with calendars on all machines, and with extra hours and holidays."""
    random = Random(seed)
    tick = tiny.tick_of(seed)

    def dated(_):
        lows = [random.randrange(round(hours / tick)) for hours in (8, 24, 48)]
        extra = ", ".join(f"{low * tick:.6g}..{(low + random.randint(1, 6)) * tick:.6g}" for low in lows)
        return f"extra {extra} {random.choice(['', 'holidays 2026-03-02', 'holidays 2026-03-03'])} open "

    text = re.sub("open ", dated, tiny.floor(seed))
    text = re.sub(
        r"(machine \w+ \{)(?![^}]*calendar)",
        lambda found: f"{found[1]} calendar {random.choice(['early', 'late'])}",
        text,
    )
    return text.replace("factory b", f"factory b {{ {random.choice(['', 'holidays 2026-03-03'])} }}", 1)


@pytest.mark.parametrize("seed", range(2, 10))
def test_mip_sa_and_bounds_agree_with_exhaustive_search(seed):
    problem = mfsl.loads(floor(seed))
    found = [total(problem, "mip", time_limit=60), total(problem, "sa", moves=40_000, workers=1)]
    assert found == [cost(optimum(problem, tiny.tick_of(seed), ceiling=min(found) + 0.001))] * 2
    assert found[0] == math.inf or max(lower_bounds(problem, Run(Settings(moves=1))).values()) <= found[0] + 1e-5


@pytest.mark.parametrize("seed", range(6))
def test_a_model_that_counts_weeks_finds_extra_hours_in_any_of_them(cli, tmp_path, seed):
    """With no plan to beat, its windows hold too many stretches to list. One job starts as soon as it can."""
    random = Random(seed)
    text, hours = drawn_calendar(random)
    release = random.randrange(300)
    usable = sorted(hour for hour in hours if hour >= release)
    time = random.randint(1, min(30, len(usable) // 2))
    (tmp_path / "p.mfs").write_text(HEAD + text.replace("time 1 }", f"time {time} }} release {release} deadline 9000"))
    cli("compile", "p.mfs", "-o", "p.lp")
    assert highs_on(tmp_path / "p.lp").getObjectiveValue() == cost(usable[time - 1] + 1 - release)


def test_a_plan_may_wait_long_for_extra_hours_in_which_it_need_not_pause():
    calendar = "calendar c { open mon..fri 06:00..14:00  extra 2026-09-05 06:00..2026-09-05 18:00 }"
    job = "job a { route m { time 10  holding 1 } -> m { time 2 } }"
    plan = mfsl.solve(
        mfsl.loads(f"network n  clock {{ unit h  start 2026-03-02 }} {calendar} machine m {{ calendar c }} {job}"),
        "mip",
        60,
    )
    assert (plan.status, plan.cost["total"], date(plan.operations[0].start)) == ("optimal", cost(0), "2026-09-05 06:00")


def test_a_simulation_works_the_extra_hours():
    calendar = "calendar c { open mon..fri 06:00..14:00  extra 14..18 }"
    problem = mfsl.loads(f"{HEAD} {calendar} machine m {{ calendar c }}  job a {{ route m {{ time 11 }} }}")
    plan = mfsl.solve(problem, "sa", moves=100, workers=1)
    assert plan.cost["total"] == 17
    assert mfsl.simulate(problem, plan, spread=0, runs=2)["cost"]["mean"] == cost(17)
