"""A start for the BLSDA from the other extreme to the papers': with the batches full."""

from __future__ import annotations

import math
from collections import defaultdict

from mfsl.compiler.network.schedule import Schedule
from mfsl.compiler.network.work import NONE, Work
from mfsl.runtime.network import remits
from mfsl.runtime.network.timing.earliest import earliest


def in_full_batches(work: Work, schedule: Schedule, wave: int) -> Schedule | None:
    """The jobs of `schedule` in waves that move on step by step together, filling the largest unlimited batches."""
    if not remits.FULL_BATCHES.covers(work):
        return None
    tasks, packed = work.tasks, schedule.copy()
    order = schedule.by_time(work)
    rank = {job: n for n, job in enumerate(dict.fromkeys(tasks[i].job for i in order))}
    depth = [0] * len(work.jobs)  # jobs that wait for each other must not wait for one shipment
    for job in range(len(depth)):
        depth[job] = max((depth[tasks[arrival].job] + 1 for arrival in tasks[work.firsts(job)[0]].awaited), default=0)
    stage = {i: (rank[tasks[i].job] // wave, depth[tasks[i].job], tasks[i].step) for i in order}
    order.sort(key=lambda i: (stage[i], rank[tasks[i].job]))
    vehicles: dict[tuple[object, int], list[list[int]]] = defaultdict(list)
    volumes = {i: work.options[schedule.option[i]].volume for i in order}
    for position, i in enumerate(order):
        packed.start[i], packed.leader[i], lane = position, i, schedule.leg(work, i).lane
        if lane == NONE:
            continue
        found = vehicles[stage[i], lane]
        for loads in [] if tasks[i].ships_alone else found:
            kind = work.cheapest(lane, sum(volumes[load] for load in [*loads, i]))
            if kind != NONE and math.isinf(work.counts[kind]):
                break
        else:
            found.append(loads := [])
            kind = min(work.kinds(lane, volumes[i]), key=lambda k: (math.isfinite(work.counts[k]), work.fares[lane][k]))
        loads.append(i)
        for load in loads:
            packed.leader[load], packed.kind[load] = min(loads), kind
    return earliest(work, packed)
