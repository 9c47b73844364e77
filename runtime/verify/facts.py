"""What was reported to have happened. It may break any rule, but must lie in the past."""

from __future__ import annotations

from typing import TYPE_CHECKING

from mfsl.compiler.shop import Job
from mfsl.compiler.ways import Ways
from mfsl.runtime.plan import Item, Operation, Shipment
from mfsl.runtime.planfile.past import Facts
from mfsl.runtime.verify.calendars import usable_time
from mfsl.runtime.verify.verdict import differ, less, step_name

if TYPE_CHECKING:
    from mfsl.runtime.verify.shop import ShopAudit


def has_left(facts: Facts, shipment: Shipment) -> bool:
    """Whether a shipment is a fact too: its loads are, and it left before the report or one of them is in use."""
    if not (shipment.items and all(item in facts.steps for item in shipment.items)):
        return False
    return less(shipment.depart, facts.now) or shipment.arrive <= facts.now


def check_facts(audit: ShopAudit) -> None:
    """No other step has begun before the report."""
    facts, cancelled = audit.facts, {use.operation.item for use in audit.uses if use.withdrawn}
    for item in sorted(facts.steps.keys() - cancelled - {op.item for op in audit.plan.operations}):
        audit.broken("fact", f"{step_name(item)} is listed as a fact, but is not in the plan")
    for op in audit.plan.operations:
        if op.item in facts.steps:
            if fault := _fault(audit, op, facts.steps[op.item]):
                audit.broken("fact", f"{step_name(op)} was reported at {audit.when(facts.now)}, but {fault}")
        elif less(op.start, facts.now):
            times = f"starts at {audit.when(op.start)}, but had not begun at {audit.when(facts.now)}"
            audit.broken("fact", f"{step_name(op)} {times}")


def _fault(audit: ShopAudit, op: Operation, left: float | None) -> str:
    now, machine = audit.facts.now, audit.shop.machine.get(op.place)
    if less(op.end, op.start):
        return "ends before it starts"
    if less(now, op.start):
        return f"starts only at {audit.when(op.start)}"
    if left is None:
        return f"ends only at {audit.when(op.end)}" if less(now, op.end) else ""
    worked = usable_time(machine, now, op.end) if machine else op.end - now
    if less(op.end, now) or differ(now + worked, now + left):
        return f"has {worked:.10g} of usable time from then on, with {left:.10g} left to do"
    return ""


def has_lost_its_deadline(audit: ShopAudit, job: Job) -> bool:
    """Whether the facts alone have made it miss its deadline, so that no plan could keep that."""
    steps, facts = audit.steps[job.name], audit.facts
    if job.deadline is None or Item(job.name, len(audit.routes[job.name].steps)) not in facts.steps:
        return False
    last, lanes = steps[-1], audit.shop.lane
    if (shipment := audit.carrier.get(last.item)) and has_left(facts, shipment):
        return less(job.deadline, shipment.arrive)
    ends = Ways(audit.shop).ends(job)
    arrivals = [
        max(facts.now, last.end) + lanes[last.factory, end].time for end in ends if (last.factory, end) in lanes
    ]
    arrivals += [last.end] if last.factory in ends else []
    return all(less(job.deadline, arrival) for arrival in arrivals)
