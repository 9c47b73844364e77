"""The rules of a network."""

from __future__ import annotations

from mfsl.compiler.network.problem import Network
from mfsl.compiler.shop import CUSTOMER
from mfsl.runtime.plan import Plan
from mfsl.runtime.planfile import withdrawn
from mfsl.runtime.verify.shop import ShopAudit
from mfsl.runtime.verify.verdict import less


def audit_network(problem: Network, plan: Plan) -> ShopAudit:
    audit = ShopAudit(problem, plan)
    for shipment in plan.shipments:
        if shipment.destination == CUSTOMER and len(shipment.items) > 1:
            jobs = ", ".join(f"'{item.job}'" for item in shipment.items)
            audit.broken("own delivery", f"{jobs} share a shipment to the customer; each needs its own")
    cancelled_steps, cancelled_shipments = withdrawn(plan)
    trips = audit.trips()
    for batch in problem.batches:
        audit.cost["batching"] += batch.cost * trips[batch.name]
        made = trips[batch.name] + sum(shipment.batch == batch.name for shipment in cancelled_shipments)
        if batch.trips is not None and made > batch.trips:
            audit.broken("count", f"batch '{batch.name}' makes {made} trips, but its count is {batch.trips}")
    for gone in cancelled_steps:
        for op in plan.operations:
            if (
                (op.factory, op.line) == (gone.factory, gone.line)
                and less(op.start, gone.end)
                and less(gone.start, op.end)
            ):
                audit.broken("overlap", f"{op.factory} runs '{op.job}' while the cancelled '{gone.job}' is on the line")
    return audit
