"""The earliest times that a schedule's places, orders and shipments allow."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from mfsl.compiler.network.schedule import Schedule
from mfsl.compiler.network.work import Work
from mfsl.runtime.network.timing.floor import Floor

_PASSES = 3
"""Loads that take no time can wait for each other in a circle, which a second pass settles and a third confirms."""


def earliest(work: Work, schedule: Schedule, floors: Sequence[float] | None = None) -> Schedule | None:
    """`schedule` with every task as early as it can be, from `floors` on. None if its shipments deadlock.

    Its own times only give the order.
    """
    order, shipments = schedule.in_sequence(work), schedule.shipments(work)
    start, turn, arrives = list(schedule.start), list(schedule.turn), [-math.inf] * len(work.tasks)
    for _ in range(_PASSES):
        floor, before, timed, is_circular = Floor(work), list(arrives), [False] * len(arrives), False
        for position, i in enumerate(order):
            option = work.options[schedule.option[i]]
            ready = option.earliest if floors is None or work.tasks[i].stand_in else max(option.earliest, floors[i])
            for source in schedule.waits_for(work, i, shipments):
                ready, is_circular = max(ready, arrives[source]), is_circular or not timed[source]
            start[i], end = floor.take(option, schedule.line[i], ready)
            timed[i], turn[i], arrives[i] = True, position, end + schedule.leg(work, i).travel
        if not is_circular or arrives == before:
            return replace(schedule, start=start, turn=turn)
    return None
