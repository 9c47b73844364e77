"""What a resolved plan has. Its records point at each other, so they compare and hash by identity.

Only `resolving.py` writes to them. Times are in the file's units.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from mfsl.compiler.shop import Batch, Changeover, Job, Lane, Machine, Option, Route, Shop
from mfsl.runtime.plan import Operation, Plan, Shipment, StepId
from mfsl.runtime.planfile.past import Facts
from mfsl.runtime.resolved.tolerance import time_beyond


class Line(NamedTuple):
    place: str
    number: int


@dataclass(eq=False, slots=True)
class Booking:
    """What holds a line and its crews for a time: a `PlannedStep`, or else the past step of a cancelled job.

    No rule binds one that `is_past`: a cancelled job's, or one that was reported as a fact.
    """

    operation: Operation
    line: Line
    start: float
    end: float
    family: str
    needs: tuple[tuple[str, int], ...]
    is_past: bool


@dataclass(eq=False, slots=True)
class PlannedStep(Booking):
    """A step of one of the file's jobs, at the `option` that it takes. It stands still for the time `paused`."""

    id: StepId
    option: Option
    machine: Machine
    paused: float
    changeover: PlannedChangeover | None = field(default=None, repr=False)
    inputs: list[Load] = field(default_factory=list, repr=False)
    output: Load = field(init=False, repr=False)

    @property
    def holding_while_paused(self) -> float:
        """For each unit of time: that of its inputs or of its output, whichever is more."""
        return max(self.output.holding, sum(load.holding for load in self.inputs))


@dataclass(eq=False, slots=True)
class Load:
    """Goods, from the step that makes them to the step that uses them. Those for a customer have no `user`.

    `holding` is their cost for each unit of time until then. `destination` is None if the plan does not say.
    """

    maker: PlannedStep
    user: PlannedStep | None
    destination: str | None
    volume: float
    holding: float
    shipment: PlannedShipment | None = field(default=None, repr=False)

    @property
    def arrives(self) -> float:
        return self.shipment.written.arrive if self.shipment else self.maker.end

    @property
    def is_stranded(self) -> bool:
        """Whether it is needed elsewhere, and in no shipment."""
        return self.shipment is None and self.destination not in (None, self.maker.operation.factory)


@dataclass(eq=False, slots=True)
class PlannedShipment:
    """`number` counts from 1. `lane` and `batch` are None, and a load is left out, if the file has no such thing.

    One that `is_past` had left by the last report, and is a fact like the steps that made its loads.
    """

    written: Shipment
    number: int
    lane: Lane | None
    batch: Batch | None
    loads: list[Load]
    is_past: bool

    @property
    def volume(self) -> float:
        return sum(load.volume for load in self.loads)

    @property
    def fill(self) -> float | None:
        """The share of its batch's capacity that it takes."""
        return self.volume / self.batch.capacity if self.batch and self.batch.capacity else None


class PlannedChangeover(NamedTuple):
    """One that takes time or costs something. The line is free for it from `since`, until `step` starts."""

    rule: Changeover
    from_family: str
    since: float
    step: PlannedStep


@dataclass(eq=False, slots=True)
class PlannedJob:
    """A job on the `route` that it takes. Its `completion` is None only in a plan so far."""

    declared: Job
    route: Route
    steps: list[PlannedStep]
    completion: float | None = None

    @property
    def name(self) -> str:
        return self.declared.name

    @property
    def has_all_steps(self) -> bool:
        return len(self.steps) == len(self.route.steps)

    @property
    def release(self) -> float:
        """A job that was in fact begun before its release was released then."""
        first = self.steps[0]
        return min(self.declared.release, first.start) if first.is_past else self.declared.release

    @property
    def lateness(self) -> float:
        if self.completion is None or self.declared.due is None:
            return 0.0
        return time_beyond(self.completion, self.declared.due)

    @property
    def tardiness_cost(self) -> float:
        return self.declared.tardiness * self.lateness


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ResolvedPlan:
    """The plan as `written`, with each name in it replaced by what it names."""

    shop: Shop
    written: Plan
    so_far: bool
    """Whether it is only the past of a replanning, in which a job may stop anywhere."""

    jobs: dict[str, PlannedJob]
    """In the file's order. A valid plan has them all."""
    unmatched: dict[str, list[Operation]]
    """The operations of each job that is not in the file or follows none of its routes. They are nowhere below."""
    completions: dict[str, float]

    steps: dict[StepId, PlannedStep]
    """In the plan's order, as `shipments` are."""
    shipments: list[PlannedShipment]

    bookings: list[Booking]
    """The steps of cancelled jobs, and then `steps`."""
    lines: dict[Line, list[Booking]]
    """Each line that is used, with its bookings in order."""
    changeovers: list[PlannedChangeover]

    facts: Facts
    cancelled_shipments: list[Shipment]

    @property
    def now(self) -> float:
        """The moment from which it was replanned, or 0."""
        return self.written.details.get("now") or 0.0

    @property
    def last_completion(self) -> float:
        return max(self.completions.values(), default=0.0)
