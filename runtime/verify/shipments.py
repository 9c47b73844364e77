"""Each load that must move is in one shipment, which leaves once it is made, and takes its lane's time."""

from __future__ import annotations

from collections.abc import Iterator

from mfsl.compiler.problem import figure
from mfsl.compiler.shop import ANYWHERE, CUSTOMER
from mfsl.runtime.plan import PortionId, StepId, step_name
from mfsl.runtime.resolved.records import Load, PlannedShipment, PlannedStep, ResolvedPlan
from mfsl.runtime.resolved.tolerance import differ, less
from mfsl.runtime.verify.batches import check_batch, lanes_of_batches
from mfsl.runtime.verify.verdict import Violation
from mfsl.runtime.verify.wording import shipment_name, when


def check_shipments(plan: ResolvedPlan) -> Iterator[Violation]:
    shipped: set[StepId] = set()
    batch_lanes = lanes_of_batches(plan.shop)

    for shipment in plan.shipments:
        yield from _check_lane(plan, shipment)
        yield from _check_loads(plan, shipment, shipped)
        yield from check_batch(plan, shipment, batch_lanes)


def _check_lane(plan: ResolvedPlan, shipment: PlannedShipment) -> Iterator[Violation]:
    written = shipment.written
    if shipment.lane is None:
        yield Violation("lane", f"{shipment_name(plan.shop, shipment)} runs where no lane does")
        return

    if shipment.is_past:  # a fact may have taken any time
        is_wrong = less(written.arrive, written.depart)
    else:
        is_wrong = differ(written.arrive, written.depart + shipment.lane.time)

    if is_wrong:
        takes = f"takes {figure(written.arrive - written.depart)}, but the lane takes {figure(shipment.lane.time)}"
        yield Violation("travel time", f"{shipment_name(plan.shop, shipment)} {takes}")


def _check_loads(plan: ResolvedPlan, shipment: PlannedShipment, shipped: set[StepId]) -> Iterator[Violation]:
    """`shipped` has the loads of earlier shipments, and gains these."""
    if not shipment.written.items:
        yield Violation("empty shipment", f"{shipment_name(plan.shop, shipment)} carries nothing")

    for load in shipment.loads:
        yield from _check_load(plan, shipment, load)

    for step_id in (load for load in shipment.written.items if not isinstance(load, PortionId)):
        if step_id in shipped:
            yield Violation("one shipment", f"the output of {step_name(step_id)} is shipped twice")

        if step_id in plan.steps:
            shipped.add(step_id)
        elif step_id.job in plan.jobs or step_id.job not in plan.shop.job:  # else the fault is its job's route
            name = shipment_name(plan.shop, shipment)
            yield Violation("unknown load", f"{name} carries {step_name(step_id)}, which does not exist")


def _check_load(plan: ResolvedPlan, shipment: PlannedShipment, load: Load) -> Iterator[Violation]:
    written = shipment.written

    if written.hop != (load.origin, load.destination or written.destination):
        way = f"goes {load.origin} -> {load.destination or written.destination}"
        way = "is never shipped" if load.origin == ANYWHERE else way
        yield Violation("lane", f"{shipment_name(plan.shop, shipment)} carries {step_name(load.id)}, which {way}")

    if less(written.depart, load.ready) and not shipment.is_past:
        is_ready = f"{step_name(load.id)} {_becomes_ready(load)} at {when(plan.shop, load.ready)}"
        yield Violation("departure", f"{shipment_name(plan.shop, shipment)} leaves before {is_ready}")


def _becomes_ready(load: Load) -> str:
    if load.maker and load.maker.option.min_wait:
        return "has had its 'min_wait'"
    return "is there" if load.peg else "ends"


def check_is_shipped(plan: ResolvedPlan, step: PlannedStep) -> Iterator[Violation]:
    awaits_delivery = plan.so_far and step.output.user is None
    if step.output.is_stranded and not awaits_delivery:
        yield Violation("one shipment", f"the output of {step_name(step.id)} is in no shipment")


def check_deliveries(plan: ResolvedPlan) -> Iterator[Violation]:
    """A job with no named customer is delivered alone."""
    for shipment in plan.written.shipments:
        if shipment.destination == CUSTOMER and len(shipment.items) > 1:
            jobs = ", ".join(f"'{step_id.job}'" for step_id in shipment.items)
            yield Violation("own delivery", f"{jobs} share a shipment to the customer; each needs its own")
