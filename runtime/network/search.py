"""What the network variants share: start plans, the best plan, and the bounds."""

from __future__ import annotations

import math
import time
from collections import Counter
from functools import cached_property, partial
from typing import TYPE_CHECKING

from mfsl.compiler.network.encoding import encode
from mfsl.compiler.network.schedule import Schedule
from mfsl.compiler.network.tasks import Work
from mfsl.runtime.incumbent import Incumbent
from mfsl.runtime.network import dispatch
from mfsl.runtime.network.bounds import Bounds
from mfsl.runtime.network.dominance import merge_dominated
from mfsl.runtime.network.scales import Scales
from mfsl.runtime.network.timing import best_timing
from mfsl.runtime.run import Run

if TYPE_CHECKING:
    from mfsl.runtime.network.searcher import Searcher

_TIMING_SECONDS, _DELIVERY_SECONDS = 9e-5, 4e-5
"""For each task: the last linear program; and the verifier, the plan file and the summary."""
_CELLS_A_SECOND = 120_000
"""Tasks times cells in the bound's finest grid, for each second of the run."""
_TABU_TASKS = (40, 4_500)
_START_HOLDING = 0.4
_LEADS = (6, 15, 40, 2)
"""How many typical steps before its priced start a job may begin, in the start plans that are tried."""


class Search:
    """`until` is when searching must end, to leave time for the finish."""

    def __init__(self, work: Work, run: Run, warm: list[Schedule]) -> None:
        self.work, self.run, self.encoding = work, run, encode(work)
        self.scales = Scales(work, self.encoding)
        self.incumbent: Incumbent[Schedule] = Incumbent(run, self._price)
        self.bounds = Bounds(work, run)
        self.warm = warm
        for schedule in warm:
            self.incumbent.offer(schedule, rank=-1)
        self.start = dispatch.by_worth(work, self.scales.time * (5 + len(work.jobs) / 300))
        self.incumbent.offer(merge_dominated(work, self.start))
        self._delivery = _DELIVERY_SECONDS * len(work.tasks)
        self._reserve = self._delivery + min(0.15 * run.settings.seconds, 0.02 + _TIMING_SECONDS * len(work.tasks))

    @property
    def until(self) -> float:
        return self.run.deadline - self._reserve

    @cached_property
    def suits_tabu(self) -> bool:
        """Whether this is a plain job shop that pays for its makespan alone."""
        work, tasks = self.work, len(self.work.tasks)
        plain = all(factory.lines == 1 and not factory.down for factory in work.problem.factories)
        by_makespan = bool(work.problem.makespan_weight) and self.scales.is_job_shop and not self.bounds.prices_time
        return plain and by_makespan and len(work.options) == len(work.jobs) and _TABU_TASKS[0] < tasks < _TABU_TASKS[1]

    def _price(self, schedule: Schedule) -> float:
        work, shipments = self.work, schedule.shipments(self.work)
        trips = Counter(schedule.kind[leader] for leader in shipments)
        fit = all(self._can_travel(schedule, loads) for loads in shipments.values() if len(loads) > 1)
        # Rounded, so that noise in the sums does not replace a plan by its equal.
        cost = float(f"{schedule.cost(work):.12g}")
        return cost if fit and all(count <= work.counts[kind] for kind, count in trips.items()) else math.inf

    def _can_travel(self, schedule: Schedule, loads: list[int]) -> bool:
        tasks, start, lane = self.work.tasks, schedule.start, self.work.tasks[loads[0]].lane
        arrives = max(start[i] + tasks[i].time + tasks[i].travel for i in loads)
        in_time = arrives <= min(start[i + 1] for i in loads) + 1e-7 + 1e-12 * arrives
        return in_time and schedule.kind[loads[0]] in self.work.kinds(lane, sum(tasks[i].volume for i in loads))

    def polish(self, schedule: Schedule) -> Schedule | None:
        """`schedule` with its best timing."""
        return best_timing(self.work, schedule, self.until if len(self.work.tasks) <= 2_000 else 0.0)

    def finish(self) -> Schedule:
        best = self.incumbent.best()
        if time.monotonic() + self._delivery > self.run.deadline + 1.0:
            return best
        until = max(0.0 if self.run.interrupted else self.run.deadline - self._delivery, time.monotonic() + 0.3)
        return best_timing(self.work, best, until) or best

    def searcher(self, *identity: int) -> Searcher:
        from mfsl.runtime.jit import seed_state
        from mfsl.runtime.network.searcher import Searcher

        return Searcher(self.work, self.encoding, self.scales, seed_state(self.run.settings.seed, *identity))

    def _stop_at(self, share: float) -> partial[bool]:
        return partial(self.run.over, math.inf if self.run.settings.moves else min(self.until, self.run.until(share)))

    def prepare(self) -> None:
        """Load the kernels, price the factories' time coarsely, and take the best of several start plans."""
        from mfsl.runtime.jit import prepare
        from mfsl.runtime.network.lagrangian import Relaxation
        from mfsl.runtime.network.searcher import first_calls

        work, run = self.work, self.run
        prepare(run, partial(first_calls, self.encoding))
        if self.suits_tabu:
            prepare(run, lambda: self.searcher().tabu_search(0, 1))
        span = max(start + task.tail for start, task in zip(self.start.start, work.tasks, strict=True))
        self.relaxation = relaxation = Relaxation(work, self.encoding, 1.1 * span, 1.3 * self.start.cost(work))
        seconds = min(run.settings.seconds, 60.0) if not run.settings.moves else 10.0
        self.widths = relaxation.widths(_CELLS_A_SECOND * seconds)
        stop, searcher = self._stop_at(0.15), self.searcher()

        def cost(schedule: Schedule) -> float:
            searcher.load(schedule)
            return searcher.cost

        starts = [dispatch.by_slack(work, lead * self.scales.time) for lead in (math.inf, _LEADS[0]) if not stop()]
        if self.bounds.prices_time:
            relaxation.reprice(_START_HOLDING, self.bounds.volume_prices.prices)
            for width in self.widths[:-1] or self.widths:
                if not stop():
                    relaxation.improve(width, stop, 120)
            stop = self._stop_at(0.05)
            options = [max(found, key=lambda o: relaxation.shares[work.options[o].first]) for found in work.job_options]
            begins, urgency = relaxation.starts[[work.options[o].first for o in options]], relaxation.starts.tolist()
            for lead in _LEADS:
                if not stop():
                    starts.append(
                        dispatch.dispatch(work, options, urgency, (begins - lead * self.scales.time).tolist())
                    )
        if starts:
            self.start = min([self.start, *starts], key=cost)
            cost(self.start)
            self.incumbent.offer(merge_dominated(work, searcher.best()))

    def bound(self, share: float) -> None:
        """Raise the capacity bound for up to this share of the time left."""
        if not self.run.over(self.until):
            self.bounds.capacity(self.relaxation, self.widths[-2:], self._stop_at(share), self._stop_at(share / 2))
