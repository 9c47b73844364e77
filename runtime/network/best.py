"""The best schedule of a run; or, while there is none, the attempt that came nearest to its deadlines."""

from __future__ import annotations

import math
from collections import Counter

from mfsl.compiler.network.schedule import Schedule
from mfsl.compiler.network.work import Work
from mfsl.runtime.incumbent import Incumbent
from mfsl.runtime.network.steady.schedules import is_steady
from mfsl.runtime.plan import NoPlanError
from mfsl.runtime.run import Run

_MOST_NAMED = 8


class BestSchedule(Incumbent[Schedule]):
    """It is offered schedules whose times keep the rules, and checks their batches, deadlines and steadiness."""

    def __init__(self, work: Work, run: Run) -> None:
        super().__init__(run, self._price)
        self.work = work
        self._nearest: tuple[tuple[float, float], Schedule | None] = (math.inf, math.inf), None

    @property
    def nearest(self) -> Schedule | None:
        return self._nearest[1]

    def _price(self, schedule: Schedule) -> float:
        work, shipments = self.work, schedule.shipments(self.work)
        trips = Counter(schedule.kind[leader] for leader in shipments)
        excess = sum(max(0.0, count - work.counts[kind]) for kind, count in trips.items())
        if not all(self._fits(schedule, loads) for loads in shipments.values() if len(loads) > 1):
            return math.inf
        if work.steady and not is_steady(work, work.steady, schedule):
            return math.inf
        if (missed := schedule.missed_deadlines(work)) or excess:
            self._nearest = min(
                self._nearest, ((excess, sum(missed.values())), schedule), key=lambda attempt: attempt[0]
            )
            return math.inf
        return float(f"{schedule.cost(work):.14g}")  # so that noise in the sums does not replace a plan by its equal

    def _fits(self, schedule: Schedule, loads: list[int]) -> bool:
        volume = sum(self.work.options[schedule.option[i]].volume for i in loads)
        return schedule.kind[loads[0]] in self.work.kinds(schedule.leg(self.work, loads[0]).lane, volume)

    def why_none(self) -> NoPlanError:
        if not (missed := self.nearest and self.nearest.missed_deadlines(self.work)):
            return super().why_none()
        work, worst = self.work, sorted(missed, key=lambda job: -missed[job])
        misses = [f"'{work.jobs[job].name}' by {work.problem.how_long(missed[job] * work.units.time)}" for job in worst]
        if len(misses) > _MOST_NAMED:
            misses[_MOST_NAMED:] = [f"and {len(misses) - _MOST_NAMED:,} more"]
        nearest = f"in the nearest attempt, these miss theirs: {', '.join(misses)}"
        if self.run.bound == math.inf:
            return NoPlanError(f"the problem is infeasible: it is proved that no plan keeps every deadline; {nearest}")
        found = "none that keeps every deadline was found in time, and it is not proved that there is none"
        return NoPlanError(f"{found}; {nearest}; try a longer --time-limit")
