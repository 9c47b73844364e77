"""Reorder steps in a block of a critical path."""

from __future__ import annotations

from mfsl.runtime.jit import below, part, uniform
from mfsl.runtime.network.annealing.kernels.critical import critical_path, follows_at_once
from mfsl.runtime.network.annealing.kernels.dragging import pass_over
from mfsl.runtime.network.annealing.kernels.state import State

_TO_THE_END = 0.3
"""Up to this draw, a step goes to the end of its block."""
_TO_THE_FRONT = 0.6
"""Up to this one a step goes to its front. Past it, two neighbours trade places."""


@part
def critical_swap(s: State, i: int) -> bool:
    tally = s.tally[0]
    count = critical_path(s, i, False)
    if not count:
        return False

    entry = s.lists[below(tally, count)]
    back = entry.chosen
    front = s.slots[back].before
    choice = uniform(tally)
    if choice < _TO_THE_END:
        return pass_over(s, front, entry.block_end)
    if choice < _TO_THE_FRONT:
        while follows_at_once(s, front):
            front = s.slots[front].before
    return pass_over(s, back, front)
