"""What every method of solving a network is handed."""

from __future__ import annotations

import time
from dataclasses import dataclass

from mfsl.compiler.network.schedule import Schedule
from mfsl.compiler.network.work import Work
from mfsl.runtime.network import remits
from mfsl.runtime.network.best import BestSchedule
from mfsl.runtime.network.bounds.prover import Prover
from mfsl.runtime.network.budget import Budget
from mfsl.runtime.network.first_plans import FirstPlans
from mfsl.runtime.network.scales import Scales
from mfsl.runtime.network.start.counts import within_counts
from mfsl.runtime.network.start.dominance import merge_dominated
from mfsl.runtime.network.timing.cheapest import best_timing
from mfsl.runtime.run import Run

_DEADLINES_SHARE = 0.5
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
    firsts: FirstPlans
    earlier: Schedule | None

    @property
    def first(self) -> Schedule:
        return self.firsts.best

    def polish(self, schedule: Schedule) -> Schedule | None:
        """`schedule` with its best timing."""
        return best_timing(self.work, schedule, self.budget.until if len(self.work.tasks) <= _TIMED_ON_THE_WAY else 0.0)

    def finish(self) -> Schedule:
        best, until = self.best.best(), self.budget.last_timing()
        return best if until is None else best_timing(self.work, best, until) or best


def begin(work: Work, run: Run, scales: Scales | None = None, earlier: Schedule | None = None) -> Search:
    """A search with its plain bounds proved and its first plans offered. It needs no compiled kernel."""
    remits.EARLIEST_TIMING.require(work)
    remits.DISPATCH.require(work)
    run.money, scales = work.units.money, scales or Scales(work)
    best, prover = BestSchedule(work, run), Prover(work, run)
    best.offer(earlier and within_counts(work, earlier), rank=-1)

    began = time.monotonic()
    firsts = FirstPlans(work, scales)
    best.offer(merge_dominated(work, firsts.by_worth))
    budget = Budget(run, len(work.tasks), time.monotonic() - began)

    firsts.try_planners_rules(run.over)
    if not (firsts.keeps_deadlines or best.solution or run.over() or prover.misses_a_deadline()):
        firsts.try_for_deadlines(budget.stop_after(_DEADLINES_SHARE))
    if firsts.best is not firsts.by_worth:
        best.offer(merge_dominated(work, firsts.best))
    return Search(work, run, scales, budget, best, prover, firsts, earlier)
