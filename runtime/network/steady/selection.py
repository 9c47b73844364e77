"""Which of the old plan's steps and shipments `--repair` and `--freeze` ask to keep."""

from __future__ import annotations

import math
from typing import NamedTuple

from mfsl.compiler.network.problem import Network
from mfsl.runtime.network.replanning.history import HAIR, History
from mfsl.runtime.plan import Operation, Plan, Shipment, StepId
from mfsl.runtime.settings import Settings


class Selection(NamedTuple):
    """`steps` have not begun, and are in their order on their lines. `shipments` have the loads that still wait.

    `frozen` has every step that was planned to start within the freeze, also one that is overdue or has begun.
    """

    steps: list[Operation]
    shipments: list[Shipment]
    frozen: set[StepId]

    def last_steps(self) -> dict[str, int]:
        """For each job, the last one that is kept or whose output's shipment is."""
        items = [*(op.step_id for op in self.steps), *(item for shipment in self.shipments for item in shipment.items)]
        return dict(sorted(items))


def selected(problem: Network, old: Plan, history: History, settings: Settings) -> Selection:
    planned, begun = (
        {op.step_id: op for op in old.operations if op.job in problem.job},
        {op.step_id: op for op in history.begun},
    )
    until = history.now + settings.freeze + HAIR if settings.freeze else -math.inf
    frozen = {item for item, op in planned.items() if op.start <= until}
    kept = planned.keys() if settings.repair else frozen
    gone = {item for shipment in history.gone for item in shipment.items}

    def waits_for(shipment: Shipment, item: StepId) -> bool:
        """Not if it has left or is in use, or was made in another factory."""
        if item not in planned or item in gone or StepId(item.job, item.step + 1) in begun:
            return False
        assembly = problem.job[item.job].into
        is_assembled = assembly is not None and StepId(assembly, 1) in begun
        return not is_assembled and begun.get(item, planned[item]).factory == shipment.origin

    waiting = (
        found._replace(items=tuple(item for item in found.items if waits_for(found, item))) for found in old.shipments
    )
    steps = [op for item, op in planned.items() if item in kept and item not in begun]
    return Selection(
        steps=sorted(steps, key=lambda op: op.start + op.end),  # as the verifier orders a line
        shipments=[shipment for shipment in waiting if any(item in kept for item in shipment.items)],
        frozen=frozen,
    )
