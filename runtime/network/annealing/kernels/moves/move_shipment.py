"""Move all the jobs of a shipment together."""

from __future__ import annotations

from mfsl.runtime.jit import below, part, uniform
from mfsl.runtime.network.annealing.kernels.lines import locate, neighbour
from mfsl.runtime.network.annealing.kernels.placing import put_beside, put_job, take_job
from mfsl.runtime.network.annealing.kernels.state import NONE, NUDGE, State

_LARGEST = 6
"""A shipment of more loads is not moved whole, as such a move is hardly ever kept."""
_REACH = 30
"""In steps along the line."""
_SHUFFLE = 0.3
"""The chance that a load goes somewhere before its turn."""
_CLEARANCE = 10
"""In nudges: a task whose key is no further before a time than this starts at that time."""


@part
def move_shipment(s: State, i: int) -> bool:
    tally = s.tally[0]
    if s.slots[i].mate == i:
        return False
    other = neighbour(s, i, _REACH)

    # List the loads as `chosen`, mostly by key.
    count = 0
    mate = i
    while True:
        if s.tasks[mate].lineless or count == _LARGEST:
            return False
        k = below(tally, count + 1) if uniform(tally) < _SHUFFLE else count
        while k > 0 and s.slots[s.lists[k - 1].chosen].key > s.slots[mate].key:
            k -= 1
        for later in range(count, k, -1):
            s.lists[later].chosen = s.lists[later - 1].chosen
        s.lists[k].chosen = mate
        count += 1
        mate = s.slots[mate].mate
        if mate == i:
            break

    time = s.slots[other].key + s.steps[other].time * below(tally, 2)  # its start or its end
    line = s.slots[other].line
    first = s.lists[0].chosen
    for k in range(count):
        take_job(s, s.lists[k].chosen)

    before = NONE
    if s.steps[first].machine == s.steps[other].machine:
        before = locate(s, line, time - _CLEARANCE * NUDGE * tally.typical_time)
    put_job(s, first, time, before, True)
    for k in range(1, count):
        put_beside(s, s.lists[k].chosen, s.lists[k - 1].chosen, True)
    return True
