"""How late the last job must be, from the work that only a few machines, or one crew, can do.

Each job has a date, and the *overrun* is the most by which any job is complete after its date.
"""

from __future__ import annotations

import heapq
import math
from collections import defaultdict
from collections.abc import Sequence

from mfsl.compiler.network.work import Work
from mfsl.runtime.network.bounds.changeovers import unavoidable_changeovers
from mfsl.runtime.network.bounds.jackson import Piece, preemptive_ends
from mfsl.runtime.network.bounds.joint_clock import JointClock
from mfsl.runtime.network.bounds.machine_sets import MachineSet
from mfsl.runtime.network.bounds.parameters import PLAIN_BOUNDS


def least_overrun(work: Work, sets: list[MachineSet], dates: Sequence[float]) -> float:
    """Some job is complete at least this long after its date. With dates of 0, that is the makespan."""
    tails = _Tails(work, dates)
    bounds = [_of_jobs_alone(work, tails)]
    bounds += [_of_machines(work, machine_set, tails) for machine_set in sets]
    bounds += [_of_crew(len(work.crews[crew]), amounts, tails) for crew, amounts in _crew_work(work).items()]
    return max(bounds)


class _Tails:
    """For each job, the least overrun if it were complete at time 0. The jobs that wait for it count too."""

    def __init__(self, work: Work, dates: Sequence[float]) -> None:
        self.work = work
        self.of_jobs = [-date for date in dates]
        for job in reversed(range(len(dates))):
            shortest = min(work.tasks[first].tail for first in work.firsts(job))
            for awaited in work.awaited_jobs(job):
                self.of_jobs[awaited] = max(self.of_jobs[awaited], self.of_jobs[job] + shortest)

    def is_dated(self, i: int) -> bool:
        """Whether task `i` has any date to overrun."""
        return self.of_jobs[self.work.tasks[i].job] > -math.inf

    def piece(self, i: int) -> Piece:
        """Task `i`: its earliest start, its least time, and the least overrun if it ended at time 0."""
        work = self.work
        task = work.tasks[i]
        rest = task.crossing.least_travel
        if not task.last:
            rest += work.tasks[task.successor].tail

        time = min(work.options[option].time for option in task.options)
        return Piece(head=task.earliest, time=time, tail=rest + self.of_jobs[task.job])


def _of_jobs_alone(work: Work, tails: _Tails) -> float:
    completions = [min(work.routes[route].completion for route in job.routes) for job in work.jobs]
    return max(completion + tail for completion, tail in zip(completions, tails.of_jobs, strict=True))


def _of_machines(work: Work, machine_set: MachineSet, tails: _Tails) -> float:
    dated = [i for i in machine_set.tasks if tails.is_dated(i)]
    if not dated:
        return -math.inf

    pieces = [tails.piece(i) for i in dated]
    clock = JointClock([work.machines[machine] for machine in machine_set.machines])
    bound = _preemptive(pieces, clock)
    if work.has_changeovers:
        changeovers = unavoidable_changeovers(work, machine_set._replace(tasks=dated), priced=False)
        bound = max(bound, _with_changeovers(pieces, changeovers, clock))
    return bound


def _preemptive(pieces: list[Piece], clock: JointClock) -> float:
    """With the lines as one faster line, on a clock that stops when they do."""
    on_the_clock = [piece._replace(head=clock.worked(piece.head)) for piece in pieces if piece.time]
    ends = list(preemptive_ends(on_the_clock))

    if not clock.is_uniform and len(ends) > PLAIN_BOUNDS.most_dated_ends:
        pace = clock.when(ends[-1].time) / ends[-1].time
        ends = heapq.nlargest(PLAIN_BOUNDS.most_dated_ends, ends, key=lambda end: end.time * pace + end.tail)
    return max((clock.when(end.time) + end.tail for end in ends), default=-math.inf)


def _with_changeovers(pieces: list[Piece], changeovers: list[float], clock: JointClock) -> float:
    """All the work and the changeovers, of which each line's first may be made before any job has arrived."""
    changeovers = sorted(changeovers)
    first_arrival = clock.worked(min(piece.head for piece in pieces))
    after_arrival = sum(changeovers[: -len(clock.lines)])

    total = sum(piece.time for piece in pieces) + max(sum(changeovers), first_arrival + after_arrival)
    if not total:
        return -math.inf
    return clock.when(total) + min(piece.tail for piece in pieces)


def _crew_work(work: Work) -> dict[int, dict[int, float]]:
    """By resource and task: the least units times time that the task needs of it, wherever it runs."""
    if not work.has_crews:
        return {}

    found: dict[int, dict[int, float]] = defaultdict(dict)
    for i, task in enumerate(work.tasks):
        if work.is_certain(i):
            options = [work.options[option] for option in task.options]
            for resource, _ in options[0].needs:
                found[resource][i] = min(option.time * dict(option.needs).get(resource, 0) for option in options)
    return found


def _of_crew(units: int, amounts: dict[int, float], tails: _Tails) -> float:
    """With its units as one faster unit."""
    pieces = [tails.piece(i)._replace(time=amount / units) for i, amount in amounts.items() if tails.is_dated(i)]
    return max((end.time + end.tail for end in preemptive_ends(pieces)), default=-math.inf)
