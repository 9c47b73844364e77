"""The papers' first scheduling move: two steps of one line trade places."""

from __future__ import annotations

from mfsl.runtime.jit import part
from mfsl.runtime.network.annealing.kernels.dragging import drag, shift
from mfsl.runtime.network.annealing.kernels.lines import neighbour
from mfsl.runtime.network.annealing.kernels.state import State

PAPERS_REACH = 12
"""How many steps apart on their line the papers' moves may find them."""


@part
def swap_steps(s: State, i: int) -> bool:
    other = neighbour(s, i, PAPERS_REACH)
    if s.tasks[other].job == s.tasks[i].job:
        return False
    if s.slots[other].key < s.slots[i].key:
        i, other = other, i

    sooner = s.slots[i].key
    later = s.slots[other].key
    shift(s, i, later)
    shift(s, other, sooner)
    return drag(s, i, True) and drag(s, other, False)
