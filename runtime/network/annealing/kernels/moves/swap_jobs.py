"""Two jobs trade places on one line, and their other steps follow."""

from __future__ import annotations

from mfsl.runtime.jit import part
from mfsl.runtime.network.annealing.kernels.lines import locate, neighbour
from mfsl.runtime.network.annealing.kernels.moves.move_job import JOB_REACH
from mfsl.runtime.network.annealing.kernels.placing import put_job, take_job
from mfsl.runtime.network.annealing.kernels.state import State


@part
def swap_jobs(s: State, i: int) -> bool:
    other = neighbour(s, i, JOB_REACH)
    if s.tasks[other].job == s.tasks[i].job:
        return False

    line = s.slots[i].line
    mine = s.slots[i].key
    theirs = s.slots[other].key
    take_job(s, i)
    take_job(s, other)
    put_job(s, i, theirs, locate(s, line, theirs), True)
    put_job(s, other, mine, locate(s, line, mine), True)
    return True
