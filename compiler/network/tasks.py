"""The open work of a network as numbered tasks: what the models, the kernels and the bounds all read.

Replanning is settled here. A job under way keeps one *pinned* task, which takes no time and no line
and stands for the output that is waiting or on the road. All else in the past is a constant cost.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from mfsl.compiler.network.problem import Network, Progress
from mfsl.compiler.problem import fits
from mfsl.compiler.shop import Job, Lane, Step
from mfsl.compiler.shop_check import misfit

NONE = -1


class Task(NamedTuple):
    """One step of one route of one job. The next step of the route is the next task.

    `lane` is NONE where the output needs no batch; `toll` is then what its move costs.
    `earliest` is the earliest start, and `tail` the least time from the start to the job's completion.
    """

    job: int
    option: int
    step: int
    factory: int
    time: float
    volume: float
    holding: float
    lane: int
    travel: float
    toll: float
    first: bool
    last: bool
    earliest: float
    tail: float

    @property
    def pinned(self) -> bool:
        return self.factory == NONE


class Option(NamedTuple):
    """One route of one job, with its first and last task."""

    job: int
    route: int
    first: int
    last: int

    @property
    def tasks(self) -> range:
        return range(self.first, self.last + 1)


@dataclass(frozen=True)
class Work:
    """`counts` are the trips left of each batch, and `free_from` when each line of each factory can start."""

    problem: Network
    tasks: list[Task]
    options: list[Option]
    jobs: list[Job]
    job_options: list[range]
    lanes: list[Lane]
    counts: list[float]
    free_from: list[list[float]]
    constant: float
    least_makespan: float

    @cached_property
    def lane_kinds(self) -> list[list[int]]:
        batches = self.problem.batches
        return [
            [k for k, batch in enumerate(batches) if self.counts[k] and batch.runs_on(lane.origin, lane.destination)]
            for lane in self.lanes
        ]

    @cached_property
    def lane_loads(self) -> list[list[int]]:
        """The tasks whose outputs take each lane."""
        loads: list[list[int]] = [[] for _ in self.lanes]
        for index, task in enumerate(self.tasks):
            if task.lane != NONE:
                loads[task.lane].append(index)
        return loads

    @cached_property
    def has_instant_steps(self) -> bool:
        return any(task.time < 1e-6 for task in self.tasks)

    def kinds(self, lane: int, volume: float) -> list[int]:
        """The batches that can carry `volume` on `lane`."""
        return [k for k in self.lane_kinds[lane] if fits(volume, self.problem.batches[k].capacity)]

    def fare(self, lane: int, kind: int) -> float:
        return self.lanes[lane].cost + self.problem.batches[kind].cost

    def cheapest(self, lane: int, volume: float) -> int:
        """The cheapest batch for `volume` on `lane`, or NONE."""
        return min(self.kinds(lane, volume), key=lambda kind: self.problem.batches[kind].cost, default=NONE)

    def clear_of_stops(self, task: Task, start: float) -> float:
        """The first time from `start` at which `task` avoids its factory's down time."""
        return start if task.pinned else _clear_of(self.problem.factories[task.factory].down, start, task.time)

    def forced_wait(self, i: int, j: int, rate_i: float, rate_j: float) -> float:
        """The least that two loads in one shipment pay, at these rates, for waiting on each other.

        On a single line the one made first waits while the other is made, and likewise at the far end.
        """
        ends = ((self.tasks[i], self.tasks[j]), (self.tasks[i + 1], self.tasks[j + 1]))
        serial = [(a, b) for a, b in ends if not (a.pinned or b.pinned) and len(self.free_from[a.factory]) == 1]
        return sum(min(rate_i * b.time, rate_j * a.time) for a, b in serial)

    def job_cost(self, job: int, completion: float) -> float:
        """Tardiness and flow."""
        order = self.jobs[job]
        late = 0.0 if order.due is None else max(0.0, completion - order.due)
        return order.tardiness * late + self.problem.flow_weight * (completion - order.release)

    @cached_property
    def horizon(self) -> float:
        """Some optimal plan is complete by then: closing a gap in which nothing runs never costs more."""
        waits = [task.earliest for task in self.tasks if task.first]
        waits += [time for lines in self.free_from for time in lines]
        waits += [factory.down[-1][1] for factory in self.problem.factories if factory.down]
        longest = [
            max(sum(self.tasks[i].time + self.tasks[i].travel for i in self.options[o].tasks) for o in options)
            for options in self.job_options
        ]
        return max(waits) + sum(longest)


def open_work(problem: Network) -> Work:
    return _Builder(problem).build()


def _clear_of(down: tuple[tuple[float, float], ...], start: float, time: float) -> float:
    for low, high in down:
        if start < high and start + time > low + 1e-9:
            start = high
    return start


class _Builder:
    def __init__(self, problem: Network) -> None:
        self.problem = problem
        self.now = problem.past.now if problem.past else 0.0
        self.factory = {factory.name: index for index, factory in enumerate(problem.factories)}
        self.lanes: dict[Lane, int] = {}
        self.tasks: list[Task] = []
        self.free_from = [[self.now] * factory.lines for factory in problem.factories]
        for factory, line, until in problem.past.busy if problem.past else ():
            self.free_from[self.factory[factory]][line - 1] = until

    def build(self) -> Work:
        problem, past = self.problem, self.problem.past
        jobs: list[Job] = []
        options: list[Option] = []
        job_options = []
        constant, least_makespan = past.batching_cost if past else 0.0, 0.0
        for job in problem.jobs:
            progress = past.jobs.get(job.name) if past else None
            routes = progress.routes if progress else range(len(job.routes))
            if progress:
                steps = job.routes[routes[0]].steps
                constant += self._past_holding(steps, progress)
                if progress.gone is not None and len(progress.ends) == len(steps):
                    late = 0.0 if job.due is None else max(0.0, progress.gone - job.due)
                    constant += job.tardiness * late + problem.flow_weight * (progress.gone - job.release)
                    least_makespan = max(least_makespan, progress.gone)
                    continue
            first_option = len(options)
            for route in routes:
                if len(routes) == 1 or not misfit(job.routes[route], problem.batches):
                    first = len(self.tasks)
                    self._add_route(job, route, progress, len(jobs), len(options))
                    options.append(Option(len(jobs), route, first, len(self.tasks) - 1))
            jobs.append(job)
            job_options.append(range(first_option, len(options)))
        used = past.trips if past else {}
        counts = [math.inf if b.trips is None else b.trips - used.get(b.name, 0) for b in problem.batches]
        return Work(
            problem, self.tasks, options, jobs, job_options, list(self.lanes), counts, self.free_from, constant,
            least_makespan,
        )  # fmt: skip

    def _handover(self, progress: Progress) -> float:
        """When the last begun step's output can leave, or when it arrives if it has left."""
        return max(progress.ends[-1], self.now) if progress.gone is None else progress.gone

    def _past_holding(self, steps: tuple[Step, ...], progress: Progress) -> float:
        untils = [*progress.starts[1:], self._handover(progress)]
        return sum(
            step.holding * (until - end) for step, end, until in zip(steps[:-1], progress.ends, untils, strict=False)
        )

    def _add_route(self, job: Job, route: int, progress: Progress | None, job_index: int, option: int) -> None:
        problem, steps, hops = self.problem, job.routes[route].steps, job.routes[route].hops()
        begin = len(progress.ends) - 1 if progress else 0
        earliest = self._handover(progress) if progress else max(job.release, self.now)
        tasks = []
        for index in range(begin, len(steps)):
            step, pinned = steps[index], progress is not None and index == begin
            factory, time = (NONE, 0.0) if pinned else (self.factory[step.factory], step.time)
            if not pinned:
                earliest = _clear_of(problem.factories[factory].down, max(earliest, min(self.free_from[factory])), time)
            road = None if pinned and progress and progress.gone is not None else problem.lane.get(hops[index])
            lane = self.lanes.setdefault(road, len(self.lanes)) if road and problem.batches else NONE
            travel, toll = (road.time, road.cost * (lane == NONE)) if road else (0.0, 0.0)
            last = index == len(steps) - 1
            holding = 0.0 if last else step.holding
            tasks.append(
                Task(
                    job_index, option, index + 1, factory, time, step.volume, holding, lane, travel, toll,
                    first=index == begin, last=last, earliest=earliest, tail=0.0,
                )
            )  # fmt: skip
            earliest += time + travel
        tails = list(accumulate(task.time + task.travel for task in reversed(tasks)))
        self.tasks += [task._replace(tail=tail) for task, tail in zip(tasks, reversed(tails), strict=True)]
