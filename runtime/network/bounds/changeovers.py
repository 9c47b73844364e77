"""The changeovers that no order of the steps can avoid."""

from __future__ import annotations

import math
from collections import Counter, defaultdict

import numpy as np

from mfsl.compiler.network.machines import Machine
from mfsl.compiler.network.work import Work
from mfsl.runtime.network.bounds.groups import Group


def least_changeover_cost(work: Work, groups: list[Group]) -> float:
    """The dearest groups that have no machine in common, taken greedily; or the single machines, if they give more."""
    if not any(rule.cost for rule in work.problem.changeovers):
        return 0.0
    costs = [(sum(unavoidable_changeovers(work, group, priced=True)), group.machines) for group in groups]
    total, taken = 0.0, set[int]()
    for cost, machines in sorted(costs, key=lambda entry: -entry[0]):
        if taken.isdisjoint(machines):
            total, taken = total + cost, taken | machines
    return max(total, sum(cost for cost, machines in costs if len(machines) == 1))


def unavoidable_changeovers(work: Work, group: Group, *, priced: bool) -> list[float]:
    """The least time, or cost if `priced`, of the changeover before each of the group's tasks, in no order.

    One task of each family is the first of it on its line. It comes from another family, unless it opens the line.
    """
    present: dict[int, set[str]] = defaultdict(set)
    for option in work.options:
        if option.machine in group.machines:
            present[option.machine].add(option.family)
    entries = {index: _Entries(work.machines[index], families, priced) for index, families in present.items()}
    counts, machines = Counter[str](), defaultdict[str, set[int]](set)
    for i in group.tasks:
        options = [work.options[option] for option in work.tasks[i].options]
        if len({option.family for option in options}) == 1:
            counts[options[0].family] += 1
            machines[options[0].family].update(option.machine for option in options)
    firsts, repeats = [], []
    for family, count in counts.items():
        ways = [entries[machine].into(family) for machine in machines[family]]
        from_other, from_own, opening = (min(found) for found in zip(*ways, strict=True))
        firsts.append((opening if from_other == math.inf else from_other, min(from_other, opening)))
        repeats += [min(from_other, from_own, opening)] * (count - 1)
    firsts.sort(key=lambda first: first[1] - first[0])
    lines = sum(len(work.machines[machine].lines) for machine in group.machines)
    return [opening for _, opening in firsts[:lines]] + [from_other for from_other, _ in firsts[lines:]] + repeats


class _Entries:
    """The ways into a family on a machine where these families may run."""

    def __init__(self, machine: Machine, families: set[str], priced: bool) -> None:
        self.machine, self.families, self.part = machine, families, int(priced)
        if table := machine.changeovers:
            self.matrix = table.costs if priced else table.times
            self.rows = np.bincount([table.row(family) for family in families], minlength=len(self.matrix))

    def into(self, family: str) -> tuple[float, float, float]:
        """The least from another family, from itself, and as a line's first step."""
        machine, table = self.machine, self.machine.changeovers
        if table is None:
            return 0.0, 0.0, 0.0
        others = self.rows.copy()
        others[table.row(family)] -= 1
        from_other = float(self.matrix[others > 0, table.row(family)].min(initial=math.inf))
        opening = min(machine.changeover(line.family, family)[self.part] for line in machine.lines)
        return from_other, machine.changeover(family, family)[self.part], opening
