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

    def specificity(rule: Changeover) -> tuple[int, bool, bool]:
        return nearness[rule.at], rule.before is not None, rule.after is not None

    return tuple(sorted(rules, key=specificity))


class ChangeoverTable:
    """`times` and `costs` go by the `rows` of the family before and the family after."""

    def __init__(self, rules: tuple[Changeover, ...], units: Units) -> None:
        named = (family for rule in rules for family in (rule.before, rule.after) if family is not None)
        self.rows = {family: row for row, family in enumerate(dict.fromkeys(named), OTHER + 1)}

        size = len(self.rows) + 1
        self.times = np.zeros((size, size))
        self.costs = np.zeros((size, size))
        for rule in rules:  # a more specific one comes later, and writes over the others
            cells = self._cells(rule, size)
            self.times[cells] = rule.time / units.time
            self.costs[cells] = rule.cost / units.money

        self.longest = float(self.times.max())

    def _cells(self, rule: Changeover, size: int) -> tuple[int | np.ndarray, ...]:
        """Those that the rule covers, as an index. A `*` stands for any family but the one on the other side."""
        if rule.before is not None and rule.after is not None:
            return self.rows[rule.before], self.rows[rule.after]
        if rule.before is not None:
            return self.rows[rule.before], np.arange(size) != self.rows[rule.before]
        if rule.after is not None:
            return np.arange(size) != self.rows[rule.after], self.rows[rule.after]

        different = np.logical_not(np.eye(size, dtype=bool))
        different[OTHER, OTHER] = True  # two families that no rule names may still differ
        return (different,)

    def row(self, family: str) -> int:
        return self.rows.get(family, OTHER)

    def longest_to(self, family: str) -> float:
        """The time of the longest changeover to this family."""
        return float(self.times[:, self.row(family)].max())

    def between(self, before: str | None, after: str) -> tuple[float, float]:
        """The time and the cost. A line that is set for no family needs no changeover."""
        if before is None or (before == after and after not in self.rows):
            return 0.0, 0.0
        cell = self.row(before), self.row(after)
        return float(self.times[cell]), float(self.costs[cell])
