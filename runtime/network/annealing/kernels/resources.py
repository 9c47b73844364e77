"""Shares out crews and tools in the scans. In key order, each task takes the units that were freed last before it."""

from __future__ import annotations

import numpy as np

from mfsl.runtime.jit import inline
from mfsl.runtime.network.annealing.kernels.state import NEVER, State

_IMPATIENCE = 1e6
"""Waiting for a unit counts so many times as much as leaving one idle."""


@inline
def take_units(s: State, i: int, start: float) -> float:
    """Choose the units of task `i`, and return when, from `start` on, they are all free."""
    option, hold = s.options[s.steps[i].option], s.tasks[i].first_hold
    for n in range(option.first_need, option.end_need):
        need = s.needs[n]
        for _ in range(need.units):
            best, least = need.first_unit, np.inf
            for unit in range(need.first_unit, need.end_unit):
                idle = start - s.units[unit]
                waste = max(idle, -_IMPATIENCE * idle)
                best, least = unit if waste < least else best, min(waste, least)
            start = max(start, s.units[best])
            s.holds[hold], s.units[best], hold = best, NEVER, hold + 1
    if hold < s.tasks[i + 1].first_hold:
        s.holds[hold] = -1
    return start


@inline
def pass_units_on(s: State, i: int, time: float) -> None:
    """The units of task `i` have this time now: its end in the forward scan, and its start in the backward one."""
    for hold in range(s.tasks[i].first_hold, s.tasks[i + 1].first_hold):
        if s.holds[hold] < 0:
            break
        s.units[s.holds[hold]] = time


@inline
def units_needed(s: State, i: int, end: float) -> float:
    """By when, up to `end`, task `i` must end for later tasks to have its units."""
    for hold in range(s.tasks[i].first_hold, s.tasks[i + 1].first_hold):
        if s.holds[hold] < 0:
            break
        end = min(end, s.units[s.holds[hold]])
    return end


@inline
def units_done(s: State) -> float:
    """After the forward scan: the mean time at which the units are free."""
    total = 0.0
    for unit in range(s.tally[0].units):
        total += s.units[unit]
    return total / max(1, s.tally[0].units)
