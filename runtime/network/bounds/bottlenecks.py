"""How late the last job must be, from the work that only a few machines, or one crew, can do."""

from __future__ import annotations

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mfsl.compiler.network.machines import Machine
from mfsl.compiler.network.work import Work
from mfsl.runtime.network.bounds.changeovers import unavoidable_changeovers
from mfsl.runtime.network.bounds.groups import Group

_HALVINGS = 60
_MOST_CANDIDATES = 12
"""Where machines have different hours, each end that is turned into a date takes a search, so only so many are."""


class _Piece(NamedTuple):
    """A task: its earliest start, its least time, and the least overrun of a date if it ended at time 0."""

    head: float
    time: float
    tail: float


def least_overrun(work: Work, groups: list[Group], dates: Sequence[float]) -> float:
    """Some job is complete at least this long after its date. With dates of 0, that is the makespan."""
    beyond = [-date for date in dates]
    for job in reversed(range(len(beyond))):
        firsts = [work.tasks[first] for first in work.firsts(job)]
        for arrival in firsts[0].awaited:
            awaited = work.tasks[arrival].job
            beyond[awaited] = max(beyond[awaited], beyond[job] + min(task.tail for task in firsts))
    bound = max(
        min(work.routes[r].completion for r in job.routes) + rest for job, rest in zip(work.jobs, beyond, strict=True)
    )

    def piece(i: int) -> _Piece:
        task, options = work.tasks[i], [work.options[option] for option in work.tasks[i].options]
        rest = task.crossing.least_travel + (0.0 if task.last else work.tasks[task.successor].tail)
        return _Piece(task.earliest, min(option.time for option in options), rest + beyond[task.job])

    for group in groups:
        dated = [i for i in group.tasks if beyond[work.tasks[i].job] > -math.inf]
        if dated:
            pieces, clock = [piece(i) for i in dated], _Clock([work.machines[machine] for machine in group.machines])
            bound = max(bound, _preemptive(pieces, clock))
            if work.has_changeovers:
                bound = max(bound, _with_changeovers(work, Group(group.machines, dated), pieces, clock))
    for resource, needed in _crew_work(work).items():
        pieces = [piece(i)._replace(time=amount) for i, amount in needed if beyond[work.tasks[i].job] > -math.inf]
        ends = _ends([(head, time / len(work.crews[resource]), tail) for head, time, tail in pieces])
        bound = max([bound, *(end + tail for end, tail in ends)])
    return bound


def _crew_work(work: Work) -> dict[int, list[tuple[int, float]]]:
    """By resource: the tasks that need it wherever they run, each with its least units times time."""
    found = defaultdict(list)
    for i, task in enumerate(work.tasks) if work.has_crews else ():
        options = [work.options[option] for option in task.options]
        for resource, _ in options[0].needs if work.is_certain(i) else ():
            found[resource].append((i, min(option.time * dict(option.needs).get(resource, 0) for option in options)))
    return found


class _Clock:
    """Counts the time that the lines of some machines can work, all together, from when each is free."""

    def __init__(self, machines: list[Machine]) -> None:
        self.lines = [(machine.hours, line.free_from) for machine in machines for line in machine.lines]
        self.is_uniform = len(set(self.lines)) == 1

    def worked(self, time: float) -> float:
        if self.is_uniform:
            hours, free = self.lines[0]
            return len(self.lines) * max(0.0, time - free if hours.always else hours.usable.between(free, time))
        return sum(max(0.0, hours.usable.between(free, time)) for hours, free in self.lines)

    def when(self, worked: float) -> float:
        """A time before which less has been worked."""
        hours, free = self.lines[0]
        if self.is_uniform:
            return hours.changed_over(free, worked / len(self.lines) * (1 - 1e-13))
        low, high = min(free for _, free in self.lines), hours.changed_over(free, worked)
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            low, high = (middle, high) if self.worked(middle) < worked * (1 - 1e-12) else (low, middle)
        return low


def _ends(pieces: Sequence[tuple[float, float, float]]) -> Iterator[tuple[float, float]]:
    """Jackson's rule, which may interrupt a piece for one with a longer tail: each piece's end, and its tail."""
    arrivals, waiting = sorted(pieces, reverse=True), list[tuple[float, float]]()
    time = -math.inf
    while arrivals or waiting:
        if not waiting:
            time = max(time, arrivals[-1][0])
        while arrivals and arrivals[-1][0] <= time:
            _, left, tail = arrivals.pop()
            heapq.heappush(waiting, (-tail, left))
        urgency, left = heapq.heappop(waiting)
        if arrivals and time + left > arrivals[-1][0]:
            heapq.heappush(waiting, (urgency, left - (arrivals[-1][0] - time)))
            time = arrivals[-1][0]
        else:
            time += left
            yield time, -urgency


def _preemptive(pieces: list[_Piece], clock: _Clock) -> float:
    """With the lines as one faster line, on a clock that stops when they do."""
    ends = list(_ends([(clock.worked(head), time, tail) for head, time, tail in pieces if time]))
    if not clock.is_uniform and len(ends) > _MOST_CANDIDATES:
        pace = clock.when(ends[-1][0]) / ends[-1][0]
        ends = heapq.nlargest(_MOST_CANDIDATES, ends, key=lambda end: end[0] * pace + end[1])
    return max((clock.when(end) + tail for end, tail in ends), default=-math.inf)


def _with_changeovers(work: Work, group: Group, pieces: list[_Piece], clock: _Clock) -> float:
    """All the work and the changeovers, of which each line's first may be made before any job has arrived."""
    times = sorted(unavoidable_changeovers(work, group, priced=False))
    worked = sum(piece.time for piece in pieces)
    later = clock.worked(min(piece.head for piece in pieces)) + sum(times[: -len(clock.lines)])
    total = worked + max(sum(times), later)
    return clock.when(total) + min(piece.tail for piece in pieces) if total else -math.inf
