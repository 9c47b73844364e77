"""Put a whole job at the most promising of several times."""

from __future__ import annotations

import math

import numpy as np

from mfsl.runtime.jit import part, uniform
from mfsl.runtime.network.annealing.kernels.assemblies import parts_follow
from mfsl.runtime.network.annealing.kernels.calendars import pause_from
from mfsl.runtime.network.annealing.kernels.draws import signed
from mfsl.runtime.network.annealing.kernels.gaps import best_gap
from mfsl.runtime.network.annealing.kernels.placing import place_job, take_job
from mfsl.runtime.network.annealing.kernels.state import NONE, State
from mfsl.runtime.network.annealing.kernels.timing import lateness_of

_TIMES_TRIED = 8
_PATIENCE = 8.0
"""How much waiting is as bad as a gap that is one unit of time too short."""
_LATENESS_SHARE = 0.5
"""Of a job's own lateness, in the guess at its trouble. The jobs that it gives way to gain some of it."""


@part
def _trouble(s: State, pivot: int, time: float, most: float) -> float:
    """A guess at what the job would cost there in waiting, lateness and delays to others. It stops past `most`.

    It is infinite if the pivot would only go back to where it was.
    """
    rate = s.tally[0].typical_rate
    cost = 0.0

    i = pivot
    ready = time
    while i != NONE and cost < most:
        step = s.steps[i]
        start = max(ready, step.earliest)
        if not s.tasks[i].lineless:
            score, before, found = best_gap(s, i, step.option, ready, True, _PATIENCE)
            cost += (score - abs(found - start)) * rate
            start = found
            if i == pivot and before == s.old_slots[i].before:
                return np.inf
        if i == pivot:
            time = start
        else:
            cost += (start - ready) * s.steps[s.tasks[i].previous].holding

        pause = pause_from(s, i, start)
        end = start + step.time + pause
        cost += lateness_of(s, i, end) * _LATENESS_SHARE + pause * (step.weight + step.holding)
        ready = end + step.travel
        i = s.tasks[i].successor

    i = s.tasks[pivot].previous
    while i != NONE and cost < most and not s.tasks[i].lineless:
        step = s.steps[i]
        latest = time - step.travel - step.time
        score, _, time = best_gap(s, i, step.option, latest, False, _PATIENCE)
        cost += score * rate + abs(latest - time) * (step.holding - rate)
        i = s.tasks[i].previous
    return cost


@part
def find_room(s: State, i: int) -> bool:
    tally = s.tally[0]
    key = s.slots[i].key
    reach = tally.typical_time * tally.furthest ** math.sqrt(uniform(tally))  # further than other moves, on average
    take_job(s, i)

    best = key
    least = np.inf
    for _ in range(_TIMES_TRIED):
        time = key + reach * signed(tally)
        cost = _trouble(s, i, time, least)
        if cost < least:
            best = time
            least = cost
    if least == np.inf:
        return False

    place_job(s, i, best, NONE, _PATIENCE, True)
    return parts_follow(s, s.routes[s.tasks[i].route].first)
