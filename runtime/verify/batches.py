"""A shipment goes in a batch that runs on its lane, has room for its loads, and has a trip left."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from mfsl.compiler.problem import figure
from mfsl.compiler.shop import Shop
from mfsl.runtime.resolved.records import PlannedShipment, ResolvedPlan
from mfsl.runtime.resolved.tolerance import less
from mfsl.runtime.verify.verdict import Violation
from mfsl.runtime.verify.wording import shipment_name

BatchLanes = dict[str, set[tuple[str, str]]]


def lanes_of_batches(shop: Shop) -> BatchLanes:
    """Of each batch that does not run on all. They are sets, since a batch may list each pair of factories."""
    return {batch.name: set(batch.lanes) for batch in shop.batches if batch.lanes is not None}


def check_batch(plan: ResolvedPlan, shipment: PlannedShipment, batch_lanes: BatchLanes) -> Iterator[Violation]:
    batch = shipment.batch
    if batch is None:
        yield from _check_needs_no_batch(plan, shipment)
        return
    if shipment.is_past:
        return

    if batch.name in batch_lanes and shipment.written.hop not in batch_lanes[batch.name]:
        name = shipment_name(plan.shop, shipment)
        yield Violation("batch", f"{name} uses '{batch.name}', which is not on that lane")

    if less(batch.capacity, shipment.volume):
        carries = f"carries {figure(shipment.volume)}, but '{batch.name}' holds {figure(batch.capacity)}"
        yield Violation("capacity", f"{shipment_name(plan.shop, shipment)} {carries}")


def _check_needs_no_batch(plan: ResolvedPlan, shipment: PlannedShipment) -> Iterator[Violation]:
    written = shipment.written
    if plan.shop.batches or written.batch is not None:
        fault = f"names {written.batch or 'no batch'}, not a batch of the file"
    elif len(written.items) > 1:
        fault = "has several loads, but a file with no batch ships each alone"
    else:
        return
    yield Violation("batch", f"{shipment_name(plan.shop, shipment)} {fault}")


def check_counts(plan: ResolvedPlan) -> Iterator[Violation]:
    """A trip counts against its batch even if its job has been cancelled since. Facts alone may exceed a count."""
    trips = Counter(shipment.batch for shipment in (*plan.written.shipments, *plan.cancelled_shipments))
    still_to_go = {shipment.written.batch for shipment in plan.shipments if not shipment.is_past}

    for batch in plan.shop.batches:
        made = trips[batch.name]
        is_all_fact = bool(plan.facts.steps) and batch.name not in still_to_go
        if batch.trips is not None and made > batch.trips and not is_all_fact:
            yield Violation("count", f"batch '{batch.name}' makes {made} trips, but its count is {batch.trips}")
