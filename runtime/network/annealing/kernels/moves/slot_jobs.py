"""Take out a few jobs that run near each other, and put each back where all its steps fit within their waits."""

from __future__ import annotations

from mfsl.runtime.jit import below, inline, part, uniform
from mfsl.runtime.network.annealing.kernels.calendars import pause_from
from mfsl.runtime.network.annealing.kernels.draws import skewed
from mfsl.runtime.network.annealing.kernels.gaps import best_gap
from mfsl.runtime.network.annealing.kernels.lines import neighbour
from mfsl.runtime.network.annealing.kernels.placing import place_job, shares_no_shipment, take_job
from mfsl.runtime.network.annealing.kernels.state import HAIR, NONE, State
from mfsl.runtime.network.annealing.kernels.walks import greatest_lag

_MOST_JOBS = 4
_REACH = 6
"""Along a line, from one of the jobs to the next."""
_MOST_TRIES = 40
"""Of a job's start. After those it pushes in."""
_PATIENCE = 1e6
"""With so much, only a gap that is long enough will do."""
_PUSHING_CHANCE = 0.3
"""That the first job pushes in where it is aimed, and the others then find room around it."""
_PUSHING_PATIENCE = 0.3


@part
def _first_slot(s: State, first: int, time: float) -> float:
    """The first start from `time` on from which the job's steps find gaps in time. Crews are not looked at."""
    for _ in range(_MOST_TRIES):
        i = first
        ready = time
        limit = time
        excess = 0.0
        while i != NONE and not s.tasks[i].lineless and excess <= HAIR:
            start = best_gap(s, i, s.steps[i].option, ready, True, _PATIENCE)[2]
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
def _first_step(s: State, i: int) -> int:
    first = s.routes[s.tasks[i].route].first
    return int(s.tasks[first].successor if s.tasks[first].lineless else first)


@inline
def _choose(s: State, i: int, may_share: bool) -> int:
    """List the first steps of the jobs as `chosen`. Returns how many."""
    tally = s.tally[0]
    count = 0
    for _ in range(1 + below(tally, min(_MOST_JOBS, tally.tasks))):
        first = _first_step(s, i)
        is_new = may_share or shares_no_shipment(s, i)
        for k in range(count):
            is_new &= s.lists[k].chosen != first
        if is_new:
            s.lists[count].chosen = first
            count += 1
        i = neighbour(s, i, _REACH)
    return count


@part
def slot_jobs(s: State, i: int, may_share: bool) -> bool:
    tally = s.tally[0]
    count = _choose(s, i, may_share)
    key = since = s.slots[i].key
    for k in range(count):
        since = min(since, s.slots[s.lists[k].chosen].key)
        take_job(s, s.lists[k].chosen)

    since -= tally.typical_time * (skewed(tally, tally.furthest) - 1)
    for k in range(count - 1, -1, -1):
        first = s.lists[k].chosen
        if k == count - 1 and uniform(tally) < _PUSHING_CHANCE:
            time = since + (key - since) * uniform(tally)
            place_job(s, first, time, NONE, _PUSHING_PATIENCE, may_share)
        else:
            place_job(s, first, _first_slot(s, first, since), NONE, _PATIENCE, may_share)
    return count > 0
