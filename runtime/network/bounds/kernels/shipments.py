"""The kernel that finds a lane's best shipments at given prices for its loads.

A shipment's *leader* is the first of its loads, and its *reduced cost* is its cost less the prices of its loads. A
load is *worthy* in a block of time if its price is over its regret there, since no other can lower a reduced cost.

A first run waits for this to compile, and each further function would add to that, so there are only two.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mfsl.runtime.jit import kernel, part

_LEAST_VOLUME = 1e-12
"""Keeps the gain per volume finite for a load of none."""
_SPARE_ROOM = 1e-9
"""A full batch still has room for such a load."""


class Lane(NamedTuple):
    """A shipment costs its fare, `waits` for each pair of its loads, and their `regrets` in the best of its rows."""

    volumes: np.ndarray
    waits: np.ndarray
    regrets: np.ndarray

    # The batches, by rising capacity and fare
    capacities: np.ndarray
    fares: np.ndarray

    # Scratch
    worthy: np.ndarray  # the worthy loads of a block
    path: np.ndarray  # the shipment in hand, as positions in `worthy`
    gains: np.ndarray  # by depth: what each worthy load would save, if it joined so many of the path's

    # The results: each leader's best shipment, and its reduced cost
    members: np.ndarray
    reduced: np.ndarray


def new_lane(volumes: np.ndarray, waits: np.ndarray, regrets: np.ndarray, capacities: np.ndarray) -> Lane:
    count = len(volumes)
    return Lane(
        volumes=volumes,
        waits=waits,
        regrets=regrets,
        capacities=capacities,
        fares=np.zeros(len(capacities)),
        worthy=np.zeros(count, np.int64),
        path=np.zeros(count + 1, np.int64),
        gains=np.zeros((count + 1, count)),
        members=np.zeros((count, count), bool),
        reduced=np.zeros(count),
    )


@part
def _search(lane: Lane, count: int, first: int, budget: int) -> bool:
    """Among the `count` worthy loads, those from `first` on, depth first. False if the budget runs out."""
    gains = lane.gains
    path = lane.path
    worthy = lane.worthy
    leader = worthy[first]

    depth = 0
    path[0] = first
    for _ in range(budget):
        # Price the shipment in hand in the smallest batch that carries it, and keep it if it is the best.
        volume = 0.0
        worth = 0.0
        for level in range(depth + 1):
            volume += lane.volumes[worthy[path[level]]]
            worth += gains[level, path[level]]

        kind = 0
        while lane.capacities[kind] < volume:
            kind += 1

        if lane.fares[kind] - worth < lane.reduced[leader]:
            lane.reduced[leader] = lane.fares[kind] - worth
            for j in range(len(lane.volumes)):
                lane.members[leader, j] = False
            for level in range(depth + 1):
                lane.members[leader, worthy[path[level]]] = True

        # See what each later load would gain by joining it.
        newest = path[depth]
        room = lane.capacities[-1] - volume
        all_gains = 0.0
        best_density = 0.0
        for j in range(newest + 1, count):
            size = lane.volumes[worthy[j]]
            gain = gains[depth, j] - lane.waits[worthy[newest], worthy[j]] if size <= room else 0.0
            gains[depth + 1, j] = gain
            if gain > 0:
                all_gains += gain
                best_density = max(best_density, gain / (size + _LEAST_VOLUME))

        # Try them only if, in some batch, they might make a shipment that saves and is the best.
        candidate = count
        for larger in range(kind, len(lane.fares)):
            hope = min(all_gains, best_density * (lane.capacities[larger] - volume + _SPARE_ROOM))
            if lane.fares[larger] - worth - hope < min(0.0, lane.reduced[leader]):
                candidate = newest + 1

        # Add the next load that gains. Where none is left, take the newest off and go on behind it.
        depth += 1
        while depth:
            while candidate < count and gains[depth, candidate] <= 0:
                candidate += 1
            if candidate < count:
                path[depth] = candidate
                break
            depth -= 1
            candidate = path[depth] + 1
        if not depth:
            return True
    return False


@kernel
def best_shipments(lane: Lane, prices: np.ndarray, budget: int) -> bool:
    """For each leader, the shipment of it and later loads whose cost is furthest under its loads' prices.

    Fills `reduced` and `members`, and returns False if some search ran out of its `budget`.
    """
    for j in range(len(prices)):
        lane.reduced[j] = np.inf

    is_whole = True
    for block in range(len(lane.regrets)):
        count = 0
        for j in range(len(prices)):
            if prices[j] > lane.regrets[block, j]:
                lane.worthy[count] = j
                lane.gains[0, count] = prices[j] - lane.regrets[block, j]
                count += 1

        for first in range(count):
            is_whole &= _search(lane, count, first, budget)
    return is_whole


def load() -> None:
    """Call the kernel on nothing, which loads or compiles it."""
    row = np.zeros(0)
    table = np.zeros((0, 0))
    best_shipments(new_lane(volumes=row, waits=table, regrets=table, capacities=row), row, 0)
