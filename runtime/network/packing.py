"""Lower bounds on what shipments cost, lane by lane."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import highspy
import numpy as np

from mfsl.compiler.network.check import fewest_trips
from mfsl.compiler.network.tasks import Work

_MOST_LOADS = 130
_MOST_PAIRS = 40_000
_NODES = 150_000
_ROUNDS = 25


class LoadPrices(NamedTuple):
    """Any plan's shipments cost at least `constant` plus the prices of the loads that it makes."""

    prices: np.ndarray
    constant: float

    def least(self, work: Work, *, tolls: bool = False) -> float:
        """The bound if each job takes its cheapest route; with `tolls`, for moves that need no batch too."""
        prices = self.prices + [task.toll for task in work.tasks] if tolls else self.prices
        routes = np.add.reduceat(prices, [option.first for option in work.options]).tolist()
        return self.constant + sum(min(routes[option] for option in options) for options in work.job_options)


def by_volume(work: Work, surcharges: np.ndarray | None = None, lanes: list[int] | None = None) -> LoadPrices:
    """The packing bound: each load pays its share of a full vehicle, and each lane for its fewest trips.

    `surcharges` are added to each trip of a counted batch, and paid back for the whole count.
    """
    extra = np.zeros(len(work.counts)) if surcharges is None else surcharges
    prices = np.zeros(len(work.tasks))
    constant = -sum(charge * count for charge, count in zip(extra, work.counts, strict=True) if charge)
    for lane in range(len(work.lanes)) if lanes is None else lanes:
        loads, capacity = work.lane_loads[lane], [batch.capacity for batch in work.problem.batches]
        fares = {kind: work.fare(lane, kind) + extra[kind] for kind in work.lane_kinds[lane]}
        for i in loads:
            task = work.tasks[i]
            shares = [fares[k] * (1 if task.last else task.volume / capacity[k]) for k in work.kinds(lane, task.volume)]
            prices[i] = min(shares, default=0.0)
        certain = [i for i in loads if len(work.job_options[work.tasks[i].job]) == 1]
        if certain and fares and not work.tasks[loads[0]].last:
            trips = fewest_trips([work.tasks[i].volume for i in certain], max(capacity[kind] for kind in fares))
            if trips * min(fares.values()) > prices[loads].sum():
                constant += trips * min(fares.values())
                prices[loads] = 0.0
    return LoadPrices(prices, constant)


def with_waiting(work: Work, stop: Callable[[], bool]) -> LoadPrices:
    """A bound on fares plus the holding that sharing a shipment forces on its loads.

    It is the linear relaxation of splitting each lane's loads into shipments, by column generation.
    """
    best = by_volume(work)
    if any(0 < count < math.inf for count in work.counts):  # scarce batches make the search slow, so first without
        uncounted = with_waiting(replace(work, counts=[count and math.inf for count in work.counts]), stop)
        best = max(best, uncounted, key=lambda candidate: candidate.least(work))
    lanes, pairs = list[_Lane](), 0
    for index, loads in sorted(enumerate(work.lane_loads), key=lambda entry: len(entry[1])):
        if work.tasks[loads[0]].last or not all(work.kinds(index, work.tasks[i].volume) for i in loads):
            continue
        pairs += len(loads) ** 2 // 2
        if len(loads) <= _MOST_LOADS and pairs <= _MOST_PAIRS and not stop():
            lanes.append(_Lane(work, index))
    if not lanes:
        return best
    master = _Master(work, lanes)
    others = sorted(set(range(len(work.lanes))) - {lane.index for lane in lanes})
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
        best = max(best, LoadPrices(prices, constant), key=lambda candidate: candidate.least(work))
        if not improving or stop():
            break
    return best


class _Lane:
    def __init__(self, work: Work, index: int) -> None:
        self.work, self.index, self.loads = work, index, np.array(work.lane_loads[index])
        tasks, loads = work.tasks, work.lane_loads[index]
        self.volumes = np.array([tasks[i].volume for i in loads])
        self.waits = np.zeros((len(loads), len(loads)))
        for (a, i), (b, j) in combinations(enumerate(loads), 2):
            forced = work.forced_wait(i, j, tasks[i].holding, tasks[j].holding)
            self.waits[a, b] = 1e300 if tasks[i].job == tasks[j].job else forced
        self.exhausted = False

    def price(self, prices: np.ndarray, surcharges: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
        """Each leader's best reduced cost and shipment, or None if there are too many shipments to search."""
        from mfsl.runtime.network.kernels import relaxed

        work, count = self.work, len(self.loads)
        kinds = sorted(work.lane_kinds[self.index], key=lambda kind: work.problem.batches[kind].capacity)
        capacities = np.array([work.problem.batches[kind].capacity * (1 + 1e-9) for kind in kinds])
        fares = np.minimum.accumulate([work.fare(self.index, kind) + surcharges[kind] for kind in kinds][::-1])[::-1]
        members, reduced = np.zeros((count, count), bool), np.zeros(count)
        scratch = np.zeros((count + 1, count)), np.zeros(count + 1, np.int64)
        self.exhausted = self.exhausted or not relaxed.best_shipments(
            self.volumes, prices, self.waits, capacities, fares.copy(), *scratch, members, reduced, _NODES
        )
        return None if self.exhausted else (reduced, members)


class _Master:
    """Covers every load by shipments at least cost. Its rows are the tasks, then the batches' counts."""

    def __init__(self, work: Work, lanes: list[_Lane]) -> None:
        self.work, self.highs = work, highspy.Highs()
        self.highs.silent()
        needed = np.zeros(len(work.tasks))
        for lane in lanes:
            needed[lane.loads] = 1.0
        counted = any(map(math.isfinite, work.counts))
        deliveries = [o.last for o in work.options if counted and len(work.job_options[o.job]) == 1]
        needed[deliveries] = 1.0
        lower = np.concatenate([np.where(needed, 1.0, -np.inf), np.full(len(work.counts), -np.inf)])
        upper = np.concatenate([np.full(len(needed), np.inf), work.counts])
        self.highs.addRows(len(lower), lower, upper, 0, [], [], [])
        dearest = max(work.fare(lane, kind) for lane, kinds in enumerate(work.lane_kinds) for kind in kinds)
        for kind in np.flatnonzero(np.isfinite(work.counts)).tolist():  # so that the first rounds have a solution
            self.highs.addCol(10 * dearest, 0, np.inf, 1, [len(needed) + kind], [-1.0])
        for i in deliveries:
            self._add(work.tasks[i].lane, [i], 0.0)
        for lane in lanes:
            for position in range(len(lane.loads)):
                self.add(lane, np.array([position]))

    def add(self, lane: _Lane, members: np.ndarray) -> None:
        self._add(lane.index, lane.loads[members].tolist(), lane.waits[members][:, members].sum())

    def _add(self, lane: int, loads: list[int], waiting: float) -> None:
        work = self.work
        for kind in work.kinds(lane, sum(work.tasks[i].volume for i in loads)):
            rows = [*loads, len(work.tasks) + kind]
            self.highs.addCol(work.fare(lane, kind) + waiting, 0, np.inf, len(rows), rows, np.ones(len(rows)))

    def solve(self) -> tuple[np.ndarray, np.ndarray]:
        """The loads' prices and the batches' surcharges."""
        self.highs.run()
        duals = np.array(self.highs.getSolution().row_dual)
        tasks = len(self.work.tasks)
        return duals[:tasks].clip(0), (-duals[tasks:]).clip(0) * np.isfinite(self.work.counts)
