"""The best schedule of a run; or, while there is none, the attempt that came nearest to its deadlines."""

from __future__ import annotations

import math
from typing import NamedTuple

from mfsl.compiler.network.schedule import Schedule
from mfsl.compiler.network.work import Work
from mfsl.runtime.claims import LOG
from mfsl.runtime.incumbent import Incumbent
from mfsl.runtime.network.steady.schedules import is_steady
from mfsl.runtime.network.timing.faults import first_fault
from mfsl.runtime.plan import NoPlanError
from mfsl.runtime.run import Run

_MOST_NAMED = 8
"""Of the jobs that miss their deadlines."""
_DIGITS = 14
"""Of a cost, so that noise in the sums does not replace a plan by its equal."""


class _Breach(NamedTuple):
    """The trips beyond the batches' counts, and the time by which deadlines are missed."""

    excess: float
    missed: float


class BestSchedule(Incumbent[Schedule]):
    """A search may offer a schedule that breaks a count, a deadline or a steady plan. Any other fault is a bug."""

    def __init__(self, work: Work, run: Run) -> None:
        super().__init__(run, self._price)
        self.work = work
        self.nearest: Schedule | None = None
        self._least_breach = _Breach(math.inf, math.inf)

    def _price(self, schedule: Schedule) -> float:
        work = self.work
        if fault := first_fault(work, schedule):
            LOG.error("a search offered a plan in which %s", fault)
            return math.inf
        if work.steady and not is_steady(work, work.steady, schedule):
            return math.inf

        breach = _Breach(schedule.excess_trips(work), sum(schedule.missed_deadlines(work).values()))
        if not any(breach):
            return float(f"{schedule.cost(work):.{_DIGITS}g}")
        with self._lock:
            if breach < self._least_breach:
                self._least_breach = breach
                self.nearest = schedule
        return math.inf

    def why_none(self) -> NoPlanError:
        work = self.work
        missed = self.nearest.missed_deadlines(work) if self.nearest else {}
        if not missed:
            return super().why_none()

        worst = sorted(missed, key=lambda job: -missed[job])
        misses = [f"'{work.jobs[job].name}' by {work.problem.how_long(missed[job] * work.units.time)}" for job in worst]
        if len(misses) > _MOST_NAMED:
            misses[_MOST_NAMED:] = [f"and {len(misses) - _MOST_NAMED:,} more"]
        nearest = f"in the nearest attempt, these miss theirs: {', '.join(misses)}"

        if self.run.bound == math.inf:
            return NoPlanError(f"the problem is infeasible: it is proved that no plan keeps every deadline; {nearest}")
        found = "none that keeps every deadline was found in time, and it is not proved that there is none"
        return NoPlanError(f"{found}; {nearest}; try a longer --time-limit")
