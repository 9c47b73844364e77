"""The hours that a step keeps: it works while its place and all that it holds are open."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

from mfsl.compiler.shop import Calendar, Machine, Range, Shop
from mfsl.runtime.resolved.caching import cached_by_identity
from mfsl.runtime.resolved.calendars import within
from mfsl.runtime.resolved.tolerance import less

NEVER: tuple[Range, ...] = ((0.0, 0.0),)
"""The weekly hours of those who never meet. A calendar with none at all is always open."""


def joint_hours(shop: Shop, machine: Machine, team: Iterable[str]) -> Machine:
    """The machine as it is for a step that holds these: open while all are, and down while any is.

    One who has left the file keeps no hours.
    """
    for name in sorted(shop.resource.keys() & team):
        resource = shop.resource[name]
        if resource.calendar or resource.down:
            calendar = _both_open(machine.calendar, resource.calendar)
            machine = machine._replace(calendar=calendar, down=_either(machine.down, resource.down))
    return machine


def longest_weekly_stretch(hours: Machine) -> float:
    weekly = hours.calendar.open if hours.calendar else ()
    return max((high - low for low, high in weekly), default=math.inf)


@cached_by_identity
def _both_open(one: Calendar | None, other: Calendar | None) -> Calendar | None:
    if one is None or other is None or one is other:
        return one or other

    weekly = one.open or other.open
    if one.open and other.open:
        weekly = tuple(part for low, high in one.open for part in _weekly_stretches(other, low, high)) or NEVER

    extra = [part for hours in one.extra for part in (*_regular_stretches(other, *hours), *within(other.extra, *hours))]
    extra += [part for hours in other.extra for part in _regular_stretches(one, *hours)]
    closed = _either(one.closed, other.closed)
    return Calendar(f"{one.name} and {other.name}", one.week, open=weekly, closed=closed, extra=_merged(extra))


def _weekly_stretches(calendar: Calendar, since: float, until: float) -> list[Range]:
    """Between two moments, in order. Hours that only touch those leave no sliver."""
    if not calendar.open:
        return [(since, until)]

    week = calendar.week
    first, last = (math.floor((moment - calendar.open[0][0]) / week) for moment in (since, until))
    repeated = [(low + n * week, high + n * week) for n in range(first - 1, last + 1) for low, high in calendar.open]
    return [(low, high) for low, high in within(repeated, since, until) if less(low, high)]


def _regular_stretches(calendar: Calendar, since: float, until: float) -> list[Range]:
    """The weekly ones, less what is closed."""
    edges = [since, *(edge for stop in within(calendar.closed, since, until) for edge in stop), until]
    gaps = zip(edges[::2], edges[1::2], strict=True)
    return [part for low, high in gaps if low < high for part in _weekly_stretches(calendar, low, high)]


@cached_by_identity
def _either(ours: tuple[Range, ...], theirs: tuple[Range, ...]) -> tuple[Range, ...]:
    return _merged([*ours, *theirs]) if ours and theirs else ours or theirs


def _merged(ranges: Sequence[Range]) -> tuple[Range, ...]:
    merged: list[Range] = []
    for low, high in sorted(ranges):
        if merged and low <= merged[-1][1]:
            earlier_low, earlier_high = merged.pop()
            merged.append((earlier_low, max(earlier_high, high)))
        else:
            merged.append((low, high))
    return tuple(merged)
