"""Change how long a step is kept from starting."""

from __future__ import annotations

from mfsl.runtime.jit import part, uniform
from mfsl.runtime.network.annealing.kernels.draws import coin, skewed
from mfsl.runtime.network.annealing.kernels.journal import touch
from mfsl.runtime.network.annealing.kernels.state import State

_FIRST_STEP_CHANCE = 0.7
"""That it is its job's first, which holds back the whole job."""
_SHORTEST = 0.1
"""Of the change, in typical steps."""
_RANGE = 20.0
"""The longest is so many times that."""


@part
def hold_back(s: State, i: int) -> bool:
    tally = s.tally[0]
    if uniform(tally) < _FIRST_STEP_CHANCE:
        i = s.routes[s.tasks[i].route].first
    if s.tasks[i].lineless:
        return False

    touch(s, i)
    slot = s.slots[i]
    slot.is_put_off = False
    earliest = s.steps[i].earliest
    if slot.not_before > earliest and coin(tally):
        slot.not_before = earliest
        return True

    distance = tally.typical_time * _SHORTEST * skewed(tally, _RANGE)
    later = slot.not_before == earliest or coin(tally)
    slot.not_before = max(earliest, slot.key + (distance if later else -distance))
    return True
