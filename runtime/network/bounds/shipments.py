"""The kernel that finds a lane's best shipments at given prices for its loads."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mfsl.runtime.jit import kernel, part


class Lane(NamedTuple):
    """A shipment costs its fare, `waits` for each pair of its loads, and their `regrets` in the best of its rows.

    Batches come by rising capacity and fare. The others are scratch, and the results for each leader.
    """

    volumes: np.ndarray
    waits: np.ndarray
    regrets: np.ndarray
    capacities: np.ndarray
    fares: np.ndarray
    gains: np.ndarray
    path: np.ndarray
    worthy: np.ndarray
    members: np.ndarray
    reduced: np.ndarray


def new_lane(volumes: np.ndarray, waits: np.ndarray, regrets: np.ndarray, capacities: np.ndarray) -> Lane:
    count = len(volumes)
    scratch = np.zeros((count + 1, count)), np.zeros(count + 1, np.int64), np.zeros(count, np.int64)
    results = np.zeros((count, count), bool), np.zeros(count)
    return Lane(volumes, waits, regrets, capacities, np.zeros(len(capacities)), *scratch, *results)


@part
def _search(lane: Lane, count: int, first: int, budget: int) -> bool:
    """Among the `count` worthy loads, those from `first` on, depth first. False if the budget runs out."""
    gains, path, worthy, leader = lane.gains, lane.path, lane.worthy, lane.worthy[first]
    depth, path[0] = 0, first
    for _ in range(budget):
        newest, volume, worth = path[depth], 0.0, 0.0
        for d in range(depth + 1):
            volume += lane.volumes[worthy[path[d]]]
            worth += gains[d, path[d]]
        kind = 0
        while lane.capacities[kind] < volume:
            kind += 1
        if lane.fares[kind] - worth < lane.reduced[leader]:
            lane.reduced[leader] = lane.fares[kind] - worth
            for j in range(len(lane.volumes)):
                lane.members[leader, j] = False
            for d in range(depth + 1):
                lane.members[leader, worthy[path[d]]] = True
        more, density, room = 0.0, 0.0, lane.capacities[-1] - volume
        for j in range(newest + 1, count):
            size = lane.volumes[worthy[j]]
            gain = gains[depth, j] - lane.waits[worthy[newest], worthy[j]] if size <= room else 0.0
            gains[depth + 1, j] = gain
            if gain > 0:
                more, density = more + gain, max(density, gain / (size + 1e-12))
        promising = False
        for k in range(kind, len(lane.fares)):
            hope = min(more, density * (lane.capacities[k] - volume + 1e-9))
            promising |= lane.fares[k] - worth - hope < min(0.0, lane.reduced[leader])
        j, depth = (newest + 1 if promising else count), depth + 1
        while depth:
            while j < count and gains[depth, j] <= 0:
                j += 1
            if j < count:
                path[depth] = j
                break
            depth -= 1
            j = path[depth] + 1
        if not depth:
            return True
    return False


@kernel
def best_shipments(lane: Lane, prices: np.ndarray, budget: int) -> bool:
    """For each leader, the shipment of it and later loads whose cost is furthest under its loads' prices.

    Fills `reduced` and `members`, and returns False if some search ran out of its `budget`.
    """
    is_whole = True
    for j in range(len(prices)):
        lane.reduced[j] = np.inf
    for block in range(len(lane.regrets)):
        count = 0
        for j in range(len(prices)):
            if prices[j] > lane.regrets[block, j]:
                lane.worthy[count], lane.gains[0, count] = j, prices[j] - lane.regrets[block, j]
                count += 1
        for first in range(count):
            is_whole &= _search(lane, count, first, budget)
    return is_whole


def load() -> None:
    """Call the kernel on nothing, which loads or compiles it."""
    row, table = np.zeros(0), np.zeros((0, 0))
    best_shipments(new_lane(row, table, table, row), row, 0)
