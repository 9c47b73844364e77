"""The linear program that covers every load by known shipments, at least cost."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import highspy
import numpy as np

from mfsl.compiler.network.work import Work
from mfsl.runtime.highs import Highs
from mfsl.runtime.network.bounds.lane_search import LaneSearch
from mfsl.runtime.network.bounds.packing import is_certain
from mfsl.runtime.network.bounds.parameters import COLUMNS

_PRIMAL_SIMPLEX = 4
"""HiGHS's number for it. It suits, since new columns leave the last basis feasible."""


class Duals(NamedTuple):
    """The `prices` of the loads, and the `premiums` of the batches for their counts."""

    prices: np.ndarray
    premiums: np.ndarray


class PackingMaster:
    """Its rows are the loads, then the batches' counts. A column is a shipment in one kind of batch."""

    def __init__(self, work: Work, lanes: list[LaneSearch]) -> None:
        self.work = work
        self.highs = Highs()
        self.highs.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX)
        self.highs.setOptionValue("simplex_iteration_limit", COLUMNS.pivots_a_burst)

        deliveries = _counted_deliveries(work)
        self._add_rows([*deliveries, *(load for lane in lanes for load in lane.loads)])
        self._allow_extra_trips()

        for index in deliveries:
            load = work.loads[index]
            for kind in work.kinds(load.lane, load.volume):
                self._add_column(load.lane, kind, [index], waiting=0.0)
        for lane in lanes:
            self.add(lane, [[position] for position in range(len(lane.loads))])

    def add(self, lane: LaneSearch, shipments: list[list[int]]) -> None:
        work = self.work
        for members in shipments:
            loads = [work.lane_loads[lane.index][position] for position in members]
            volume = sum(work.loads[index].volume for index in loads)
            waiting = lane.waiting(members)

            kinds = work.kinds(lane.index, volume) if work.has_counts else [work.cheapest(lane.index, volume)]
            for kind in kinds:
                self._add_column(lane.index, kind, loads, waiting)

    def solve(self, stop: Callable[[], bool]) -> Duals | None:
        """None if it was stopped first."""
        for _ in range(COLUMNS.most_bursts):
            self.highs.run()
            if self.highs.getModelStatus() != highspy.HighsModelStatus.kIterationLimit:
                return self._duals()
            if stop():
                break
            self.highs.setOptionValue("presolve", "off")  # with it, the next burst would start afresh
        return None

    def _duals(self) -> Duals:
        duals = np.array(self.highs.getSolution().row_dual)
        of_loads, of_counts = np.split(duals, [len(self.work.loads)])

        is_counted = np.isfinite(self.work.counts)
        return Duals(prices=of_loads.clip(0), premiums=np.where(is_counted, (-of_counts).clip(0), 0.0))

    def _add_rows(self, needed: list[int]) -> None:
        """Each `needed` load is shipped, and no batch makes more trips than its count."""
        work = self.work
        lower = np.full(len(work.loads) + len(work.counts), -np.inf)
        lower[needed] = 1.0
        upper = np.concatenate([np.full(len(work.loads), np.inf), work.counts])
        self.highs.addRows(len(lower), lower, upper, 0, [], [], [])

    def _allow_extra_trips(self) -> None:
        """Dear ones, so that the first rounds have a solution."""
        work = self.work
        dearest = max(fare for fares in work.fares for fare in fares.values())
        for kind in np.flatnonzero(np.isfinite(work.counts)).tolist():
            self.highs.addCol(COLUMNS.extra_trip * dearest, 0, np.inf, 1, [len(work.loads) + kind], [-1.0])

    def _add_column(self, lane: int, kind: int, loads: list[int], waiting: float) -> None:
        rows = [*loads, len(self.work.loads) + kind]
        cost = self.work.fares[lane][kind] + waiting
        self.highs.addCol(cost, 0, np.inf, len(rows), rows, [1.0] * len(rows))


def _counted_deliveries(work: Work) -> list[int]:
    """The loads that are certain to ship alone. They matter here only for the trips that they use up."""
    if not work.has_counts:
        return []
    return [
        index for index, load in enumerate(work.loads) if work.tasks[load.task].ships_alone and is_certain(work, load)
    ]
