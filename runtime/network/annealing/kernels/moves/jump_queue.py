"""Give a step its turn for crews and tools before or after that of one nearby in time."""

from __future__ import annotations

from mfsl.runtime.jit import part
from mfsl.runtime.network.annealing.kernels.dragging import drag, shift
from mfsl.runtime.network.annealing.kernels.draws import coin, skewed
from mfsl.runtime.network.annealing.kernels.state import NUDGE, State

_REACH = 12.0
"""In positions."""


@part
def jump_queue(s: State, i: int) -> bool:
    tally = s.tally[0]
    distance = int(skewed(tally, _REACH))
    later = coin(tally)
    position = s.marks[i].position + (distance if later else -distance)
    if not 0 <= position < tally.size:
        return False

    nudge = NUDGE * tally.typical_time
    shift(s, i, s.keys[position] + (nudge if later else -nudge))
    return drag(s, i, later)
