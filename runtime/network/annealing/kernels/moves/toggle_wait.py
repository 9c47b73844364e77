"""Change whether a step waits until its output is needed, where its input is the dearer to hold."""

from __future__ import annotations

from mfsl.runtime.jit import part
from mfsl.runtime.network.annealing.kernels.journal import touch
from mfsl.runtime.network.annealing.kernels.state import HAIR, State


@part
def toggle_wait(s: State, i: int) -> bool:
    slot = s.slots[i]
    step = s.steps[i]
    is_early = slot.key + step.time <= s.times[i].end + HAIR
    gains_nothing = not step.intricate and (is_early or step.weight <= 0)
    if s.tasks[i].last or (gains_nothing and not slot.is_eager):
        return False

    touch(s, i)
    slot.is_eager = not slot.is_eager
    return True
