"""Pegged goods go from where they lie to their user, and are there before it starts."""

from __future__ import annotations

from collections.abc import Iterator

from mfsl.compiler.problem import figure
from mfsl.runtime.plan import step_name
from mfsl.runtime.resolved.records import Goods, Load, PlannedJob, PlannedPeg, ResolvedPlan
from mfsl.runtime.resolved.tolerance import differ, less
from mfsl.runtime.verify.verdict import Violation
from mfsl.runtime.verify.wording import shipment_name, when


def check_portions(plan: ResolvedPlan, goods: Goods) -> Iterator[Violation]:
    """A load's lane and its departure are checked with its shipment."""
    for shipment, portion in goods.strays:
        name = shipment_name(plan.shop, shipment)
        yield Violation("unknown load", f"{name} carries {step_name(portion)}, for which there is no peg")

    for job in plan.jobs.values():
        if job.source:
            yield from _check_goes_home(plan, goods, job)

    for peg in goods.pegs:
        yield from _check_cutting(plan, peg)
        if not (peg.job and peg.job.steps[0].is_past):
            yield from _check_is_there(plan, peg)


def _check_goes_home(plan: ResolvedPlan, goods: Goods, job: PlannedJob) -> Iterator[Violation]:
    """A lot moves as a whole if, and only if, it has several users and could end in several factories."""
    assert job.source
    last = job.steps[-1]
    if plan.has_begun(last):  # its users may have changed since
        return

    home = goods.materials.item[job.source.item].at
    ends = {option.factory for route in job.declared.routes for option in route.steps[-1]}
    users = [load.peg for load in last.portions]
    must_go = home is not None and len(ends) > 1 and len(set(users)) > 1

    if must_go and job.source.at != home:
        yield Violation("lane", f"'{job.name}' has several users, so it must first go to {home}")
    elif last.output.shipment and not must_go:
        fix = "only its portions are shipped, each with its 'item', 'to' and 'quantity'"
        yield Violation("lane", f"the output of {step_name(last.id)} is shipped as a whole, but {fix}")


def _check_cutting(plan: ResolvedPlan, peg: PlannedPeg) -> Iterator[Violation]:
    """A portion is one load, or the fewest equal ones that fit. A replanning may find a part of it gone."""
    stated = peg.stated
    shipments = [load.shipment for load in peg.loads if load.shipment]
    shipped = sum(load.quantity for load in peg.loads if load.shipment)
    what = f"'{stated.item}' from '{stated.source}' for '{stated.user}'"
    if less(stated.quantity, shipped):
        yield Violation("one shipment", f"{figure(shipped)} of {what} are shipped, of {figure(stated.quantity)}")
    if len(shipments) < 2 or plan.now:
        return

    hop = shipments[0].written.hop
    capacities = [it.capacity for it in plan.shop.batches if it.trips != 0 and (it.lanes is None or hop in it.lanes)]
    fewer = sum(load.volume for load in peg.loads) / (len(shipments) - 1)
    is_equal = not any(differ(load.quantity, peg.loads[0].quantity) for load in peg.loads)
    if not (is_equal and capacities and fewer > max(capacities)):
        yield Violation("one shipment", f"{what} is in {len(shipments)} loads, which are not the fewest equal ones")


def _check_is_there(plan: ResolvedPlan, peg: PlannedPeg) -> Iterator[Violation]:
    stated = peg.stated
    if peg.job and peg.source and not peg.loads and plan.so_far:  # in a whole plan, the fault is the source's route
        starts = f"job '{stated.user}' starts at {when(plan.shop, peg.job.steps[0].start)}"
        yield Violation("material", f"{starts}, before '{stated.source}' has made its '{stated.item}'")

    for load in peg.loads:
        yield from _check_load(plan, peg, load)


def _check_load(plan: ResolvedPlan, peg: PlannedPeg, load: Load) -> Iterator[Violation]:
    awaits_its_move = plan.so_far and load.user is None
    if load.is_stranded and not awaits_its_move:
        yield Violation("one shipment", f"{step_name(load.id)} is in no shipment")
    elif load.user and less(load.user.start, load.arrives):
        starts = f"job '{peg.stated.user}' starts at {when(plan.shop, load.user.start)}"
        there = f"'{peg.stated.item}' from '{peg.stated.source}' is there at {when(plan.shop, load.arrives)}"
        yield Violation("material", f"{starts}, before {there}")
