"""Looks for any plan that keeps the deadlines, in a simpler problem that has no other cost of time."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import cycle

from mfsl.compiler.network.work import Work
from mfsl.runtime.cooling import cool, rounds
from mfsl.runtime.network.annealing.annealer import Annealer, Annealers
from mfsl.runtime.network.annealing.move_mix import integrated
from mfsl.runtime.network.annealing.parameters import DEADLINES
from mfsl.runtime.network.scales import Scales
from mfsl.runtime.network.search import Search


class _FoundError(Exception):
    """Ends the cooling."""


def _with_deadlines_as_due_dates(work: Work, rate: float) -> Work:
    """Its tasks and options have the same numbers, so its schedules are those of `work` too."""
    jobs = [
        job._replace(due=job.deadline, tardiness=rate if job.deadline < math.inf else 0.0, deadline=math.inf, flow=0.0)
        for job in work.jobs
    ]
    options = [option._replace(holding=0.0) for option in work.options]
    return replace(work, jobs=jobs, options=options, makespan_weight=0.0)


class DeadlineSearch:
    """With the real costs, a plan that is hot enough to mend its misses drifts far from its deadlines."""

    def __init__(self, search: Search) -> None:
        self.search = search
        scales = search.scales
        rate = DEADLINES.outweighs * (1 + scales.fare + scales.changeover + scales.premium) / scales.time
        self.a_steps_miss = rate * scales.time

        work = _with_deadlines_as_due_dates(search.work, rate)
        span = max(search.first.completions(work))
        self.annealers = Annealers(work, Scales(work), span, search.run.settings.seed)
        self.mix = integrated(work, self.annealers.scales, holding_back=False)

    def look(self, index: int, until: float) -> None:
        """One thread's search, until the run has a plan. Each round goes on from the last, with another heat."""
        search = self.search
        annealer = self.annealers.new(index)
        schedule = search.best.nearest or search.first
        heats = cycle(DEADLINES.heats[index % 2 :] + DEADLINES.heats[: index % 2])
        length = DEADLINES.moves_a_task * len(search.work.tasks)

        with suppress(_FoundError):
            for moves in rounds(search.run, length, length, until):
                annealer.load(schedule)
                hot = next(heats) * self.a_steps_miss
                cool(search.run, partial(self._burst, annealer), hot, DEADLINES.cooling * hot, moves, until)
                schedule = annealer.best()
                search.best.offer(schedule)

    def _burst(self, annealer: Annealer, count: int, temperature: float) -> None:
        annealer.anneal(self.mix, count, temperature)
        if annealer.lateness < DEADLINES.no_miss * self.a_steps_miss:
            annealer.forget_best()
            self.search.best.offer(annealer.best())
        if self.search.best.solution:
            raise _FoundError
