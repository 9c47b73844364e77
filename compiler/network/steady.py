"""What a replanning with `--repair` or `--freeze` must keep of the old plan, in terms of the open work."""

from __future__ import annotations

import math
from typing import NamedTuple

from mfsl.compiler.network.problem import Promises
from mfsl.compiler.units import Units

_FIRST = -1
"""In place of the task before, as `work.NONE`."""


class SteadyTask(NamedTuple):
    """It has one option. `before` is the steady task before it on its line, or NONE, and `planned` its old start.

    Nothing else goes before one that `is_frozen`, or takes a crew that would make it end after `latest_end`.
    """

    line: int
    before: int
    planned: float
    is_frozen: bool
    latest_end: float = math.inf


class SteadyShipment(NamedTuple):
    """The outputs of these tasks stay together in this batch. Only loads that are in no other such may join them."""

    kind: int
    tasks: tuple[int, ...]


class Steady(NamedTuple):
    """`tasks` are in the old plan's order."""

    tasks: dict[int, SteadyTask]
    shipments: list[SteadyShipment]

    def loads(self) -> set[int]:
        return {task for shipment in self.shipments for task in shipment.tasks}


def steady_work(promises: Promises, tasks: dict[tuple[str, int], int], batches: list[str], units: Units) -> Steady:
    """`tasks` has each open step by its job and number. Promises about other steps are left out."""
    found: dict[int, SteadyTask] = {}
    last: dict[tuple[str, int], int] = {}
    for item, (machine, line, start, is_frozen) in promises.steps.items():
        if item in tasks:
            found[tasks[item]] = SteadyTask(line - 1, last.get((machine, line), _FIRST), units.point(start), is_frozen)
            last[machine, line] = tasks[item]
    shipments = [
        SteadyShipment(batches.index(batch), tuple(sorted(tasks[item] for item in items if item in tasks)))
        for batch, items in promises.shipments
    ]
    return Steady(found, [shipment for shipment in shipments if shipment.tasks])
