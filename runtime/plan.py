"""A plan: what happens when, and what it costs."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, NamedTuple


class Operation(NamedTuple):
    job: str
    step: int
    factory: str
    line: int
    start: float
    end: float


class Item(NamedTuple):
    """The output of a job's step."""

    job: str
    step: int


class Shipment(NamedTuple):
    origin: str
    destination: str
    batch: str | None
    depart: float
    arrive: float
    items: tuple[Item, ...]


class Lot(NamedTuple):
    id: int
    unit: str
    product: str
    size: float
    start: float
    end: float


class Stop(NamedTuple):
    customer: str
    arrive: float
    windows: tuple[str, ...]


class Share(NamedTuple):
    """The part of a lot that a vehicle carries."""

    lot: int
    quantity: float


class Trip(NamedTuple):
    vehicle: str
    depart: float
    stops: tuple[Stop, ...]
    load: tuple[Share, ...]


@dataclass(frozen=True)
class Plan:
    """Networks and chains fill `operations` and `shipments`; plants fill `lots` and `trips`.

    `cost` has the total and its parts. `details` has the plan file's other keys.
    """

    name: str
    kind: str
    variant: str = ""
    status: str = "feasible"
    lower_bound: float = 0.0
    cost: dict[str, float] = field(default_factory=dict)
    operations: tuple[Operation, ...] = field(default=(), repr=False)
    shipments: tuple[Shipment, ...] = field(default=(), repr=False)
    lots: tuple[Lot, ...] = field(default=(), repr=False)
    trips: tuple[Trip, ...] = field(default=(), repr=False)
    details: dict[str, Any] = field(default_factory=dict, repr=False)

    @property
    def gap(self) -> float:
        """The share of the total cost that a better plan could save at the most."""
        total = self.cost["total"]
        return max(0.0, 1 - self.lower_bound / total) if total > 0 else 0.0

    def to_json(self) -> str:
        """The text of the plan file."""
        from mfsl.runtime.planfile import dumps

        return dumps(self)  # type: ignore[arg-type]  # mypy knows this module by two names


class NoPlanError(Exception):
    """There is no plan: the problem is infeasible, or none was found in time. The message says which."""


class StillCompilingError(NoPlanError):
    """The run was interrupted before its kernels were ready. A variant that has a start plan returns that."""
