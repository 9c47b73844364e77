"""The best schedule of a run; or, while there is none, the attempt that came nearest to its limits."""

from __future__ import annotations

import math
from typing import NamedTuple

from mfsl.compiler.network.schedule import Schedule
from mfsl.compiler.network.work import Work
from mfsl.runtime.claims import LOG
from mfsl.runtime.incumbent import Incumbent
from mfsl.runtime.network.misses import misses
from mfsl.runtime.network.steady.schedules import is_steady
from mfsl.runtime.network.timing.faults import first_fault
from mfsl.runtime.plan import NoPlanError
from mfsl.runtime.run import Run

_DIGITS = 14
"""Of a cost, so that noise in the sums does not replace a plan by its equal."""


class _Breach(NamedTuple):
    """The trips beyond the batches' counts, and the time by which deadlines, pins and waits are missed."""

    excess: float
    missed: float


class BestSchedule(Incumbent[Schedule]):
    """A search may offer a schedule that breaks a count, a limit in time or a steady plan. All else is a bug."""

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

        breach = _Breach(schedule.excess_trips(work), schedule.overrun(work))
        if not any(breach):
            return float(f"{schedule.cost(work):.{_DIGITS}g}")
        with self._lock:
            if breach < self._least_breach:
                self._least_breach = breach
                self.nearest = schedule
        return math.inf

    def why_none(self) -> NoPlanError:
        broken = misses(self.work, self.nearest) if self.nearest else []
        if not broken:
            return super().why_none()

        *others, last = _limits_in(self.work)
        rules = f"{', '.join(others)} and {last}" if others else last
        nearest = f"in the nearest attempt, {'; '.join(broken)}"
        if self.run.bound == math.inf:
            return NoPlanError(f"the problem is infeasible: it is proved that no plan keeps every {rules}; {nearest}")
        found = f"none that keeps every {rules} was found in time, and it is not proved that there is none"
        return NoPlanError(f"{found}; {nearest}; try a longer --time-limit")


def _limits_in(work: Work) -> list[str]:
    """Another attempt might break any of them, so a proof is only of them all together."""
    has_waits = any(option.max_wait is not None for job in work.problem.jobs for option in job.options())
    uses = {"deadline": work.has_deadlines, "pin": bool(work.problem.pins), "max_wait": has_waits}
    return [name for name, is_used in uses.items() if is_used]
