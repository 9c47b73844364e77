"""Which options of a job lie on some way through: from its parts, over lanes and batches that serve it, to its end."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from graphlib import TopologicalSorter
from typing import NamedTuple

from mfsl.compiler.problem import figure, fits
from mfsl.compiler.shop import Batch, Job, Option, Route, Shop, Step

ARRIVED = "\0arrived"
"""In place of a machine: the load has been shipped to this option's factory, and goes no further."""


def in_order_of_waiting(jobs: Sequence[Job]) -> list[Job]:
    """Each job after those that it waits for. Raises graphlib's CycleError."""
    if not any(job.after or job.into for job in jobs):
        return list(jobs)
    by_name = {job.name: job for job in jobs}
    sorter = TopologicalSorter({job.name: [name for name in job.after if name in by_name] for job in jobs})
    for job in jobs:
        if job.into in by_name:
            sorter.add(job.into, job.name)
    return [by_name[name] for name in sorter.static_order()]


class Output(NamedTuple):
    """All that decides where an option's output can go. It is too large for `bulk` of the batches."""

    factory: str
    bulk: int
    has_arrived: bool


class Ways:
    """`trips_made` count against the batches."""

    def __init__(self, shop: Shop, trips_made: Mapping[str, int] | None = None) -> None:
        self.shop, made = shop, trips_made or {}
        self.batches: list[Batch] = [b for b in shop.batches if b.trips is None or b.trips > made.get(b.name, 0)]
        self._room: dict[tuple[str, str], float] = {}
        self._bulk: dict[float, int] = {}
        self._reach: dict[Output, frozenset[str]] = {}
        self._lanes_from: dict[str, list[str]] = {}
        for lane in shop.lanes:
            self._lanes_from.setdefault(lane.origin, []).append(lane.destination)

    def room(self, origin: str, destination: str) -> float:
        """The largest load that can take this lane. It is under 0 if none can."""
        hop = origin, destination
        if hop not in self._room:
            capacities = [b.capacity for b in self.batches if b.runs_on(*hop)] if self.shop.batches else [float("inf")]
            self._room[hop] = max(capacities, default=-1.0) if hop in self.shop.lane else -1.0
        return self._room[hop]

    def output(self, option: Option) -> Output:
        if option.volume not in self._bulk:
            self._bulk[option.volume] = sum(not fits(option.volume, batch.capacity) for batch in self.batches)
        return Output(option.factory, self._bulk[option.volume], option.machine == ARRIVED)

    def reach(self, option: Option) -> frozenset[str]:
        """Where its output can go, its own factory included."""
        output = self.output(option)
        if output not in self._reach:
            ends = [] if output.has_arrived else self._lanes_from.get(option.factory, [])
            served = [end for end in ends if fits(option.volume, self.room(option.factory, end))]
            self._reach[output] = frozenset([option.factory, *served])
        return self._reach[output]

    def leads_to(self, option: Option, destination: str) -> bool:
        return destination in self.reach(option)

    def reached(self, options: Iterable[Option], destinations: Sequence[str]) -> list[str]:
        """Those of the `destinations` to which the output of one of these options can go."""
        missed = set(destinations)
        for option in options:
            missed = missed - self.reach(option)
            if not missed:
                break
        return [destination for destination in destinations if destination not in missed]

    def can_run(self, option: Option) -> bool:
        machine = None if option.pauses else self.shop.machine.get(option.machine)
        return not (machine and machine.calendar) or fits(option.time, machine.calendar.longest_stretch)

    def pruned(self, jobs: Sequence[Job]) -> list[Job]:
        """`jobs`, which are in order of waiting, with only the options of a whole way.

        A route with none has no steps.
        """
        onward: dict[str, Job] = {}
        parts: dict[str, list[Job]] = {}
        for job in jobs:
            routes = tuple(self._forward(route, parts.get(job.name, ())) for route in job.routes)
            onward[job.name] = job if routes == job.routes else job._replace(routes=routes)
            if job.into is not None:
                parts.setdefault(job.into, []).append(onward[job.name])
        for job in reversed(list(onward.values())):
            ends = first_factories(onward[job.into]) if job.into in onward else [job.customer]
            routes = tuple(self._backward(route, ends) for route in job.routes)
            onward[job.name] = job if routes == job.routes else job._replace(routes=routes)
        return list(onward.values())

    def _forward(self, route: Route, parts: Iterable[Job]) -> Route:
        inputs: list[Sequence[Option]] = [[o for r in part.routes if r.steps for o in r.steps[-1]] for part in parts]
        steps = []
        for step in route.steps:
            factories = [option.factory for option in step]
            for makers in inputs:
                factories = self.reached(makers, factories)
            fed = set(factories)
            reached = [option for option in step if option.factory in fed and self.can_run(option)]
            if not reached:
                return route._replace(steps=())
            steps.append(step if len(reached) == len(step) else tuple(reached))
            inputs = [reached]
        return Route(route.name, tuple(steps))

    def _feeds(self, options: Iterable[Option], factory: str) -> bool:
        return any(self.leads_to(option, factory) for option in options)

    def _backward(self, route: Route, ends: Collection[str]) -> Route:
        steps = list(route.steps)
        for index in reversed(range(len(steps))):
            step = steps[index]
            useful = [option for option in step if not self.reach(option).isdisjoint(ends)]
            if not useful:
                return route._replace(steps=())
            steps[index] = step if len(useful) == len(step) else tuple(useful)
            ends = {option.factory for option in useful}
        return Route(route.name, tuple(steps))

    def ends(self, job: Job) -> list[str]:
        """Where its last output may go."""
        return [job.customer] if job.into is None else first_factories(self.shop.job[job.into])

    def obstacle(self, route: Route, ends: Collection[str]) -> str:
        """Why no way leads through `route` to one of `ends`, or nothing if one does."""
        reached: Step = ()
        for number, step in enumerate(route.steps, 1):
            able = tuple(option for option in step if self.can_run(option))
            if not able:
                return self._why_it_cannot_run(step[0], number)
            fed = tuple(option for option in able if number == 1 or self._feeds(reached, option.factory))
            if not fed:
                return self._why_it_cannot_move(reached, [option.factory for option in able], number - 1)
            reached = fed
        if any(self._feeds(reached, end) for end in ends):
            return ""
        return self._why_it_cannot_move(reached, list(ends), len(route.steps))

    def _why_it_cannot_run(self, option: Option, number: int) -> str:
        calendar = self.shop.machine[option.machine].calendar
        assert calendar
        longest = f"the longest stretch of '{calendar.name}' is {self.shop.how_long(calendar.longest_stretch)}"
        return f"step {number} takes {self.shop.how_long(option.time)} at {option.machine} with no pause, but {longest}"

    def _why_it_cannot_move(self, step: Step, destinations: list[str], number: int) -> str:
        hops = [(option, end) for option in step for end in destinations]
        option, end = max(
            hops, key=lambda hop: ((hop[0].factory, hop[1]) in self.shop.lane, self.room(hop[0].factory, hop[1]))
        )
        lane, room = f"{option.factory} -> {end}", self.room(option.factory, end)
        if (option.factory, end) not in self.shop.lane:
            fault = f"no lane runs to {' or '.join(dict.fromkeys(destinations))} from a place that it can have"
            return f"no way leads on from step {number}: {fault}; add: lane {lane} {{ time ... }}"
        if room < 0:
            return f"no batch runs on {lane} (see each batch's 'on' and 'count')"
        load = f"the output of step {number} (volume {figure(option.volume)})"
        return f"{load} fits no batch on {lane}; the largest has capacity {figure(room)}"


def first_factories(job: Job) -> list[str]:
    """Where its first step can run, which is where its parts must go."""
    return list(dict.fromkeys(option.factory for route in job.routes if route.steps for option in route.steps[0]))


def first_obstacle(shop: Shop) -> str:
    """Why some job has no way through, or nothing."""
    ways = Ways(shop)
    stuck = [
        shop.job[job.name]
        for job in ways.pruned(in_order_of_waiting(shop.jobs))
        if not any(r.steps for r in job.routes)
    ]
    for job in stuck:
        if all(faults := [ways.obstacle(route, ways.ends(job)) for route in job.routes]):
            return f"job '{job.name}': {faults[0]}"
    return f"job '{stuck[0].name}' and its parts cannot meet in one factory" if stuck else ""
