"""What the network variants share: start plans, the best plan, bounds, and the integrated annealing."""

from __future__ import annotations

import math
import time
from collections import Counter
from functools import partial
from typing import TYPE_CHECKING

from mfsl.compiler.network.encoding import encode
from mfsl.compiler.network.schedule import Schedule
from mfsl.compiler.network.tasks import Work
from mfsl.runtime.cooling import cool, rounds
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
        span = max(start + task.tail for start, task in zip(self.start.start, work.tasks, strict=True))
        self.relaxation = relaxation = Relaxation(work, self.encoding, 1.1 * span, self.start.cost(work))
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

    def anneal(self, index: int, until: float, *, until_feasible: bool = False) -> None:
        """One thread's integrated search: rounds of cooling, each from the start plan or from the thread's best."""
        from mfsl.runtime.network.menus import integrated

        run, work, tasks = self.run, self.work, len(self.work.tasks)
        searcher, best, least = self.searcher(index), None, math.inf
        if self.warm:
            best = min(self.warm, key=lambda schedule: schedule.cost(work))
        job_shop = self.scales.is_job_shop and not work.problem.makespan_weight
        longest = (20 if job_shop else 150 if self.scales.is_job_shop else 60) * tasks**2 + 2_000
        speed = 1e9 / (900 + 4 * min(tasks, searcher.window or tasks))  # moves a second, roughly
        first = min(longest, 30 * tasks + 2_000) if tasks <= 120 or until_feasible else longest

        def burst(count: int, temperature: float) -> None:
            searcher.anneal(choices, count, temperature)
            run.glimpse(searcher.best_cost if searcher.best_cost < self.incumbent.cost < math.inf else math.inf)

        for number, moves in enumerate(rounds(run, first, longest, until), index):
            affordable = moves if run.settings.moves else min(moves, speed * (until - time.monotonic()))
            hot = self.scales.hot(max(1.0, affordable) / tasks)
            cold = self.scales.cold(hot)
            again = best is not None and (number % 3 == 2 or affordable < longest / 4 or number == index)
            holding_back = tasks <= 120 and number % 2 == 1
            choices = integrated(work, self.scales, holding_back=holding_back)
            searcher.load(best if best is not None and again else self.start, anchored=holding_back)
            cool(run, burst, max(cold, hot * 0.6) if again else hot, cold, moves, until)
            found = searcher.best()
            found = (self.polish(found) or found) if tasks <= 600 else found
            if (cost := self.incumbent.offer(found, rank=index + 1)) < least:
                best, least = found, cost
            if until_feasible and math.isfinite(cost):
                return
