"""Checks calendars."""

from __future__ import annotations

from datetime import datetime, time, timedelta

from mfsl.compiler.clock import SECONDS, Clock
from mfsl.compiler.reader import Reader
from mfsl.compiler.shop import Calendar, Range, joined
from mfsl.compiler.values import each
from mfsl.grammar import syntax
from mfsl.grammar.syntax import Declaration, Name, Value

DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DAY_NUMBERS = {name[:length]: number for number, name in enumerate(DAYS) for length in (3, len(name))}
_DAY = SECONDS["d"]
_WEEK = 7 * SECONDS["d"]


def calendar(reader: Reader, declaration: Declaration) -> Calendar:
    name = declaration.name
    clock = reader.clock
    if clock is None:
        reader.error(name.at, "a calendar needs a clock, such as: clock { unit h  start 2026-03-02 06:00 }")
        return Calendar(name.text, week=1.0, open=())

    block = reader.declared_block(declaration)
    if not block and not block.has_bad_keys:
        reader.error(name.at, f"calendar '{name.text}' needs 'open', such as: open mon..fri 06:00..14:00")
    weekly = _weekly(reader, block["open"]) if "open" in block else ()
    return Calendar(name.text, week=clock.duration(7, "d"), open=_from_time_0(weekly, clock), closed=block["closed"])


def _weekly(reader: Reader, shifts: Value) -> tuple[Range, ...]:
    """In seconds from Monday 00:00. Days with no hours take the next ones, and hours with no days the last ones."""
    spells: list[Range] = []
    days: list[int] = []
    has_hours = True
    for shift in each(shifts):
        assert isinstance(shift, syntax.Shift)
        if shift.days:
            days = ([] if has_hours else days) + _days(reader, *shift.days)
        elif not days:
            reader.error(shift.at, "these hours need days, as in: open mon..fri 06:00..14:00")
        has_hours = shift.hours is not None
        if shift.hours:
            opens, closes = shift.hours
            length = closes - opens if closes > opens else closes + _DAY - opens or _DAY
            spells += [(day * _DAY + opens, day * _DAY + opens + length) for day in days]
    if not has_hours:
        reader.error(each(shifts)[-1].at, "these days need hours, such as 06:00..14:00, or 00:00..24:00 for all day")
    return _around_the_week(spells)


def _days(reader: Reader, first: Name, last: Name) -> list[int]:
    numbers = [_DAY_NUMBERS.get(day.text.lower()) for day in (first, last)]
    for day, number in zip((first, last), numbers, strict=True):
        if number is None:
            reader.error(day.at, f"'{day.text}' is not a day; write {', '.join(name[:3] for name in DAYS)}")
    low, high = (number or 0 for number in numbers)
    return [(low + offset) % 7 for offset in range((high - low) % 7 + 1)]


def _around_the_week(spells: list[Range]) -> tuple[Range, ...]:
    """Joined, also from Sunday into Monday. Nothing if they fill the week."""
    repeated = joined([(low + week * _WEEK, high + week * _WEEK) for low, high in spells for week in (-2, -1, 0, 1)])
    return tuple((low, high) for low, high in repeated if 0 <= low < _WEEK and high - low < _WEEK)


def _from_time_0(weekly: tuple[Range, ...], clock: Clock) -> tuple[Range, ...]:
    monday = datetime.combine(clock.start.date(), time()) - timedelta(days=clock.start.weekday())
    since = (clock.start - monday).total_seconds()
    unit = SECONDS[clock.unit]
    return tuple(((low - since) / unit, (high - since) / unit) for low, high in weekly)
