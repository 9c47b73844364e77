"""Take out a few jobs that run near each other, and put each back where all its steps fit within their waits."""

from __future__ import annotations

from mfsl.runtime.jit import below, inline, part, uniform
from mfsl.runtime.network.annealing.kernels.draws import skewed
from mfsl.runtime.network.annealing.kernels.lines import neighbour
from mfsl.runtime.network.annealing.kernels.placing import place_job, shares_no_shipment, take_job
from mfsl.runtime.network.annealing.kernels.slotting import UTMOST_PATIENCE, first_slot, first_step
from mfsl.runtime.network.annealing.kernels.state import NONE, State

_MOST_JOBS = 4
_REACH = 6
"""Along a line, from one of the jobs to the next."""
_PUSHING_CHANCE = 0.3
"""That the first job pushes in where it is aimed, and the others then find room around it."""
_PUSHING_PATIENCE = 0.3


@inline
def _choose(s: State, i: int, may_share: bool) -> int:
    """List the first steps of the jobs as `chosen`. Returns how many."""
    tally = s.tally[0]
    count = 0
    for _ in range(1 + below(tally, min(_MOST_JOBS, tally.tasks))):
        first = first_step(s, i)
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
            place_job(s, first, first_slot(s, first, since), NONE, UTMOST_PATIENCE, may_share)
    return count > 0
