"""How long a machine can work between two moments. Weeks are counted, and never walked through."""

from __future__ import annotations

from collections.abc import Iterable

from mfsl.compiler.shop import Calendar, Machine, Option, Range
from mfsl.runtime.plan import Operation
from mfsl.runtime.resolved.tolerance import differ, time_beyond


def within(ranges: Iterable[Range], since: float, until: float) -> list[Range]:
    """The parts of `ranges` that lie between two moments."""
    return [(max(low, since), min(high, until)) for low, high in ranges if low < until and high > since]


def open_time(calendar: Calendar | None, since: float, until: float) -> float:
    if calendar is None:
        return until - since

    lost = sum(_weekly_time(calendar, low, high) for low, high in within(calendar.closed, since, until))
    return _weekly_time(calendar, since, until) - lost


def _weekly_time(calendar: Calendar, since: float, until: float) -> float:
    """The open time if no date were closed."""
    if not calendar.open:
        return until - since

    week = calendar.week
    return sum(_open_so_far(stretch, week, until) - _open_so_far(stretch, week, since) for stretch in calendar.open)


def _open_so_far(stretch: Range, week: float, time: float) -> float:
    """How long a stretch, repeated every week, has been open from its first opening until `time`."""
    opens, closes = stretch
    length = closes - opens
    weeks, rest = divmod(time - opens, week)
    return weeks * length + min(rest, length)


def usable_time(machine: Machine, since: float, until: float) -> float:
    """Open time with down time not counted."""
    lost = sum(open_time(machine.calendar, low, high) for low, high in within(machine.down, since, until))
    return open_time(machine.calendar, since, until) - lost


def works_its_time(machine: Machine, option: Option, op: Operation) -> bool:
    """Both sides are moments, since a late moment is rounded more coarsely than a short duration."""
    end_without_pauses = op.end
    if machine.calendar:
        end_without_pauses = op.start + open_time(machine.calendar, op.start, op.end)
    return not differ(end_without_pauses, op.start + option.time)


def paused_time(machine: Machine, option: Option, op: Operation, *, is_fact: bool) -> float:
    """For how long a step stands still. A fact does so whenever its machine is closed or down."""
    if is_fact:
        return time_beyond(op.end, op.start + usable_time(machine, op.start, op.end))
    if machine.calendar:
        return time_beyond(op.end, op.start + option.time)
    return 0.0
