"""Gives a first plan its batches, within their counts where other batches will do."""

from __future__ import annotations

from dataclasses import replace

from mfsl.compiler.network.schedule import Schedule
from mfsl.compiler.network.work import NONE, Work


def each_load_alone(work: Work, schedule: Schedule) -> Schedule:
    """In its cheapest batch."""
    found = replace(schedule, leader=list(range(len(work.tasks))), kind=[NONE] * len(work.tasks))
    if work.has_batches:
        for i in schedule.active():
            lane = schedule.leg(work, i).lane
            if lane != NONE:
                found.kind[i] = work.cheapest(lane, work.options[schedule.option[i]].volume)
    return found


def within_counts(work: Work, schedule: Schedule) -> Schedule:
    """Steady shipments get their batches first, and then those with the fewest to choose from."""
    if not work.has_counts:
        return schedule
    found, left, steady = schedule.copy(), list(work.counts), work.steady.loads() if work.steady else set()
    shipments = []
    for leader, loads in schedule.shipments(work).items():
        lane, volume = schedule.leg(work, leader).lane, sum(work.options[schedule.option[i]].volume for i in loads)
        shipments.append(
            (steady.isdisjoint(loads), sorted(work.kinds(lane, volume), key=work.fares[lane].__getitem__), loads)
        )
    for _, kinds, loads in sorted(shipments, key=lambda shipment: (shipment[0], len(shipment[1]))):
        own = schedule.kind[loads[0]]
        kind = next((kind for kind in (own, *kinds) if left[kind] >= 1), own)
        left[kind] -= 1
        for i in loads:
            found.kind[i] = kind
    return found
