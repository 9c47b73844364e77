"""The papers' dominance rule: shipments that can be merged without delaying any step, should be."""

from __future__ import annotations

from collections import Counter, defaultdict

from mfsl.compiler.network.schedule import Schedule
from mfsl.compiler.network.work import Work
from mfsl.runtime.network import remits

_CANDIDATES = 20
"""How many of the shipments made before it a shipment is tried with."""


def merge_dominated(work: Work, schedule: Schedule) -> Schedule:
    """Merge two shipments if all their loads are made before any is needed, and fit a batch that is no dearer.

    The papers state this for two loads that are made in one order and used in the other, which implies the times.
    """
    if not remits.DOMINANCE.covers(work):
        return schedule
    tasks, start, merged = work.tasks, schedule.start, schedule.copy()
    shipments = schedule.shipments(work)
    trips = Counter(schedule.kind[leader] for leader in shipments)
    by_lane, steady = defaultdict(list), work.steady.loads() if work.steady else set()
    for leader, loads in shipments.items():
        if not tasks[leader].ships_alone and steady.isdisjoint(loads):
            leg, ready = schedule.leg(work, leader), max(schedule.end(work, i) for i in loads)
            by_lane[leg.lane].append((ready, min(start[tasks[i].successor] for i in loads) - leg.travel, loads))
    for lane, found in by_lane.items():
        waiting: list[tuple[float, list[int]]] = []
        for ready, needed, loads in sorted(found):
            waiting = [entry for entry in waiting[-_CANDIDATES:] if entry[0] >= ready - 1e-9]
            for entry in waiting:
                both = sorted([*loads, *entry[1]])
                old = Counter((merged.kind[loads[0]], merged.kind[entry[1][0]]))
                kinds = work.kinds(lane, sum(work.options[schedule.option[i]].volume for i in both))
                fares = [(work.fares[lane][k], k) for k in kinds if trips[k] - old[k] < work.counts[k]]
                distinct = len({tasks[i].job for i in both}) == len(both)
                if distinct and fares and min(fares)[0] <= sum(work.fares[lane][k] for k in old.elements()):
                    trips.subtract(old)
                    trips[min(fares)[1]] += 1
                    for i in both:
                        merged.leader[i], merged.kind[i] = both[0], min(fares)[1]
                    waiting.remove(entry)
                    needed, loads = min(needed, entry[0]), both
                    break
            waiting.append((needed, loads))
    return merged
