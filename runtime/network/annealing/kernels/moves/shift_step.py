"""Move one step past a few others on its line."""

from __future__ import annotations

from mfsl.runtime.jit import part
from mfsl.runtime.network.annealing.kernels.dragging import pass_over
from mfsl.runtime.network.annealing.kernels.lines import neighbour
from mfsl.runtime.network.annealing.kernels.state import State

_REACH = 4
"""Further than so many steps, it is better to move its whole job."""


@part
def shift_step(s: State, i: int) -> bool:
    other = neighbour(s, i, _REACH)
    return other != i and pass_over(s, i, other)
