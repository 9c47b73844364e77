"""The rules of calendars and down time."""

from __future__ import annotations

from mfsl.compiler.shop import Calendar, Machine, Option, Range
from mfsl.runtime.plan import Operation
from mfsl.runtime.verify.verdict import differ, less, rounding


def open_time(calendar: Calendar | None, since: float, until: float) -> float:
    if calendar is None:
        return until - since

    def weekly(low: float, high: float) -> float:
        if not calendar.open:
            return high - low
        return sum(
            _repeats(stretch, calendar.week, high) - _repeats(stretch, calendar.week, low) for stretch in calendar.open
        )

    return weekly(since, until) - sum(weekly(*overlap) for overlap in overlaps_of(calendar.closed, since, until))


def _repeats(stretch: Range, week: float, time: float) -> float:
    """How long a stretch, repeated every week, has been open from its first opening until `time`."""
    weeks, rest = divmod(time - stretch[0], week)
    return weeks * (stretch[1] - stretch[0]) + min(rest, stretch[1] - stretch[0])


def overlaps_of(ranges: tuple[Range, ...], since: float, until: float) -> list[Range]:
    return [(max(low, since), min(high, until)) for low, high in ranges if low < until and high > since]


def usable_time(machine: Machine, since: float, until: float) -> float:
    """Open time with down time not counted."""
    lost = sum(open_time(machine.calendar, *overlap) for overlap in overlaps_of(machine.down, since, until))
    return open_time(machine.calendar, since, until) - lost


def works_its_time(machine: Machine, option: Option, op: Operation) -> bool:
    if machine.calendar is None:
        return not differ(op.end, op.start + option.time)
    return not differ(op.start + open_time(machine.calendar, op.start, op.end), op.start + option.time)


def calendar_faults(machine: Machine, option: Option, op: Operation) -> list[str]:
    """What is wrong with when a step that works its time starts, pauses and ends."""
    calendar, near = machine.calendar, 2 * rounding(op.end)
    if calendar is None:
        return []

    def is_open(since: float, until: float) -> bool:
        return open_time(calendar, since, until) > near / 10_000

    if option.time <= near:  # a step that takes no time may be done as its place closes
        starts_open, ends_at_once = is_open(op.start - near, op.start + near), not less(op.start + near, op.end)
    else:
        starts_open, ends_at_once = is_open(op.start, op.start + near), is_open(op.end - near, op.end)
    faults = [] if starts_open else [f"starts while {machine.name} is closed"]
    if not ends_at_once:
        faults.append("ends later than its time is worked")
    elif starts_open and not option.pauses and less(op.start + option.time, op.end):
        faults.append(f"pauses while {machine.name} is closed, but has 'pause no'")
    return faults
