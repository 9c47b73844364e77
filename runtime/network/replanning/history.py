"""What had begun and what had left by the moment of a replanning."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from mfsl.compiler.network.hours import Hours, hours_of
from mfsl.compiler.network.problem import Network
from mfsl.compiler.units import Units, tidy
from mfsl.grammar.diagnostics import InputError
from mfsl.runtime.plan import Operation, Plan, Shipment, StepId
from mfsl.runtime.planfile.past import Facts, facts, withdrawn
from mfsl.runtime.resolved.facts import has_left

HAIR = 1e-7
"""What is planned for this little before now has not begun."""


class History(NamedTuple):
    """It includes the work on jobs that are cancelled now, and the facts about those that were cancelled earlier.

    The shipments that are `written_off` have left too, with materials that no longer serve anything.
    """

    now: float
    begun: list[Operation]
    gone: list[Shipment]
    facts: Facts
    written_off: Sequence[Shipment] = ()


class Workdays:
    """The machines' hours, for a step that is running: it pauses while its machine is closed or down."""

    def __init__(self, problem: Network) -> None:
        self._hours = {machine.name: hours_of(machine, Units()) for machine in problem.machines}

    def _at(self, place: str) -> Hours:
        """A machine that has left the file is always open."""
        return self._hours.get(place, Hours())

    def worked(self, place: str, since: float, until: float) -> float:
        return self._at(place).usable.between(since, until)

    def done_by(self, place: str, since: float, work: float) -> float:
        return tidy(self._at(place).changed_over(since, work))


def as_planned(problem: Network, old: Plan, now: float) -> History:
    """With no report, all has gone as planned since the last one."""
    known, reported = earlier_facts(problem, old, now)

    begun = []
    for op in old.operations:
        if op.step_id in reported:
            begun.append(reported[op.step_id])
        elif op.start < now - HAIR:
            begun.append(op)

    planned = {op.step_id for op in old.operations}
    cancelled_earlier = [op for step_id, op in reported.items() if step_id not in planned]

    gone = [shipment for shipment in old.shipments if shipment.depart < now - HAIR or has_left(known, shipment)]
    return History(now=now, begun=begun + cancelled_earlier, gone=gone, facts=known)


def old_operations(problem: Network, old: Plan) -> list[Operation]:
    """With those of jobs that were cancelled earlier. But one that has come back into the file starts afresh."""
    cancelled = [step.operation for step in withdrawn(old).steps if step.operation.job not in problem.job]
    return [*cancelled, *old.operations]


def earlier_facts(problem: Network, old: Plan, now: float) -> tuple[Facts, dict[StepId, Operation]]:
    """Those of the old plan, and their steps. One that was running ends by the hours that the file has now."""
    known = facts(old)
    if now < known.now - HAIR:
        raise InputError(f"the old plan has facts up to {problem.when(known.now)}, so --now cannot be earlier")

    steps = {op.step_id: op for op in old_operations(problem, old) if op.step_id in known.steps}
    work_left = {step_id: known.steps[step_id] for step_id in steps}

    workdays = Workdays(problem)
    for step_id, left in work_left.items():
        if left is not None:
            op = steps[step_id]
            steps[step_id] = op._replace(end=workdays.done_by(op.place, known.now, left))
    return Facts(now=known.now, steps=work_left), steps
