"""Put a job next to one that it could share a shipment with."""

from __future__ import annotations

from mfsl.runtime.jit import part
from mfsl.runtime.network.annealing.kernels.company import lane_mate
from mfsl.runtime.network.annealing.kernels.draws import coin
from mfsl.runtime.network.annealing.kernels.placing import put_beside, take_job
from mfsl.runtime.network.annealing.kernels.state import NONE, State


@part
def move_to_mate(s: State, i: int) -> bool:
    other = lane_mate(s, i)
    if other == NONE or s.tasks[other].job == s.tasks[i].job or s.tasks[other].lineless:
        return False
    take_job(s, i)
    put_beside(s, i, other, coin(s.tally[0]))
    return True
