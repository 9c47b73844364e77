"""The master problem of the chain's Benders decomposition."""

from __future__ import annotations

from collections.abc import Sequence

from mfsl.compiler.chain.encoding import Groups, finishes
from mfsl.compiler.chain.milp import Grouping
from mfsl.compiler.chain.problem import Chain
from mfsl.compiler.modelling import assign

Path = tuple[tuple[int, int], ...]
"""(group, factory) cells from the first group at the first factory to the last at the last."""


class Master(Grouping):
    """Groups the jobs, and knows of the makespan only through cuts."""

    def __init__(self, chain: Chain, slots: int, least_makespan: float) -> None:
        super().__init__(chain, slots)
        self.makespan = self.real("makespan", "all", least_makespan)
        self.costs.append(self.code.makespan_weight * self.makespan)
        self.paths: set[Path] = set()
        self._bound_by_each_factory()
        self.minimise()

    def _bound_by_each_factory(self) -> None:
        """Valid inequalities: the first group reaches a factory, all pass it, and the last goes on to the end."""
        stages, last = range(len(self.factory_labels)), self.slots[-1]
        for f in stages:
            cells = [
                *((0, g) for g in stages[:f]),
                *((h, f) for h in self.slots),
                *((last, g) for g in stages[f + 1 :]),
            ]
            self.cut(cells)

    def cut(self, path: Sequence[tuple[int, int]]) -> bool:
        """The makespan covers the work and the travel along `path`. False if that cut is already there."""
        if tuple(path) in self.paths:
            return False
        self.paths.add(tuple(path))
        length = sum(self.work[h][f] for h, f in path) + self.code.travel.sum().item()
        self.require("covers_path", str(len(self.paths)), self.makespan >= length)
        return True

    def begin_at(self, groups: Groups) -> None:
        super().begin_at(groups)
        assign(self.makespan, finishes(self.code, groups)[-1, -1] + self.code.travel[-1])
