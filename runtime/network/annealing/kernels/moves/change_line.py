"""Move a step, and perhaps the next few, to another line of its machine. Those that are there may trade with them."""

from __future__ import annotations

from mfsl.runtime.jit import below, part, uniform
from mfsl.runtime.network.annealing.kernels.draws import another
from mfsl.runtime.network.annealing.kernels.lines import link, locate, unlink
from mfsl.runtime.network.annealing.kernels.state import State

_RUN = 3
"""The steps that follow it are the product of two draws below this: mostly none, and four at the most."""
_TRADE_CHANCE = 0.6


@part
def change_line(s: State, i: int) -> bool:
    tally = s.tally[0]
    machine = s.machines[s.steps[i].machine]
    if machine.lines == 1:
        return False
    line = s.slots[i].line
    target = another(tally, line, machine.first_line, machine.lines)

    for _ in range(1 + below(tally, _RUN) * below(tally, _RUN)):
        key = s.slots[i].key
        after = s.slots[i].after
        other = locate(s, target, key + s.steps[i].time / 2)
        unlink(s, i)
        if other != target and uniform(tally) < _TRADE_CHANCE:
            unlink(s, other)
            link(s, other, locate(s, line, s.slots[other].key), s.slots[other].key)
        link(s, i, locate(s, target, key), key)

        if after >= tally.tasks or s.slots[after].line != line:
            break
        i = after
    return True
