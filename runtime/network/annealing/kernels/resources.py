"""Shares out crews and tools in the scans. In key order, each task takes the units that have been free the longest."""

from __future__ import annotations

from mfsl.runtime.jit import part
from mfsl.runtime.network.annealing.kernels.state import NEVER, State


@part
def take_units(s: State, i: int, start: float) -> float:
    """Choose the units of task `i`, and return when, from `start` on, they are all free."""
    option, hold = s.options[s.steps[i].option], s.tasks[i].first_hold
    for n in range(option.first_need, option.end_need):
        need = s.needs[n]
        for _ in range(need.units):
            best = need.first_unit
            for unit in range(best + 1, need.end_unit):
                best = unit if s.units[unit] < s.units[best] else best
            start = max(start, s.units[best])
            s.holds[hold], s.units[best], hold = best, NEVER, hold + 1
    if hold < s.tasks[i + 1].first_hold:
        s.holds[hold] = -1
    return start


@part
def pass_units_on(s: State, i: int, time: float) -> None:
    """The units of task `i` have this time now: its end in the forward scan, and its start in the backward one."""
    for hold in range(s.tasks[i].first_hold, s.tasks[i + 1].first_hold):
        if s.holds[hold] < 0:
            break
        s.units[s.holds[hold]] = time


@part
def units_needed(s: State, i: int, end: float) -> float:
    """By when, up to `end`, task `i` must end for later tasks to have its units."""
    for hold in range(s.tasks[i].first_hold, s.tasks[i + 1].first_hold):
        if s.holds[hold] < 0:
            break
        end = min(end, s.units[s.holds[hold]])
    return end
