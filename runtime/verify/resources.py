"""At no time do steps hold more of a crew or a tool than there is. A step that takes no time holds none."""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Iterator

from mfsl.compiler.shop import Resource
from mfsl.runtime.resolved.records import Booking, ResolvedPlan
from mfsl.runtime.resolved.tolerance import less
from mfsl.runtime.verify.verdict import Violation
from mfsl.runtime.verify.wording import booking_name, when


def check_resources(plan: ResolvedPlan) -> Iterator[Violation]:
    holders = [booking for booking in plan.bookings if booking.needs and less(booking.start, booking.end)]
    holders.sort(key=lambda booking: booking.start)

    holds = defaultdict(list)
    for booking in holders:
        for name, units in dict(booking.needs).items():
            if units:
                holds[name].append((booking, units))

    for resource in plan.shop.resources:
        yield from _check_resource(plan, resource, holds[resource.name])


def _check_resource(plan: ResolvedPlan, resource: Resource, holds: list[tuple[Booking, int]]) -> Iterator[Violation]:
    """`holds` has each booking that needs it, in the order of their starts, with its units."""
    running: list[tuple[float, int]] = []  # a heap of each one's end and its units
    held = 0

    for booking, needed in holds:
        while running and not less(booking.start, running[0][0]):
            _, freed = heapq.heappop(running)
            held -= freed

        if held + needed > resource.units and not booking.is_past:
            needs = f"{booking_name(booking)} needs {needed} of '{resource.name}' at {when(plan.shop, booking.start)}"
            yield Violation("resource", f"{needs}, but {held} of the {resource.units} are in use")

        heapq.heappush(running, (booking.end, needed))
        held += needed
