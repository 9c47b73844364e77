"""The rules and the cost of a chain, whose jobs go through its factories in groups."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from mfsl.runtime.resolved.records import ResolvedPlan
from mfsl.runtime.resolved.tolerance import less
from mfsl.runtime.verify.costs import shop_cost
from mfsl.runtime.verify.shop import check_shop
from mfsl.runtime.verify.verdict import Violation


class _Stay(NamedTuple):
    """From the first start of a group's steps in a factory, to their last end."""

    factory: str
    start: float
    end: float


def check_chain(plan: ResolvedPlan) -> Iterator[Violation]:
    """The order of the groups means something only once all else is right."""
    violations = [*check_shop(plan), *_check_stay_together(plan)]
    if violations:
        yield from violations
    else:
        yield from _check_order(plan)


def chain_cost(plan: ResolvedPlan) -> dict[str, float]:
    """A group pays for its batch once, and not on each leg."""
    cost = shop_cost(plan)
    cost["batching"] += plan.shop.batches[0].cost * len(_travelling_together(plan))
    return cost


def _travelling_together(plan: ResolvedPlan) -> list[tuple[str, ...]]:
    """Each set of jobs that has a shipment."""
    found = {tuple(sorted(step_id.job for step_id in shipment.items)) for shipment in plan.written.shipments}
    return sorted(found)


def _check_stay_together(plan: ResolvedPlan) -> Iterator[Violation]:
    seen: set[str] = set()
    for jobs in _travelling_together(plan):
        for job in jobs:
            if job in seen:
                yield Violation("stay together", f"job '{job}' does not travel with the same jobs on every leg")
            seen.add(job)


def _check_order(plan: ResolvedPlan) -> Iterator[Violation]:
    """Every factory takes the groups in the same order, and finishes one before it starts the next."""
    stays = {jobs: _stays(plan, jobs) for jobs in _travelling_together(plan)}
    in_order = sorted(stays, key=lambda jobs: sum(stay.start + stay.end for stay in stays[jobs]))

    for first, second in pairwise(in_order):
        for earlier, later in zip(stays[first], stays[second], strict=True):
            if less(later.start, earlier.end):
                order = f"the group of '{second[0]}' before it finishes the group of '{first[0]}'"
                yield Violation("group order", f"{later.factory} starts {order}")


def _stays(plan: ResolvedPlan, jobs: tuple[str, ...]) -> list[_Stay]:
    steps_by_factory = zip(*(plan.jobs[job].steps for job in jobs), strict=True)
    return [
        _Stay(
            factory=steps[0].operation.factory,
            start=min(step.start for step in steps),
            end=max(step.end for step in steps),
        )
        for steps in steps_by_factory
    ]
