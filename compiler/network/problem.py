"""The network problem."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from mfsl.compiler.shop import Shop


class Progress(NamedTuple):
    """How far a job had come when the plan was reopened.

    `routes` are those that agree with what was done. `gone` is the arrival time of the last begun
    step's output, or None if it has not left.
    """

    routes: tuple[int, ...]
    ends: tuple[float, ...]
    starts: tuple[float, ...]
    gone: float | None


class Past(NamedTuple):
    """What replanning may not change. `busy` has the (factory, line, until) of steps running at `now`."""

    now: float
    jobs: dict[str, Progress]
    busy: tuple[tuple[str, int, float], ...]
    trips: dict[str, int]
    batching_cost: float


@dataclass(frozen=True, kw_only=True)
class Network(Shop):
    """Jobs on re-entrant routes, with their loads batched between factories."""

    kind = "network"
    past: Past | None = None
