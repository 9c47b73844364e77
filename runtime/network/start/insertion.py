"""Times a schedule job by job: each step takes the first gap that its lines and its crews have left.

No later job delays an earlier one, so this keeps deadlines and fills crews' idle time where a dispatch rule does not.
"""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

from mfsl.compiler.network.machines import Machine
from mfsl.compiler.network.problem import LineState
from mfsl.compiler.network.schedule import Schedule
from mfsl.compiler.network.work import NONE, Option, Work

_LOOK_BACK = 12
"""A job looks for gaps from where the earliest of so many jobs before it began."""
_HEAD_STARTS = (3, 6, 12)
"""A job with a deadline may begin so many times its length before its date; and each time that it misses, the next."""


class _StoppedError(Exception):
    pass


def insert_jobs(
    work: Work,
    chosen: Schedule,
    order: Sequence[int],
    dates: Sequence[float],
    lengths: Sequence[float],
    stop: Callable[[], bool],
) -> Schedule | None:
    """Place the jobs in this `order`, each after those it waits for, in the factories of `chosen`.

    Those with deadlines get their places first, to end by about their `dates`. None if it had to `stop`.
    """
    try:
        board = _with_deadlines(work, chosen, dates, lengths, stop)
        board.place_in_order(order)
    except _StoppedError:
        return None
    return board.finished()


def _with_deadlines(
    work: Work, chosen: Schedule, dates: Sequence[float], lengths: Sequence[float], stop: Callable[[], bool]
) -> _Board:
    """A job that misses goes before the others in the next try. In the last, all begin at once, by deadline."""
    misses = Counter({index: 0 for index, job in enumerate(work.jobs) if job.deadline < math.inf})
    for _ in _HEAD_STARTS:
        board = _Board(work, chosen.copy(), stop)
        for job in sorted(misses, key=lambda job: (not misses[job], dates[job])):
            if job not in board.begins:
                board.place_with_awaited(job, dates[job] - _HEAD_STARTS[misses[job]] * lengths[job])
        if not (missed := board.schedule.missed_deadlines(work)):
            return board
        misses.update(missed.keys())
    board = _Board(work, chosen.copy(), stop)
    board.place_in_order(sorted(misses, key=lambda job: work.jobs[job].deadline))
    return board


class _Crew:
    """How many units are `free` from each of the `times` to the next."""

    def __init__(self, free_from: list[float]) -> None:
        self.times = [-math.inf, *sorted(set(free_from))]
        self.free = [bisect_right(free_from, time) for time in self.times]

    def first_free(self, start: float, length: float, units: int) -> float:
        k = bisect_right(self.times, start) - 1
        while k < len(self.times) and self.times[k] < start + length:
            if self.free[k] < units:
                start = self.times[k + 1]
            k += 1
        return start

    def hold(self, start: float, end: float, units: int) -> None:
        for k in range(self._split(start), self._split(end)):
            self.free[k] -= units

    def _split(self, time: float) -> int:
        k = bisect_left(self.times, time)
        if k == len(self.times) or self.times[k] != time:
            self.times.insert(k, time)
            self.free.insert(k, self.free[k - 1])
        return k


class _Booking(NamedTuple):
    end: float
    start: float
    family: str | None
    task: int


class _Gap(NamedTuple):
    """`score` is the end, plus the time of the changeover that it takes."""

    score: float
    option: int
    line: int
    position: int
    start: float
    end: float


class _Board:
    def __init__(self, work: Work, schedule: Schedule, stop: Callable[[], bool]) -> None:
        self.work, self.schedule, self.stop = work, schedule, stop
        self.lines = [[self._empty(line) for line in machine.lines] for machine in work.machines]
        self.crews = [_Crew(crew) for crew in work.crews]
        self.firsts = [next(i for i in work.firsts(job) if schedule.option[i] != NONE) for job in range(len(work.jobs))]
        self.begins: dict[int, float] = {}

    @staticmethod
    def _empty(line: LineState) -> list[_Booking]:
        return [_Booking(line.free_from, line.free_from, line.family, NONE)]

    def place_in_order(self, jobs: Sequence[int]) -> None:
        begins = [0.0] * _LOOK_BACK
        for job in jobs:
            if job not in self.begins:
                begins.append(self.place_with_awaited(job, min(begins[-_LOOK_BACK:])))

    def place_with_awaited(self, job: int, since: float) -> float:
        """Returns when the first of them begins."""
        missing, stack = {job}, [job]
        while stack:
            awaited = {self.work.tasks[i].job for i in self.work.tasks[self.firsts[stack.pop()]].awaited}
            stack += (new := [other for other in awaited if other not in missing and other not in self.begins])
            missing.update(new)
        for other in sorted(missing):
            if self.stop():
                raise _StoppedError
            self._place(other, since)
        return min(self.begins[other] for other in missing)

    def _place(self, job: int, since: float) -> None:
        work, schedule, first = self.work, self.schedule, self.firsts[job]
        awaited = (schedule.start[arrival] for arrival in schedule.waits_for(work, first, {}))
        ready = 0.0 if work.tasks[first].stand_in else max([since, *awaited])
        for i in work.routes[work.tasks[first].route].tasks:
            held = work.options[schedule.option[i]]
            if held.machine == NONE:
                schedule.start[i] = end = max(ready, held.earliest)
            else:
                alike = [o for o in work.tasks[i].options if work.options[o].ships_like(held)]
                options = [o for o in alike if work.options[o].site == held.site]
                lines = [(o, line) for o in options for line in range(len(self.lines[work.options[o].machine]))]
                end = self._book(i, min(self._first_gap(option, line, ready) for option, line in lines))
            ready = end + schedule.leg(work, i).travel
        self.begins[job] = schedule.start[first]

    def _first_gap(self, index: int, line: int, ready: float) -> _Gap:
        option = self.work.options[index]
        machine, bookings = self.work.machines[option.machine], self.lines[option.machine][line]
        ready, k = max(ready, option.earliest), 1
        while True:
            ready = self._crews_free(option, ready, option.time)
            k = max(k, bisect_right(bookings, (ready, math.inf)))
            while k < len(bookings) and bookings[k].start - max(ready, bookings[k - 1].end) < option.time:
                k += 1
            setup = machine.changeover(bookings[k - 1].family, option.family)[0]
            ready = max(ready, bookings[k - 1].end)
            start = max(ready, machine.hours.changed_over(bookings[k - 1].end, setup))
            start, end = machine.hours.fit(start, option.time, option.pauses)
            if k < len(bookings) and not _is_in_time(machine, option, end, bookings[k]):
                k += 1
            elif (ready := self._crews_free(option, start, end - start)) == start:
                return _Gap(end + setup, index, line, k, start, end)

    def _crews_free(self, option: Option, start: float, length: float) -> float:
        for resource, units in option.needs:
            start = self.crews[resource].first_free(start, length, units)
        return start

    def _book(self, i: int, gap: _Gap) -> float:
        option, schedule = self.work.options[gap.option], self.schedule
        schedule.option[i], schedule.line[i], schedule.start[i] = gap.option, gap.line, gap.start
        self.lines[option.machine][gap.line].insert(gap.position, _Booking(gap.end, gap.start, option.family, i))
        for resource, units in option.needs:
            self.crews[resource].hold(gap.start, gap.end, units)
        return gap.end

    def finished(self) -> Schedule:
        for bookings in (bookings for lines in self.lines for bookings in lines):
            for turn, booking in enumerate(bookings[1:]):
                self.schedule.turn[booking.task] = turn
        return self.schedule


def _is_in_time(machine: Machine, option: Option, end: float, following: _Booking) -> bool:
    setup = machine.changeover(option.family, following.family or "")[0]
    return machine.hours.changed_over(end, setup) <= following.start
