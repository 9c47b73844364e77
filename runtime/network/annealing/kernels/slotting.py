"""Finds a *slot* for a job that is out of the plan: a start from which all its steps fit within their maximum waits."""

from __future__ import annotations

from mfsl.runtime.jit import inline, part
from mfsl.runtime.network.annealing.kernels.calendars import pause_from
from mfsl.runtime.network.annealing.kernels.gaps import best_gap
from mfsl.runtime.network.annealing.kernels.state import HAIR, NONE, State
from mfsl.runtime.network.annealing.kernels.walks import greatest_lag

_MOST_TRIES = 40
"""Of a job's start. After those it pushes in."""
UTMOST_PATIENCE = 1e6
"""With so much, only a gap that is long enough will do."""


@part
def first_slot(s: State, first: int, time: float) -> float:
    """The first start from `time` on from which the job's steps find gaps in time. Crews are not looked at."""
    for _ in range(_MOST_TRIES):
        i = first
        ready = time
        limit = time
        excess = 0.0
        while i != NONE and not s.tasks[i].lineless and excess <= HAIR:
            start = best_gap(s, i, s.steps[i].option, ready, True, UTMOST_PATIENCE)[2]
            if i == first:
                time = start
            else:
                excess = start - limit
            end = start + s.steps[i].time + pause_from(s, i, start)
            ready = end + s.steps[i].travel
            limit = end + greatest_lag(s, i)
            i = s.tasks[i].successor
        if excess <= HAIR:
            break
        time += excess
    return time


@inline
def first_step(s: State, i: int) -> int:
    """Of the route of task `i`, and on a line if it has any such."""
    first = s.routes[s.tasks[i].route].first
    return int(s.tasks[first].successor if s.tasks[first].lineless and not s.tasks[first].last else first)
