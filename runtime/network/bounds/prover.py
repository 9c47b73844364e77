"""The bounds that need no compiled kernel: each job alone, each bottleneck, and the papers' two levels apart."""

from __future__ import annotations

import math
import time

from mfsl.compiler.network.least import least_route_costs
from mfsl.compiler.network.work import Work
from mfsl.runtime.network import remits
from mfsl.runtime.network.bounds.bottlenecks import least_overrun
from mfsl.runtime.network.bounds.changeovers import least_changeover_cost
from mfsl.runtime.network.bounds.grain import makespan_grain
from mfsl.runtime.network.bounds.groups import machine_groups
from mfsl.runtime.network.bounds.packing import by_volume, unpriced
from mfsl.runtime.run import Run
from mfsl.runtime.worker import Send, isolated

_PAPERS = "scheduling + packing"
_MIP_OPTIONS = 120
"""With more, the MIPs of the two levels prove nothing in time."""
_NODES_WITH_MOVES = 200
_SURELY_LATE = 1e-6


class Prover:
    """Proves the plain bound as it is made.

    `settled` bounds the constant, the makespan and the changeovers; `alone` what jobs pay if none waits for another;
    and `least_fees` the fares and the changeovers.
    """

    def __init__(self, work: Work, run: Run) -> None:
        self.work, self.run = work, run
        needs_groups = work.makespan_weight or work.has_changeovers or work.has_deadlines
        self.groups = machine_groups(work) if needs_groups else []
        changeovers = least_changeover_cost(work, self.groups) if remits.CHANGEOVERS.covers(work) else 0.0
        self.grain = makespan_grain(work) if work.makespan_weight else 0.0
        self.plain_makespan = self._plain_makespan() if work.makespan_weight else 0.0
        self.settled = work.constant + changeovers + work.makespan_weight * self.plain_makespan
        self.alone = self._alone() if remits.JOBS_ALONE.covers(work) else 0.0
        self.volume_prices = by_volume(work) if remits.PACKING.covers(work) else unpriced(work)
        self._parts = {"scheduling": self.settled + self.alone, "packing": self.volume_prices.least(work)}
        self.least_fees = changeovers + self.volume_prices.least(work, tolls=False)
        run.proves(_PAPERS, sum(self._parts.values()))

    def _alone(self) -> float:
        work = self.work
        on_the_road = least_route_costs(work, tolls=False)
        return sum(
            min(work.job_cost(index, work.routes[route].completion) + on_the_road[route] for route in job.routes)
            for index, job in enumerate(work.jobs)
        )

    def _plain_makespan(self) -> float:
        if not remits.BOTTLENECKS.covers(self.work):
            return max(self.work.least_makespan, 0.0)
        makespan = least_overrun(self.work, self.groups, [0.0] * len(self.work.jobs))
        if self.grain:
            makespan = math.ceil(makespan / self.grain - _SURELY_LATE) * self.grain
        return max(self.work.least_makespan, makespan)

    def proves_makespan(self, name: str, makespan: float) -> None:
        """The plain bound, with this makespan in place of its own."""
        gain = self.work.makespan_weight * (makespan - self.plain_makespan)
        self.run.proves(name, self.settled + gain + self.alone + self.volume_prices.least(self.work))

    def misses_a_deadline(self) -> bool:
        """Whether that is certain from the work on the bottlenecks."""
        work = self.work
        if not (work.has_deadlines and remits.BOTTLENECKS.covers(work)):
            return False
        return least_overrun(work, self.groups, [job.deadline for job in work.jobs]) > _SURELY_LATE

    def papers(self, until: float, solver: str = "highs", *, to_the_end: bool = False) -> None:
        """The papers' bound: the best schedule with no batches, plus the best packing with no timing."""
        if len(self.work.options) <= _MIP_OPTIONS and remits.TWO_LEVELS.covers(self.work):
            job = self.work, solver, until, _NODES_WITH_MOVES if self.run.settings.moves else None
            for part, bound in isolated(self.run, until, _levels_apart, *job, to_the_end=to_the_end):
                self._parts[part] = max(self._parts[part], bound)
                self.run.proves(_PAPERS, sum(self._parts.values()))


def _levels_apart(send: Send, work: Work, solver: str, until: float, nodes: int | None) -> None:
    from mfsl.compiler.network.model.milp import NetworkModel
    from mfsl.compiler.network.model.scope import whole
    from mfsl.runtime import mip

    packing = mip.solve(
        NetworkModel(work, whole(work, timing=False)), solver, (time.monotonic() + until) / 2, nodes=nodes
    )
    send(("packing", packing.bound - work.constant))
    if packing.bound < math.inf:
        send(
            ("scheduling", mip.solve(NetworkModel(work, whole(work, batching=False)), solver, until, nodes=nodes).bound)
        )
