"""The sizes of a network's times and costs, from which the search takes its temperatures."""

from __future__ import annotations

from statistics import fmean

from mfsl.compiler.network.encoding import Encoding
from mfsl.compiler.network.tasks import Work


class Scales:
    """`time` and `rate` are a typical step's time and holding rate. `penalty` outweighs what a trip could save."""

    def __init__(self, work: Work, encoding: Encoding) -> None:
        steps, problem = encoding.steps[: len(work.tasks)], work.problem
        self.time = float(steps["time"].mean()) or float(steps["travel"].mean()) or 1.0
        holding = float(steps["holding"].mean())
        lateness = float(steps["tardiness"][steps["last"]].mean()) + problem.flow_weight + problem.makespan_weight / 7
        fares = [work.fare(lane, kind) for lane, kinds in enumerate(work.lane_kinds) for kind in kinds]
        tolls = [task.toll for task in work.tasks] if len(work.options) > len(work.jobs) else []
        self.rate = holding or lateness or 1e-9
        self.holds, self.is_job_shop = bool(holding), not (holding or fares)
        self._parts = [
            part for part in (holding * self.time, lateness * self.time, 0.3 * fmean(fares or tolls or [0])) if part
        ]
        rates = float(steps["holding"].sum() + steps["tardiness"].sum()) + problem.flow_weight * len(work.jobs)
        self.penalty = (
            1 + 4 * max(fares, default=0.0) + (rates + problem.makespan_weight) * min(work.horizon, 30 * self.time)
        )

    def temperatures(self, *, hotter: bool = False) -> tuple[float, float, float]:
        """Where a round starts, where its slow cooling ends, and where a last quench ends.

        Networks with many busy factories do better `hotter`, and those with one bottleneck worse.
        """
        scale = sum(self._parts) or 1.0
        hot, warm = (1.6, 0.3) if self.is_job_shop else (0.9, 0.19) if hotter else (0.55, 0.1)
        finest = max(scale / 300, min(self._parts, default=1.0))
        return hot * scale, warm * min(scale, 6 * finest), 0.12 * finest
