"""What every method of solving a network is handed."""

from __future__ import annotations

import time
from dataclasses import dataclass

from mfsl.compiler.network.schedule import Schedule
from mfsl.compiler.network.work import Work
from mfsl.runtime.network.best import BestSchedule
from mfsl.runtime.network.bounds.prover import Prover
from mfsl.runtime.network.budget import Budget
from mfsl.runtime.network.scales import Scales
from mfsl.runtime.network.start.choices import Chooser
from mfsl.runtime.network.start.counts import within_counts
from mfsl.runtime.network.start.dominance import merge_dominated
from mfsl.runtime.network.start.rules import Rules
from mfsl.runtime.network.steady.schedules import steadied
from mfsl.runtime.network.timing.cheapest import best_timing
from mfsl.runtime.run import Run

_LEAD, _JOBS_A_LEAD = 5, 300
"""In the first plan a job begins so many typical steps before it must, and one more for every so many jobs."""
_TIMED_ON_THE_WAY = 2_000
"""A plan of more tasks gets the linear program only at the end of the run."""


@dataclass(frozen=True)
class Search:
    """`first` is a dispatch rule's plan, and `earlier` the one that the run was given. Either may break a limit."""

    work: Work
    run: Run
    scales: Scales
    budget: Budget
    best: BestSchedule
    prover: Prover
    rules: Rules
    first: Schedule
    earlier: Schedule | None

    def polish(self, schedule: Schedule) -> Schedule | None:
        """`schedule` with its best timing."""
        return best_timing(self.work, schedule, self.budget.until if len(self.work.tasks) <= _TIMED_ON_THE_WAY else 0.0)

    def finish(self) -> Schedule:
        best, until = self.best.best(), self.budget.last_timing()
        return best if until is None else best_timing(self.work, best, until) or best


def begin(work: Work, run: Run, scales: Scales | None = None, earlier: Schedule | None = None) -> Search:
    """A search with its plain bounds proved and its first plans offered. It needs no compiled kernel."""
    run.money, scales = work.units.money, scales or Scales(work)
    best, prover = BestSchedule(work, run), Prover(work, run)
    best.offer(earlier and within_counts(work, earlier), rank=-1)
    began = time.monotonic()
    rules = Rules(work, within_counts(work, Chooser(work, scales).schedule()))
    lead = scales.time * (_LEAD + len(work.jobs) / _JOBS_A_LEAD)
    first = steadied(work, rules.by_worth(lead))
    best.offer(merge_dominated(work, first))
    budget = Budget(run, len(work.tasks), time.monotonic() - began)
    if best.solution is None and work.has_deadlines:
        best.offer(first := steadied(work, rules.job_by_job(lead)))
    return Search(work, run, scales, budget, best, prover, rules, first, earlier)
