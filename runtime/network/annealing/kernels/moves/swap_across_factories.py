"""The papers' third scheduling move: two jobs trade places on every machine that they share."""

from __future__ import annotations

from mfsl.runtime.jit import part
from mfsl.runtime.network.annealing.kernels.dragging import drag, shift
from mfsl.runtime.network.annealing.kernels.lines import neighbour
from mfsl.runtime.network.annealing.kernels.moves.swap_steps import PAPERS_REACH
from mfsl.runtime.network.annealing.kernels.state import NONE, State


@part
def swap_across_factories(s: State, i: int) -> bool:
    other = neighbour(s, i, PAPERS_REACH)
    if s.tasks[other].job == s.tasks[i].job:
        return False
    if s.slots[other].key < s.slots[i].key:
        i, other = other, i
    leading = s.routes[s.tasks[i].route]
    following = s.routes[s.tasks[other].route]

    unmatched = following.first
    for a in range(leading.first, leading.last + 1):
        for b in range(unmatched, following.last + 1):
            if s.steps[a].machine == s.steps[b].machine != NONE:
                sooner = s.slots[a].key
                later = s.slots[b].key
                shift(s, a, later)
                shift(s, b, sooner)
                unmatched = b + 1
                break

    is_sound = True
    for a in range(leading.first, leading.last + 1):
        is_sound = is_sound and drag(s, a, True)
    for b in range(following.last, following.first - 1, -1):
        is_sound = is_sound and drag(s, b, False)
    return is_sound
