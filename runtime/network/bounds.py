"""Lower bounds for networks. Each bounds the total cost."""

from __future__ import annotations

import heapq
import math
from collections import defaultdict
from collections.abc import Callable
from typing import Any

from mfsl.compiler.network.tasks import Work
from mfsl.runtime.run import Run
from mfsl.runtime.worker import Send, isolated

PAPERS = "scheduling + packing"
CAPACITY = "priced capacity"
_MIP_TASKS = 120


def least_makespan(work: Work) -> float:
    """The longest job, or a factory's work between the earliest heads and the shortest tails, interruptions allowed."""
    tasks, by_factory = work.tasks, defaultdict(list)
    for task in tasks:
        if not task.pinned and len(work.job_options[task.job]) == 1:
            by_factory[task.factory].append((task.earliest, task.time, task.tail - task.time))
    ends = [tasks[option.last].earliest + tasks[option.last].tail for option in work.options]
    bound = max([work.least_makespan, *(min(ends[option] for option in options) for options in work.job_options)])
    for index, steps in by_factory.items():
        factory = work.problem.factories[index]
        # Jackson's rule, on a clock that stops during down time and with the lines as one faster line.
        arrivals = sorted(
            ((_working(head, factory.down), time / factory.lines, tail) for head, time, tail in steps), reverse=True
        )
        time, waiting = 0.0, list[tuple[float, float]]()
        while arrivals or waiting:
            if not waiting:
                time = max(time, arrivals[-1][0])
            while arrivals and arrivals[-1][0] <= time:
                _, left, tail = arrivals.pop()
                heapq.heappush(waiting, (-tail, left))
            urgency, left = heapq.heappop(waiting)
            if arrivals and time + left > arrivals[-1][0]:
                heapq.heappush(waiting, (urgency, left - (arrivals[-1][0] - time)))
                time = arrivals[-1][0]
            else:
                time += left
                bound = max(bound, _wall(time, factory.down) - urgency)
    return bound


def _working(time: float, down: tuple[tuple[float, float], ...]) -> float:
    return time - sum(min(time, high) - low for low, high in down if low < time)


def _wall(time: float, down: tuple[tuple[float, float], ...]) -> float:
    for low, high in down:
        if time > low + 1e-6 * max(1.0, abs(low)):
            time += high - low
    return time


def jobs_alone(work: Work) -> float:
    """Tardiness, holding and flow if no job ever waited for another."""
    costs = [
        work.job_cost(option.job, work.tasks[option.last].earliest + work.tasks[option.last].tail)
        + sum(work.tasks[i].holding * work.tasks[i].travel for i in option.tasks)
        for option in work.options
    ]
    return sum(min(costs[option] for option in options) for options in work.job_options)


class Bounds:
    """Works out the bounds of one run, each as far as its time allows."""

    def __init__(self, work: Work, run: Run) -> None:
        from mfsl.runtime.network.packing import by_volume

        self.work, self.run = work, run
        weight = work.problem.makespan_weight
        self.settled = work.constant + (weight * least_makespan(work) if weight else 0.0)
        self.prices_time = bool(work.problem.flow_weight) or any(
            job.tardiness and job.due is not None for job in work.jobs
        )
        self.volume_prices = by_volume(work)
        self.parts = {
            "scheduling": self.settled + jobs_alone(work),
            "packing": self.volume_prices.least(work, tolls=True),
        }
        run.proves(PAPERS, sum(self.parts.values()))

    def papers(self, until: float, solver: str = "highs", *, to_the_end: bool = False) -> None:
        """The papers' bound: the best schedule with no batches, plus the best packing with no timing."""
        if len(self.work.tasks) <= _MIP_TASKS:
            job = self.work, solver, until, self.run.settings.moves
            for part, bound in isolated(self.run, until, _levels_apart, *job, to_the_end=to_the_end):
                self.parts[part] = max(self.parts[part], bound)
                self.run.proves(PAPERS, sum(self.parts.values()))

    def capacity(
        self, relaxation: Any, widths: list[float], stop: Callable[[], bool], stop_packing: Callable[[], bool]
    ) -> None:
        """Priced factory time, with each load's holding charged to the packing of its lane instead."""
        from mfsl.runtime.network.packing import with_waiting

        work, run = self.work, self.run
        prices = with_waiting(work, stop_packing) if work.lanes else self.volume_prices
        settled = self.settled + prices.constant
        run.proves(CAPACITY, settled - prices.constant + jobs_alone(work) + prices.least(work, tolls=True))
        if not self.prices_time:
            return
        # Without waiting in the packing, it is worth more in the paths.
        relaxation.reprice(0.0 if work.lanes else 1.0, prices.prices)
        for width in widths:
            if not stop():
                relaxation.improve(width, stop)
                run.proves(CAPACITY, settled + relaxation.bound)


def _levels_apart(send: Send, work: Work, solver: str, until: float, moves: int | None) -> None:
    import time

    from mfsl.compiler.network.milp import NetworkModel
    from mfsl.compiler.network.scope import whole
    from mfsl.runtime import mip

    nodes = 200 if moves else None
    packing = mip.solve(
        NetworkModel(work, whole(work, timing=False)), solver, (time.monotonic() + until) / 2, nodes=nodes
    )
    send(("packing", packing.bound - work.constant))
    if packing.bound < math.inf:
        send(
            ("scheduling", mip.solve(NetworkModel(work, whole(work, batching=False)), solver, until, nodes=nodes).bound)
        )
