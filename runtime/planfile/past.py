"""The keys by which a network's plan file carries its routes and its past on to the next replanning."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from mfsl.runtime.plan import Item, Operation, Plan, Shipment, as_data
from mfsl.runtime.planfile import nodes
from mfsl.runtime.planfile.nodes import Node


class WithdrawnStep(NamedTuple):
    """Its job has left the file, so the plan keeps what it means for its line and its crews."""

    operation: Operation
    family: str
    needs: tuple[tuple[str, int], ...]


class Withdrawn(NamedTuple):
    """The past work on jobs that were cancelled since."""

    steps: list[WithdrawnStep]
    shipments: list[Shipment]

    def as_data(self) -> dict[str, Any]:
        steps = [
            as_data(operation) | ({"family": family} if family else {}) | ({"needs": dict(needs)} if needs else {})
            for operation, family, needs in self.steps
        ]
        return {"operations": steps, "shipments": as_data(tuple(self.shipments))}


class Facts(NamedTuple):
    """The `steps` that were reported to have begun by `now`, each with its work left then, or None if it had ended."""

    now: float
    steps: dict[Item, float | None]

    def as_data(self) -> dict[str, Any]:
        steps = [as_data(item) | ({} if left is None else {"left": left}) for item, left in self.steps.items()]
        return {"now": self.now, "steps": steps}


NO_FACTS = Facts(-math.inf, {})


def stated_routes(plan: Plan) -> dict[str, int | None]:
    """Which of its alternatives each job takes, from 1, where the plan says so."""
    stated = {entry["job"]: entry.get("alternative") for entry in plan.details.get("jobs") or ()}
    return {job: None if alternative is None else int(alternative) for job, alternative in stated.items()}


def facts(plan: Plan, file: str = "<plan>") -> Facts:
    if not plan.details.get("facts"):
        return NO_FACTS
    node = Node(plan.details["facts"], "facts", file)
    steps = {nodes.item(step): step.number("left") if step.has("left") else None for step in node.each("steps")}
    return Facts(node.number("now"), steps)


def withdrawn(plan: Plan, file: str = "<plan>") -> Withdrawn:
    node = Node(plan.details.get("withdrawn") or {}, "withdrawn", file)
    steps = [
        WithdrawnStep(nodes.operation(step), step.text("family", ""), nodes.needs(step.get("needs", {})))
        for step in node.each("operations", [])
    ]
    return Withdrawn(steps, [nodes.shipment(entry) for entry in node.each("shipments", [])])


def as_withdrawn(plan: Plan, operations: list[Operation]) -> list[WithdrawnStep]:
    """These operations, with the families and needs that the plan has for them."""
    jobs = {entry["job"]: entry for entry in plan.details.get("jobs") or ()}
    earlier, steps = {step.operation.item: step for step in withdrawn(plan).steps}, []
    for operation in operations:
        if operation.job not in jobs and operation.item in earlier:
            steps.append(earlier[operation.item]._replace(operation=operation))
            continue
        entry = jobs.get(operation.job, {})
        families, needs = (dict(enumerate(entry.get(key) or (), 1)) for key in ("families", "needs"))
        steps.append(
            WithdrawnStep(operation, families.get(operation.step, ""), tuple(needs.get(operation.step, {}).items()))
        )
    return steps


def former_operations(plan: Plan, file: str = "<plan>") -> list[Operation]:
    """Those of the plan that it was made from which it does not have as they were."""
    node = Node(plan.details.get("changes") or {}, "changes", file)
    return [nodes.operation(step) for step in node.each("former", [])]
