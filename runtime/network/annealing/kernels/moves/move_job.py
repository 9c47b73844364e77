"""Put a whole job elsewhere in time, or beside another job on one of its lines."""

from __future__ import annotations

from mfsl.runtime.jit import part, uniform
from mfsl.runtime.network.annealing.kernels.assemblies import parts_follow
from mfsl.runtime.network.annealing.kernels.draws import coin, signed, skewed
from mfsl.runtime.network.annealing.kernels.lines import neighbour
from mfsl.runtime.network.annealing.kernels.placing import put_beside, put_job, take_job
from mfsl.runtime.network.annealing.kernels.state import NONE, State

JOB_REACH = 40
"""How many steps along its line a job may be moved."""
_BY_TIME = 0.7
"""The chance that it goes to a time."""


@part
def move_job(s: State, i: int) -> bool:
    tally = s.tally[0]
    other = neighbour(s, i, JOB_REACH)
    time = s.slots[i].key + tally.typical_time * skewed(tally, tally.furthest) * signed(tally)

    take_job(s, i)
    if s.tasks[other].job == s.tasks[i].job or uniform(tally) < _BY_TIME:
        put_job(s, i, time, NONE, True)
    else:
        put_beside(s, i, other, coin(tally))
    return parts_follow(s, s.routes[s.tasks[i].route].first)
