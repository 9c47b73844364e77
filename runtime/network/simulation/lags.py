"""The graph of a valid plan: its events, and which of them each one waits for.

An event may start once those that it waits for have ended, so every lag is from an end to a start, and is 0. A trip
is an event and not a lag, since its time varies too.
"""

from __future__ import annotations

from itertools import pairwise

from mfsl.compiler.ordering import after_their_inputs
from mfsl.runtime.resolved.records import Booking, Load, PlannedJob, PlannedShipment, PlannedStep, ResolvedPlan
from mfsl.runtime.resolved.tolerance import less

Event = Booking | PlannedShipment


def events_of(plan: ResolvedPlan) -> list[Event]:
    return [*plan.bookings, *plan.shipments]


def planned_start(event: Event) -> float:
    return event.start if isinstance(event, Booking) else event.written.depart


def has_begun(plan: ResolvedPlan, event: Event) -> bool:
    return event.is_past or less(planned_start(event), plan.now)


def completing(job: PlannedJob) -> Event:
    """The event with whose end a job is complete."""
    return _bringing(job.steps[-1].output)


def _bringing(load: Load) -> Event:
    """The event with whose end a load is where it is needed."""
    event = load.shipment or load.maker
    assert event
    return event


def awaited(plan: ResolvedPlan, event: Event) -> list[Event]:
    """Those that it waits for, apart from its turn on its line and with its crews."""
    if has_begun(plan, event):
        return []
    if isinstance(event, PlannedShipment):
        return [load.maker for load in event.loads if load.maker]

    assert isinstance(event, PlannedStep)  # any other booking is past
    events = [_bringing(load) for load in event.inputs]
    job = plan.jobs[event.id.job]
    if event is job.steps[0]:
        events += [completing(plan.jobs[name]) for name in job.declared.after]
    return events


def in_playing_order(plan: ResolvedPlan) -> list[Event]:
    """By planned start, which is the order in which steps get their crews; but each after those that it waits for."""
    events = events_of(plan)
    number = {event: index for index, event in enumerate(events)}

    before = [[number[other] for other in awaited(plan, event)] for event in events]
    for bookings in plan.lines.values():
        for earlier, later in pairwise(bookings):
            before[number[later]].append(number[earlier])

    by_start = sorted(events, key=lambda event: (not has_begun(plan, event), planned_start(event)))
    order = after_their_inputs([number[event] for event in by_start], before.__getitem__)
    return [events[index] for index in order]
