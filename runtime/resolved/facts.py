"""What follows from the steps that were reported as facts."""

from __future__ import annotations

from mfsl.compiler.shop import Job, Shop
from mfsl.runtime.plan import Shipment
from mfsl.runtime.planfile.past import Facts
from mfsl.runtime.resolved.records import PlannedJob, ResolvedPlan
from mfsl.runtime.resolved.tolerance import less


def has_left(facts: Facts, shipment: Shipment) -> bool:
    """Whether a shipment is a fact too: its loads are, and it left before the report or one of them is in use."""
    if not (shipment.items and all(step_id in facts.steps for step_id in shipment.items)):
        return False
    return less(shipment.depart, facts.now) or shipment.arrive <= facts.now


def has_lost_its_deadline(plan: ResolvedPlan, job: PlannedJob) -> bool:
    """Whether the facts alone have made it miss its deadline, so that no plan could keep that."""
    deadline = job.declared.deadline
    last = job.steps[-1]
    if deadline is None or not (job.has_all_steps and last.is_past):
        return False

    shipment = last.output.shipment
    if shipment and shipment.is_past:
        return less(deadline, shipment.written.arrive)

    factory = last.operation.factory
    soonest_departure = max(plan.facts.now, last.end)
    arrivals = []
    for destination in final_destinations(plan.shop, job.declared):
        if destination == factory:
            arrivals.append(last.end)
        if lane := plan.shop.lane.get((factory, destination)):
            arrivals.append(soonest_departure + lane.time)
    return all(less(deadline, arrival) for arrival in arrivals)


def final_destinations(shop: Shop, job: Job) -> set[str]:
    """Where a job's last output may go: to its customer, or to wherever its assembly can begin."""
    if job.into is None:
        return {job.customer}

    first_steps = [route.steps[0] for route in shop.job[job.into].routes if route.steps]
    return {option.factory for step in first_steps for option in step}
