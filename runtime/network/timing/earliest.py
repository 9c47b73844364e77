"""The earliest times that a schedule's places, orders and shipments allow."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from mfsl.compiler.network.lags import Lags
from mfsl.compiler.network.schedule import Schedule
from mfsl.compiler.network.work import Work
from mfsl.runtime.network.timing.floor import Floor

_PASSES = 3
"""Loads that take no time can wait for each other in a circle, which a second pass settles and a third confirms."""


def earliest(work: Work, schedule: Schedule, not_before: Sequence[float] | None = None) -> Schedule | None:
    """`schedule` with every task as early as it can be, but `not_before` these times. None if its shipments deadlock.

    Its own times only give the order.
    """
    order = schedule.in_sequence(work)
    lags = Lags(work, schedule)
    timed = replace(schedule, start=list(schedule.start), turn=list(schedule.turn))
    ends = [-math.inf] * len(work.tasks)

    for _ in range(_PASSES):
        floor = Floor(work)
        former_ends = list(ends)
        is_timed = [False] * len(ends)
        is_circular = False
        for turn, i in enumerate(order):
            option = work.options[schedule.option[i]]
            ready = option.earliest
            if not_before is not None and not work.tasks[i].stand_in:
                ready = max(ready, not_before[i])
            for source, _, least in lags.into(i):
                ready = max(ready, ends[source] + least)
                is_circular |= not is_timed[source]

            timed.start[i], ends[i] = floor.take(option, schedule.line[i], ready)
            timed.turn[i] = turn
            is_timed[i] = True
        if not is_circular or ends == former_ends:
            return timed
    return None
