"""Looks changeovers up, and keeps each step's up to date."""

from __future__ import annotations

from mfsl.runtime.jit import inline, part
from mfsl.runtime.network.annealing.kernels.state import NONE, State

_OTHER = 0
"""The row of all the families that no rule names."""


@part
def changeover(s: State, machine: int, family: int, row: int, next_family: int, next_row: int) -> tuple[float, float]:
    """The time and the cost on a machine that has a table."""
    if family == NONE or (family == next_family and row == _OTHER):
        return 0.0, 0.0
    table = s.machines[machine]
    change = s.changes[table.first_change + row * table.rows + next_row]
    return float(change.time), float(change.cost)


@inline
def change_over(s: State, i: int) -> None:
    """Give task `i` the changeover from what is before it on its line."""
    step = s.steps[i]
    before = s.steps[s.slots[i].before]
    step.setup = step.setup_cost = 0.0
    if step.changes_over:
        step.setup, step.setup_cost = changeover(s, step.machine, before.family, before.row, step.family, step.row)
