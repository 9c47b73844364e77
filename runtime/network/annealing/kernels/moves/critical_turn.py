"""Follow a critical path through crews too, and let a step on it go before the one that it waits for."""

from __future__ import annotations

from mfsl.runtime.jit import below, inline, part
from mfsl.runtime.network.annealing.kernels.critical import late_job
from mfsl.runtime.network.annealing.kernels.dragging import drag, pass_over, shift
from mfsl.runtime.network.annealing.kernels.draws import coin
from mfsl.runtime.network.annealing.kernels.resources import holds_of
from mfsl.runtime.network.annealing.kernels.state import HAIR, NONE, NUDGE, SPAN, State


@inline
def _awaited_turn(s: State, i: int) -> int:
    """The task that frees the line or a unit just as task `i` needs it, or NONE."""
    tasks = s.tally[0].tasks
    start = s.times[i].end - s.steps[i].time - HAIR
    before = s.slots[i].before
    if before < tasks and s.times[before].end + s.steps[i].setup >= start:
        return int(before)

    for hold in holds_of(s, i):
        giver = s.holds[hold].giver
        if giver < tasks and s.times[giver].end >= start:
            return int(giver)
    return NONE


@part
def critical_turn(s: State, i: int) -> bool:
    tally = s.tally[0]
    i = late_job(s, i)

    # Draw one of the pairs in which the task at the `back` waits for its turn after the one in `front`.
    pairs = 0
    back = NONE
    front = NONE
    position = tally.size
    while i != NONE and s.marks[i].position < position and pairs < SPAN:
        position = s.marks[i].position
        step = s.steps[i]
        feeder = s.slots[i].feeder
        if feeder < tally.tasks and s.times[feeder].end + step.approach + step.time >= s.times[i].end - HAIR:
            i = feeder
            continue
        other = _awaited_turn(s, i)
        if other != NONE:
            pairs += 1
            if below(tally, pairs) == 0:
                back = i
                front = other
        i = other
    if not pairs:
        return False

    if front == s.slots[back].before:
        return pass_over(s, back, front)
    nudge = NUDGE * tally.typical_time
    if coin(tally):
        shift(s, front, s.slots[back].key + nudge)
        return drag(s, front, True)
    shift(s, back, s.slots[front].key - nudge)
    return drag(s, back, False)
