"""When a machine can work: the arithmetic of its calendar and its down time."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

from mfsl.compiler.shop import Machine, Range, joined
from mfsl.compiler.units import Units

HAIR = 1e-9
"""Times that differ by less are the same."""


class Week:
    """Open `stretches` that repeat after `length`. With none, all time is open."""

    def __init__(self, length: float, stretches: tuple[Range, ...]) -> None:
        self.length, self.stretches = length, stretches
        self.lows = [low for low, _ in stretches]
        self.before = list(accumulate((high - low for low, high in stretches), initial=0.0))
        self.open_time = self.before[-1]

    def locate(self, time: float) -> tuple[int, int]:
        """The week and the index of the last stretch that opens by `time`."""
        week = math.floor((time - self.lows[0]) / self.length)
        return week, max(0, bisect_right(self.lows, time - week * self.length) - 1)

    def worked(self, time: float) -> float:
        """The open time up to `time`, counted from the first stretch."""
        if not self.stretches:
            return time
        week, index = self.locate(time)
        low, high = self.stretches[index]
        return week * self.open_time + self.before[index] + min(time - week * self.length, high) - low

    def moment(self, worked: float, side: float) -> float:
        """When `worked` is reached. Across a closed spell that is its start for a `side` under 0, and else its end."""
        if not self.stretches:
            return worked
        week = math.floor((worked + side) / self.open_time)
        rest = worked - week * self.open_time
        index = min(max(0, bisect_right(self.before, rest + side) - 1), len(self.stretches) - 1)
        low, high = self.stretches[index]
        return week * self.length + min(max(low + rest - self.before[index], low), high)


class OpenTime:
    """A week's stretches, less the `closed` ranges. Each of those is widened to the open moments around it."""

    def __init__(self, week: Week, closed: tuple[Range, ...]) -> None:
        self.week = week
        spans = [(week.worked(low), week.worked(high)) for low, high in closed]
        lost = joined([(low, high) for low, high in spans if high > low + HAIR])
        self.closed = [(week.moment(low, -HAIR), week.moment(high, HAIR)) for low, high in lost]
        self.lost = list(accumulate((high - low for low, high in lost), initial=0.0))
        self._lows = [low for low, _ in self.closed]
        self._worked_at = [low - before for (low, _), before in zip(lost, self.lost, strict=False)]

    def worked(self, time: float) -> float:
        """The open time up to `time`, from some fixed moment."""
        passed = bisect_right(self._lows, time)
        if passed and time < self.closed[passed - 1][1]:
            return self._worked_at[passed - 1]
        return self.week.worked(time) - self.lost[passed]

    def between(self, since: float, until: float) -> float:
        return self.worked(until) - self.worked(since)

    def first(self, worked: float) -> float:
        """The first moment by which so much has been open."""
        return self._moment(worked, -_slack(worked))

    def last(self, worked: float) -> float:
        """The last such moment: where time is closed, the next opening."""
        return self._moment(worked, _slack(worked))

    def _moment(self, worked: float, side: float) -> float:
        return self.week.moment(worked + self.lost[bisect_right(self._worked_at, worked + side)], side)

    def stretch(self, time: float) -> Range:
        """The stretch that `time` lies in, ends included, or else the next one."""
        worked = self.worked(time)
        if abs(self.first(worked) - time) > 2 * _slack(time):
            time = self.last(worked)
        low, high = -math.inf, math.inf
        if self.week.stretches:
            week, index = self.week.locate(time + 2 * _slack(time))
            low, high = (edge + week * self.week.length for edge in self.week.stretches[index])
        passed = bisect_left(self._lows, time - 2 * _slack(time))
        if passed:
            low = max(low, self.closed[passed - 1][1])
        if passed < len(self.closed):
            high = min(high, self._lows[passed])
        return low, high

    def stretches(self, since: float) -> Iterator[Range]:
        """Every stretch that is not over by `since`, for ever."""
        while True:
            yield (found := self.stretch(since))
            if found[1] == math.inf:
                return
            since = max(self.last(self.worked(found[1])), found[1] + 8 * _slack(found[1]))


def _slack(time: float) -> float:
    return HAIR + 1e-15 * abs(time)


@dataclass(frozen=True)
class Hours:
    """A step works in `open` time and may pause between, but never spans `down`. A changeover takes `usable` time."""

    week_length: float = 0.0
    weekly: tuple[Range, ...] = ()
    closed: tuple[Range, ...] = ()
    down: tuple[Range, ...] = ()

    @cached_property
    def open(self) -> OpenTime:
        return OpenTime(Week(self.week_length, self.weekly), self.closed)

    @cached_property
    def usable(self) -> OpenTime:
        return OpenTime(self.open.week, self.closed + self.down)

    @cached_property
    def _between_stops(self) -> OpenTime:
        return OpenTime(Week(0.0, ()), self.closed + self.down)

    @cached_property
    def has_calendar(self) -> bool:
        return bool(self.weekly or self.closed)

    @cached_property
    def always(self) -> bool:
        return not (self.has_calendar or self.down)

    @cached_property
    def open_share(self) -> float:
        """Of a week with no closed date."""
        return self.open.week.open_time / self.week_length if self.weekly else 1.0

    @cached_property
    def _down_ends(self) -> list[float]:
        return [high for _, high in self.down]

    def end(self, start: float, time: float) -> float:
        """When a step that starts at `start` has worked its `time`."""
        if not self.has_calendar or not time:
            return start + time
        end = self.open.first(self.open.worked(start) + time)
        return end if end > start + time + 2 * _slack(end) else start + time

    def fit(self, start: float, time: float, pauses: bool) -> Range:
        """The first start from `start` on that keeps every rule, and the end."""
        if self.always:
            return start, start + time
        while True:
            if self.has_calendar:
                start = self._opening(start, time, pauses)
            end = self.end(start, time)
            stop = bisect_right(self._down_ends, start)
            if stop == len(self.down) or end <= self.down[stop][0] + _slack(end):
                return start, end
            start = self.down[stop][1]

    def _opening(self, start: float, time: float, pauses: bool) -> float:
        for low, high in self.open.stretches(start):
            begin, slack = max(start, low), _slack(high) + HAIR * time
            if begin + time <= high + slack or (pauses and begin < high - slack):
                return begin
        raise AssertionError("the last stretch has no end")

    def changed_over(self, since: float, time: float) -> float:
        """When a changeover that may begin at `since` has had its `time`."""
        if self.always or not time:
            return since + time
        return self.usable.first(self.usable.worked(since) + time)

    def after_stops(self, time: float) -> float:
        """When so much time has passed from 0 on, if closed dates and down time are not counted."""
        return self._between_stops.first(self._between_stops.worked(0.0) + time)

    def stopped(self, since: float, until: float) -> float:
        """The closed dates and the down time between two moments."""
        return max(0.0, until - since) - max(0.0, self._between_stops.between(since, until))

    def leeway(self, start: float, end: float) -> Range:
        """How far a step can slide, back and forth, with its start and its end each in the stretch that it is in."""
        back, forth = -math.inf, math.inf
        for time in (start, end) if self.has_calendar else ():
            low, high = self.open.stretch(time)
            back, forth = max(back, low - time), min(forth, high - time)
        stop = bisect_right(self._down_ends, start + _slack(start))
        if stop:
            back = max(back, self.down[stop - 1][1] - start)
        if stop < len(self.down):
            forth = min(forth, self.down[stop][0] - end)
        return min(back, 0.0), max(forth, 0.0)


def hours_of(machine: Machine, units: Units) -> Hours:
    def restated(ranges: Sequence[Range], shift: float = 0.0) -> tuple[Range, ...]:
        return tuple((units.point(low + shift), units.point(high + shift)) for low, high in ranges)

    calendar = machine.calendar
    if calendar is None:
        return Hours(down=restated(machine.down))
    weekly = restated(calendar.open, calendar.week * math.floor(units.origin / calendar.week))
    return Hours(calendar.week / units.time, weekly, restated(calendar.closed), restated(machine.down))
