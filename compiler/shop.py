"""The problem that networks and chains share: factories, lanes, batches and jobs."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from mfsl.compiler.problem import Problem, counted

CUSTOMER = "customer"


class Factory(NamedTuple):
    """`down` is sorted, and its ranges do not overlap."""

    name: str
    label: str = ""
    lines: int = 1
    down: tuple[tuple[float, float], ...] = ()


class Lane(NamedTuple):
    origin: str
    destination: str
    time: float = 0.0
    cost: float = 0.0


class Batch(NamedTuple):
    """A kind of vehicle. `trips` and `lanes` are None where they are not limited."""

    name: str
    capacity: float
    cost: float
    trips: int | None = None
    lanes: tuple[tuple[str, str], ...] | None = None

    def runs_on(self, origin: str, destination: str) -> bool:
        return self.lanes is None or (origin, destination) in self.lanes


class Step(NamedTuple):
    """A step of one job, with the job's quantity multiplied in."""

    factory: str
    time: float
    volume: float
    holding: float


class Route(NamedTuple):
    """`name` is empty for steps written in place."""

    name: str
    steps: tuple[Step, ...]

    def hops(self) -> list[tuple[str, str]]:
        """Where each step's output is made, and where it is needed."""
        return list(pairwise([*(step.factory for step in self.steps), CUSTOMER]))


class Job(NamedTuple):
    name: str
    routes: tuple[Route, ...]
    quantity: float = 1.0
    release: float = 0.0
    due: float | None = None
    tardiness: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Shop(Problem):
    """`lanes` has every lane that a route uses, with wildcards and the default to the customer filled in."""

    factories: tuple[Factory, ...]
    lanes: tuple[Lane, ...]
    batches: tuple[Batch, ...]
    jobs: tuple[Job, ...]
    makespan_weight: float = 0.0
    flow_weight: float = 0.0

    @cached_property
    def lane(self) -> dict[tuple[str, str], Lane]:
        return {(lane.origin, lane.destination): lane for lane in self.lanes}

    def _sizes(self) -> list[str]:
        steps = sum(len(route.steps) for job in self.jobs for route in job.routes)
        return [
            counted(len(self.jobs), "job"),
            counted(steps, "step"),
            counted(len(self.factories), "factory", "factories"),
            counted(len(self.batches), "kind of batch", "kinds of batch"),
        ]
