"""Looks changeovers up, and keeps each step's up to date."""

from __future__ import annotations

from mfsl.runtime.jit import inline, part
from mfsl.runtime.network.annealing.kernels.state import NONE, State


@part
def changeover(s: State, machine: int, family: int, row: int, next_family: int, next_row: int) -> tuple[float, float]:
    """The time and the cost on a machine that has a table. Row 0 is that of all the families that no rule names."""
    if family == NONE or (family == next_family and row == 0):
        return 0.0, 0.0
    change = s.changes[s.machines[machine].first_change + row * s.machines[machine].rows + next_row]
    return float(change.time), float(change.cost)


@inline
def change_over(s: State, i: int) -> None:
    """Give task `i` the changeover from what is before it on its line."""
    step, before = s.steps[i], s.steps[s.slots[i].before]
    step.setup = step.setup_cost = 0.0
    if step.changes_over:
        step.setup, step.setup_cost = changeover(s, step.machine, before.family, before.row, step.family, step.row)
