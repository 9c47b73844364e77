"""The network problem. One that is replanned also has its past, and perhaps what it must keep of the old plan."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from mfsl.compiler.shop import Option, Shop


class Begun(NamedTuple):
    """A step that had begun when the plan was reopened. `paused` is the time for which it stands still."""

    option: Option
    start: float
    end: float
    paused: float


class Progress(NamedTuple):
    """How far a job had come. `routes` are those that agree with what was done.

    `gone` is where and when the last begun step's output arrives, or None if it has not left.
    """

    routes: tuple[int, ...]
    steps: tuple[Begun, ...]
    gone: tuple[str, float] | None


class LineState(NamedTuple):
    """When a line's last step ends, and its family. That is None on a line that is set for none."""

    free_from: float
    family: str | None


class Past(NamedTuple):
    """What replanning may not change.

    `lines` has each (machine, line) that has been used, and `held` when each unit of a resource that is in use comes
    free. `trips` has those made by each batch, and `cost` is that of the shipments and the changeovers so far.
    """

    now: float
    jobs: dict[str, Progress]
    lines: dict[tuple[str, int], LineState]
    held: dict[str, list[float]]
    trips: dict[str, int]
    cost: float


class KeptStep(NamedTuple):
    """Where and when the old plan had a step. `line` counts from 1. It `is_frozen` if `--freeze` covers it."""

    machine: str
    line: int
    start: float
    is_frozen: bool


class KeptShipment(NamedTuple):
    batch: str
    loads: tuple[tuple[str, int], ...]


class Kept(NamedTuple):
    """What a steady plan, which is one made with `--repair` or `--freeze`, keeps of the old one.

    Steps and loads go by their job and step. `steps` are in the order that they have on their lines.
    """

    steps: dict[tuple[str, int], KeptStep]
    shipments: list[KeptShipment]


@dataclass(frozen=True, kw_only=True)
class Network(Shop):
    """Jobs on re-entrant routes, with their loads batched between factories."""

    kind = "network"
    past: Past | None = None
    promises: Kept | None = None
    """Read it as `kept`. The fields' names go into the fingerprint in LP files, so another name would change those."""

    @property
    def kept(self) -> Kept | None:
        return self.promises
