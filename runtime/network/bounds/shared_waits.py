"""A bound on fares plus the holding that sharing a shipment forces on its loads, by column generation."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import combinations

import numpy as np

from mfsl.compiler.network.work import Work
from mfsl.runtime.highs import Highs
from mfsl.runtime.network.bounds import shipments
from mfsl.runtime.network.bounds.packing import LoadPrices, by_volume, is_certain

_MOST_LOADS, _MOST_PAIRS = 200, 80_000
"""On one lane, and on all. Other lanes fall back on their volume."""
_FIRST_NODES, _MOST_NODES, _MORE_NODES = 2_000, 100_000, 4
"""For each leader. A search that is cut short gives shipments but no bound, and gets more when it finds none."""
_ROUNDS, _CLOSE_ENOUGH = 80, 1e-3
_CAUTION = 0.75
"""The prices tried lie this far from the master's towards the best so far, as the master's own swing widely."""
_NEVER_TOGETHER = 1e300
_PRIMAL_SIMPLEX = 4


def with_waiting(work: Work, stop: Callable[[], bool], regrets: np.ndarray | None = None) -> LoadPrices:
    """From the linear relaxation of splitting each lane's loads into shipments.

    `regrets` has a row for each load: what else it costs to arrive in each block of time.
    """
    regrets = np.zeros((len(work.loads), 1)) if regrets is None else regrets
    found = [by_volume(work)]
    if any(0 < count < math.inf for count in work.counts):  # scarce batches make the search slow, so first without
        found.append(with_waiting(replace(work, counts=[count and math.inf for count in work.counts]), stop, regrets))
    if lanes := _lanes(work, regrets, stop):
        master, surcharges = _Master(work, lanes), np.zeros(len(work.counts))
        for _ in range(_ROUNDS):
            duals, charged = master.solve()
            if (charged != surcharges).any():
                found.append(_proved(work, lanes, surcharges))
                surcharges = charged
                for lane in lanes:
                    lane.charge(surcharges)
            unsettled = [lane for lane in lanes if not lane.is_settled(duals[lane.loads])]
            for lane in unsettled:
                master.add(lane, [] if stop() else lane.price(duals[lane.loads]))
            if not unsettled or stop():
                break
        found.append(_proved(work, lanes, surcharges))
    return max(found, key=lambda prices: prices.least(work))


def _lanes(work: Work, regrets: np.ndarray, stop: Callable[[], bool]) -> list[_Lane]:
    lanes, pairs = list[_Lane](), 0
    for index, loads in sorted(enumerate(work.lane_loads), key=lambda entry: len(entry[1])):
        if loads and not work.tasks[work.loads[loads[0]].task].ships_alone:
            pairs += len(loads) ** 2 // 2
            if len(loads) <= _MOST_LOADS and pairs <= _MOST_PAIRS and not stop():
                lanes.append(_Lane(work, index, regrets))
    return lanes


def _proved(work: Work, lanes: list[_Lane], surcharges: np.ndarray) -> LoadPrices:
    """Each lane's best prices, or its volume's where that is worth more."""
    refund, priced = by_volume(work, surcharges, []).constant, np.zeros(len(work.loads))
    others = set(range(len(work.fares)))
    for lane in lanes:
        plain = by_volume(work, surcharges, [lane.index])
        if lane.best.sum() > plain.prices.sum() + plain.constant - refund:
            priced[lane.loads] = lane.best
            others.remove(lane.index)
    rest = by_volume(work, surcharges, sorted(others))
    return LoadPrices(rest.prices + priced, rest.constant)


def _distinct(rows: np.ndarray) -> np.ndarray:
    """Without those that repeat the one before."""
    return np.ascontiguousarray(rows[np.append(True, np.diff(rows, axis=0).any(axis=1))])


class _Lane:
    """No shipment costs less than the `best` prices of its loads."""

    def __init__(self, work: Work, index: int, regrets: np.ndarray) -> None:
        self.work, self.index, self.loads = work, index, np.array(work.lane_loads[index])
        tasks, loads = work.tasks, [work.loads[load] for load in work.lane_loads[index]]
        waits = np.zeros((len(loads), len(loads)))
        for (a, one), (b, other) in combinations(enumerate(loads), 2):
            apart = tasks[one.task].job == tasks[other.task].job
            waits[a, b] = _NEVER_TOGETHER if apart else work.forced_wait(one, other, priced=True)
        self.kinds = sorted(work.fares[index], key=lambda kind: work.problem.batches[kind].capacity)
        capacities = np.array([work.problem.batches[kind].capacity * (1 + 1e-9) for kind in self.kinds])
        volumes, by_block = np.array([load.volume for load in loads]), _distinct(regrets[self.loads].T)
        self.arrays, self.nodes = shipments.new_lane(volumes, waits, by_block, capacities), _FIRST_NODES
        self.charge(np.zeros(len(work.counts)))

    def charge(self, surcharges: np.ndarray) -> None:
        arrays, fares = self.arrays, [self.work.fares[self.index][kind] + surcharges[kind] for kind in self.kinds]
        arrays.fares[:] = np.minimum.accumulate(fares[::-1])[::-1]
        self.best = arrays.volumes * (arrays.fares / arrays.capacities).min()

    def waiting(self, members: list[int]) -> float:
        """With their regrets."""
        if len(members) == 1:
            return 0.0
        waits = sum(self.arrays.waits[pair] for pair in combinations(members, 2))
        return float(waits + self.arrays.regrets[:, members].sum(axis=1).min())

    def is_settled(self, duals: np.ndarray) -> bool:
        return bool(self.best.sum() >= (1 - _CLOSE_ENOUGH) * duals.sum()) or self.nodes > _MOST_NODES

    def price(self, duals: np.ndarray) -> list[list[int]]:
        """Shipments that cost less than their loads' `duals`, each as positions on the lane."""
        for caution in (0.0,) if self.work.has_counts else (_CAUTION, 0.0):
            prices, members, reduced = duals + caution * (self.best - duals), self.arrays.members, self.arrays.reduced
            is_whole = shipments.best_shipments(self.arrays, prices, self.nodes)
            if is_whole:
                self.best = max(self.best, prices + np.minimum(0.0, reduced), key=np.ndarray.sum)
            if len(cheap := members[reduced < -1e-6]):
                return [row.nonzero()[0].tolist() for row in cheap]
        self.nodes *= 1 if is_whole else _MORE_NODES
        return []


class _Master:
    """Covers every load by shipments at least cost. Its rows are the loads, then the batches' counts."""

    def __init__(self, work: Work, lanes: list[_Lane]) -> None:
        self.work = work
        self.highs = Highs()
        self.highs.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX)  # new columns leave the last basis feasible
        needed = np.zeros(len(work.loads))
        for lane in lanes:
            needed[lane.loads] = 1.0
        counted = enumerate(work.loads) if work.has_counts else ()
        deliveries = [index for index, load in counted if work.tasks[load.task].ships_alone and is_certain(work, load)]
        needed[deliveries] = 1.0
        lower = np.concatenate([np.where(needed, 1.0, -np.inf), np.full(len(work.counts), -np.inf)])
        upper = np.concatenate([np.full(len(needed), np.inf), work.counts])
        self.highs.addRows(len(lower), lower, upper, 0, [], [], [])
        dearest = max(fare for fares in work.fares for fare in fares.values())
        for kind in np.flatnonzero(np.isfinite(work.counts)).tolist():  # so that the first rounds have a solution
            self.highs.addCol(10 * dearest, 0, np.inf, 1, [len(needed) + kind], [-1.0])
        for i in deliveries:
            for kind in work.kinds(work.loads[i].lane, work.loads[i].volume):
                self._add(work.loads[i].lane, kind, [i], 0.0)
        for lane in lanes:
            self.add(lane, [[position] for position in range(len(lane.loads))])

    def add(self, lane: _Lane, shipments: list[list[int]]) -> None:
        work = self.work
        for members in shipments:
            loads = [work.lane_loads[lane.index][position] for position in members]
            volume, waiting = sum(work.loads[i].volume for i in loads), lane.waiting(members)
            for kind in work.kinds(lane.index, volume) if work.has_counts else [work.cheapest(lane.index, volume)]:
                self._add(lane.index, kind, loads, waiting)

    def _add(self, lane: int, kind: int, loads: list[int], waiting: float) -> None:
        rows = [*loads, len(self.work.loads) + kind]
        self.highs.addCol(self.work.fares[lane][kind] + waiting, 0, np.inf, len(rows), rows, [1.0] * len(rows))

    def solve(self) -> tuple[np.ndarray, np.ndarray]:
        """The loads' prices and the batches' surcharges."""
        self.highs.run()
        duals = np.array(self.highs.getSolution().row_dual)
        loads = len(self.work.loads)
        return duals[:loads].clip(0), (-duals[loads:]).clip(0) * np.isfinite(self.work.counts)
