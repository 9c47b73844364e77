"""A bound on fares plus the holding that sharing a shipment forces on its loads, by column generation."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import combinations

import highspy
import numpy as np

from mfsl.compiler.network.work import Work
from mfsl.runtime.network.bounds import kernels
from mfsl.runtime.network.bounds.packing import LoadPrices, by_volume, is_certain

_MOST_LOADS, _MOST_PAIRS = 130, 40_000
"""On one lane, and on all. Other lanes fall back on their volume."""
_NODES = 150_000
_ROUNDS = 25
_NEVER_TOGETHER = 1e300


def with_waiting(work: Work, stop: Callable[[], bool]) -> LoadPrices:
    """From the linear relaxation of splitting each lane's loads into shipments."""
    best = by_volume(work)
    if any(0 < count < math.inf for count in work.counts):  # scarce batches make the search slow, so first without
        uncounted = with_waiting(replace(work, counts=[count and math.inf for count in work.counts]), stop)
        best = max(best, uncounted, key=lambda candidate: candidate.least(work))
    lanes, pairs = list[_Lane](), 0
    for index, loads in sorted(enumerate(work.lane_loads), key=lambda entry: len(entry[1])):
        if work.tasks[work.loads[loads[0]].task].ships_alone:
            continue
        pairs += len(loads) ** 2 // 2
        if len(loads) <= _MOST_LOADS and pairs <= _MOST_PAIRS and not stop():
            lanes.append(_Lane(work, index))
    if not lanes:
        return best
    master, most = _Master(work, lanes), best.least(work)
    others = sorted(set(range(len(work.fares))) - {lane.index for lane in lanes})
    rest, surcharges = by_volume(work, None, others), np.zeros(len(work.counts))
    for _ in range(_ROUNDS):
        duals, charged = master.solve()
        if (charged != surcharges).any():
            rest, surcharges = by_volume(work, charged, others), charged
        prices, constant, improving = rest.prices.copy(), rest.constant, False
        for lane in lanes:
            found = None if stop() else lane.price(duals[lane.loads], surcharges)
            if found is None:
                share = by_volume(work, surcharges, [lane.index])
                prices += share.prices
                constant += share.constant - by_volume(work, surcharges, []).constant
                continue
            reduced, members = found
            prices[lane.loads] = duals[lane.loads] + np.minimum(0.0, reduced)
            for leader in np.flatnonzero(reduced < -1e-6).tolist():
                master.add(lane, np.flatnonzero(members[leader]))
                improving = True
        if (value := LoadPrices(prices, constant).least(work)) > most:
            best, most = LoadPrices(prices, constant), value
        if not improving or stop():
            break
    return best


class _Lane:
    def __init__(self, work: Work, index: int) -> None:
        self.work, self.index, self.loads = work, index, np.array(work.lane_loads[index])
        tasks, loads = work.tasks, [work.loads[load] for load in work.lane_loads[index]]
        self.volumes = np.array([load.volume for load in loads])
        self.waits = np.zeros((len(loads), len(loads)))
        for (a, one), (b, other) in combinations(enumerate(loads), 2):
            apart = tasks[one.task].job == tasks[other.task].job
            self.waits[a, b] = _NEVER_TOGETHER if apart else work.forced_wait(one, other, priced=True)
        self.exhausted = False

    def price(self, prices: np.ndarray, surcharges: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
        """Each leader's best reduced cost and shipment, or None if there are too many shipments to search."""
        work, count = self.work, len(self.loads)
        kinds = sorted(work.fares[self.index], key=lambda kind: work.problem.batches[kind].capacity)
        capacities = np.array([work.problem.batches[kind].capacity * (1 + 1e-9) for kind in kinds])
        fares = np.minimum.accumulate([work.fares[self.index][kind] + surcharges[kind] for kind in kinds][::-1])[::-1]
        members, reduced = np.zeros((count, count), bool), np.zeros(count)
        scratch = np.zeros((count + 1, count)), np.zeros(count + 1, np.int64)
        self.exhausted = self.exhausted or not kernels.best_shipments(
            self.volumes, prices, self.waits, capacities, fares.copy(), *scratch, members, reduced, _NODES
        )
        return None if self.exhausted else (reduced, members)


class _Master:
    """Covers every load by shipments at least cost. Its rows are the loads, then the batches' counts."""

    def __init__(self, work: Work, lanes: list[_Lane]) -> None:
        self.work, self.highs = work, highspy.Highs()
        self.highs.silent()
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
            self._add(work.loads[i].lane, [i], 0.0)
        for lane in lanes:
            for position in range(len(lane.loads)):
                self.add(lane, np.array([position]))

    def add(self, lane: _Lane, members: np.ndarray) -> None:
        self._add(lane.index, lane.loads[members].tolist(), lane.waits[members][:, members].sum())

    def _add(self, lane: int, loads: list[int], waiting: float) -> None:
        work = self.work
        for kind in work.kinds(lane, sum(work.loads[i].volume for i in loads)):
            rows = [*loads, len(work.loads) + kind]
            self.highs.addCol(work.fares[lane][kind] + waiting, 0, np.inf, len(rows), rows, np.ones(len(rows)))

    def solve(self) -> tuple[np.ndarray, np.ndarray]:
        """The loads' prices and the batches' surcharges."""
        self.highs.run()
        duals = np.array(self.highs.getSolution().row_dual)
        loads = len(self.work.loads)
        return duals[:loads].clip(0), (-duals[loads:]).clip(0) * np.isfinite(self.work.counts)
