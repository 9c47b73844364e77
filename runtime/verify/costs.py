"""The parts of the cost that networks and chains share."""

from __future__ import annotations

from mfsl.runtime.resolved.records import PlannedJob, ResolvedPlan


def shop_cost(plan: ResolvedPlan) -> dict[str, float]:
    """`batching` has only what the lanes cost, since each kind pays for its batches in its own way."""
    shop = plan.shop
    cost = dict.fromkeys(("tardiness", "holding", "batching", "makespan", "flow"), 0.0)

    for job in plan.jobs.values():
        cost["tardiness"] += job.tardiness_cost
        cost["holding"] += _holding(job)
        if job.completion is not None and job.name not in shop.whole_of:
            cost["flow"] += shop.flow_weight * (job.completion - job.release)

    for order in (*plan.demands, *plan.wholes):
        cost["tardiness"] += order.tardiness_cost
    for whole, planned in zip(shop.wholes, plan.wholes, strict=True):
        if planned.completion is not None:
            cost["flow"] += shop.flow_weight * (planned.completion - min(plan.jobs[lot].release for lot in whole.lots))

    for shipment in plan.shipments:
        if shipment.lane:
            cost["batching"] += shipment.lane.cost

    cost["makespan"] = shop.makespan_weight * plan.last_completion
    return cost


def _holding(job: PlannedJob) -> float:
    """Of each output until its user starts, and in each step's pauses."""
    total = 0.0
    for step in job.steps:
        for load in (step.output, *step.portions):
            if load.user:
                total += load.holding * max(0.0, load.user.start - step.end)  # facts may overlap

    for step in job.steps:
        if step.paused:
            total += step.holding_while_paused * step.paused
    return total
