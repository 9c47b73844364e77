"""When a machine stands still, as ranges of time to draw."""

from __future__ import annotations

import math
from itertools import pairwise

from mfsl.compiler.ranges import without
from mfsl.compiler.shop import Calendar, Range
from mfsl.runtime.resolved.calendars import within
from mfsl.runtime.resolved.records import PlannedChangeover

_MOST_WEEKS = 120
"""In a longer plan the nights would be too thin to see, and only closed dates are drawn."""
_WEEKS_AROUND = 2
"""Laid out beyond each end of the chart, so that its first and last nights lie between two stretches."""
_NO_TIME = 1e-9


def closed_spells(calendar: Calendar | None, until: float) -> list[Range]:
    if calendar is None:
        return []
    return within(without([*_nights(calendar, until), *calendar.closed], calendar.extra), 0.0, until)


def _nights(calendar: Calendar, until: float) -> list[Range]:
    """The gaps between its weekly hours."""
    if until >= _MOST_WEEKS * calendar.week:
        return []

    stretches = []
    for week in range(-_WEEKS_AROUND, math.ceil(until / calendar.week) + _WEEKS_AROUND):
        begins = week * calendar.week
        stretches += [(low + begins, high + begins) for low, high in calendar.open]
    return [(closes, opens) for (_, closes), (opens, _) in pairwise(stretches)]


def changeover_spells(changeover: PlannedChangeover, unusable: tuple[Range, ...]) -> list[Range]:
    """A changeover is drawn in the last usable time before its step."""
    until = changeover.step.start
    left = changeover.rule.time
    stops = [(-math.inf, -math.inf), *within(unusable, changeover.since, until)]

    spells = []
    for stop_begins, stop_ends in reversed(stops):
        length = min(left, until - stop_ends)
        if length > _NO_TIME:
            spells.append((until - length, until))
        left -= length
        until = stop_begins
    return spells[::-1]
