"""The best solution of a run, shared between its threads."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable
from typing import Generic, TypeVar

from mfsl.runtime.plan import NoPlanError
from mfsl.runtime.run import Run

S = TypeVar("S")


class Incumbent(Generic[S]):
    """`price` gives a solution's cost, or infinity for one that breaks a rule."""

    def __init__(self, run: Run, price: Callable[[S], float]) -> None:
        self.run, self.price = run, price
        self.solution: S | None = None
        self.cost = math.inf
        self._rank = 0
        self._lock = threading.Lock()

    def offer(self, solution: S | None, rank: int = 0) -> float:
        """Keep `solution` if it is the best. Ties go to the lower `rank`, so that thread timing decides nothing."""
        cost = math.inf if solution is None else self.price(solution)
        with self._lock:
            if (cost, rank) < (self.cost, self._rank) and math.isfinite(cost):
                self.solution, self.cost, self._rank = solution, cost, rank
        self.run.found(cost)
        return cost

    def best(self) -> S:
        if self.solution is None:
            raise self.why_none()
        return self.solution

    def why_none(self) -> NoPlanError:
        if self.run.bound == math.inf:
            return NoPlanError("the problem is infeasible: no plan can keep every rule")
        if self.run.interrupted:
            return NoPlanError("interrupted before any plan was found")
        return NoPlanError("no plan was found in time, though one may exist; try a longer --time-limit")
