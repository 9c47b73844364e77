"""What had begun and what had left by the moment of a replanning."""

from __future__ import annotations

from typing import NamedTuple

from mfsl.compiler.network.hours import Hours, hours_of
from mfsl.compiler.network.problem import Network
from mfsl.compiler.units import Units, tidy
from mfsl.grammar.diagnostics import InputError
from mfsl.runtime.plan import Item, Operation, Plan, Shipment
from mfsl.runtime.planfile.past import Facts, facts, withdrawn
from mfsl.runtime.verify.facts import has_left

HAIR = 1e-7
"""What is planned for this little before now has not begun."""


class History(NamedTuple):
    """It includes the work on jobs that are cancelled now, and the facts about those that were cancelled earlier."""

    now: float
    begun: list[Operation]
    gone: list[Shipment]
    facts: Facts


class Workdays:
    """The machines' hours, for a step that is running: it pauses while its machine is closed or down."""

    def __init__(self, problem: Network) -> None:
        self._hours = {machine.name: hours_of(machine, Units()) for machine in problem.machines}

    def worked(self, place: str, since: float, until: float) -> float:
        return self._hours.get(place, Hours()).usable.between(since, until)

    def done_by(self, place: str, since: float, work: float) -> float:
        return tidy(self._hours.get(place, Hours()).changed_over(since, work))


def as_planned(problem: Network, old: Plan, now: float) -> History:
    """With no report, all has gone as planned since the last one."""
    known, steps = earlier_facts(problem, old, now)
    begun = [steps.get(op.item, op) for op in old.operations if op.item in steps or op.start < now - HAIR]
    planned = {op.item for op in old.operations}
    begun += [op for item, op in steps.items() if item not in planned]
    gone = [shipment for shipment in old.shipments if shipment.depart < now - HAIR or has_left(known, shipment)]
    return History(now, begun, gone, known)


def earlier_facts(problem: Network, old: Plan, now: float) -> tuple[Facts, dict[Item, Operation]]:
    """Those of the old plan, and their steps. One that was running ends by the hours that the file has now.

    A cancelled job that has come back into the file starts afresh.
    """
    known, workdays = facts(old), Workdays(problem)
    if now < known.now - HAIR:
        raise InputError(f"the old plan has facts up to {problem.when(known.now)}, so --now cannot be earlier")
    cancelled = [step.operation for step in withdrawn(old).steps if step.operation.job not in problem.job]
    steps = {op.item: op for op in (*cancelled, *old.operations) if op.item in known.steps}
    for item, op in steps.items():
        if (left := known.steps[item]) is not None:
            steps[item] = op._replace(end=workdays.done_by(op.place, known.now, left))
    return Facts(known.now, {item: known.steps[item] for item in steps}), steps
