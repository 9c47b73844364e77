"""A machine's changeovers as a table."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from mfsl.compiler.shop import Changeover, Machine
from mfsl.compiler.units import Units

OTHER = 0
"""The row and the column of every family that no rule names."""


def rules_at(machine: Machine, changeovers: Sequence[Changeover]) -> tuple[Changeover, ...]:
    """Those that apply, the most specific last."""
    nearness = {None: 0, machine.factory: 1, machine.name: 2}
    rules = [rule for rule in changeovers if rule.at in nearness]
    return tuple(sorted(rules, key=lambda rule: (nearness[rule.at], rule.before is not None, rule.after is not None)))


class ChangeoverTable:
    """`times` and `costs` go by the `rows` of the family before and the family after."""

    def __init__(self, rules: tuple[Changeover, ...], units: Units) -> None:
        named = (family for rule in rules for family in (rule.before, rule.after) if family is not None)
        self.rows = {family: row for row, family in enumerate(dict.fromkeys(named), OTHER + 1)}
        size = len(self.rows) + 1
        self.times, self.costs = np.zeros((size, size)), np.zeros((size, size))
        for rule in rules:
            cells = self._cells(rule, size)
            self.times[cells], self.costs[cells] = rule.time / units.time, rule.cost / units.money
        self.longest = float(self.times.max())

    def _cells(self, rule: Changeover, size: int) -> tuple[int | np.ndarray, ...]:
        if rule.before is not None and rule.after is not None:
            return self.rows[rule.before], self.rows[rule.after]
        if rule.before is not None:
            return self.rows[rule.before], np.arange(size) != self.rows[rule.before]
        if rule.after is not None:
            return np.arange(size) != self.rows[rule.after], self.rows[rule.after]
        different = ~np.eye(size, dtype=bool)
        different[OTHER, OTHER] = True
        return (different,)

    def row(self, family: str) -> int:
        return self.rows.get(family, OTHER)

    def between(self, before: str | None, after: str) -> tuple[float, float]:
        """The time and the cost. A line that is set for no family needs no changeover."""
        if before is None or (before == after and after not in self.rows):
            return 0.0, 0.0
        cell = self.row(before), self.row(after)
        return float(self.times[cell]), float(self.costs[cell])
