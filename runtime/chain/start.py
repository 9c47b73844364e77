"""Start plans for a chain: sort the jobs, and fill one batch after another."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from itertools import combinations_with_replacement

import numpy as np

from mfsl.compiler.chain.encoding import Encoding, Groups, cost


def fill(code: Encoding, order: list[int], most: float = math.inf) -> Groups:
    """Each group takes the next jobs until one does not fit, or it has `most`."""
    volumes = code.volumes.tolist()
    groups: Groups = []
    load: list[float] = []
    for job in order:
        load = [aboard + more for aboard, more in zip(load, volumes[job], strict=False)]
        if not load or max(load) > code.capacity or len(groups[-1]) >= most:
            groups.append([])
            load = volumes[job]
        groups[-1].append(job)
    return groups


def by_partial_times(code: Encoding) -> Iterator[np.ndarray]:
    """The heuristic's orders: by the time that a job needs from factory e to factory f, for each e and f."""
    for e, f in combinations_with_replacement(range(code.times.shape[1]), 2):
        yield code.times[:, e : f + 1].sum(axis=1).argsort(kind="stable")


def by_rules(code: Encoding) -> Iterator[np.ndarray]:
    """Orders by due date, by Johnson's rule on each split of the chain, and then the heuristic's."""
    total = code.times.sum(axis=1)
    yield np.where(code.tardiness > 0, code.due, np.inf).argsort(kind="stable")
    yield (total / (code.tardiness + code.flow_weight + 1e-12)).argsort(kind="stable")
    for split in range(1, code.times.shape[1]):
        front, back = code.times[:, :split].sum(axis=1), code.times[:, -split:].sum(axis=1)
        yield np.where(front < back, front - 2 * total.max(), -back).argsort(kind="stable")
    yield from by_partial_times(code)


def best_filled(code: Encoding, orders: Iterator[np.ndarray], stop: Callable[[], bool]) -> Groups:
    """The cheapest of these orders in full batches. At least the first is tried."""
    best = fill(code, next(orders).tolist())
    least = cost(code, best)
    for order in orders:
        if stop():
            break
        groups = fill(code, order.tolist())
        if (found := cost(code, groups)) < least:
            best, least = groups, found
    return best


def best_sized(code: Encoding, groups: Groups) -> Groups:
    """The same order of jobs, in smaller groups if that is cheaper."""
    order, largest = [job for group in groups for job in group], max(map(len, groups))
    sizes = {math.ceil(largest / 2**halvings) for halvings in range(1, largest.bit_length() + 1)}
    return min([groups, *(fill(code, order, size) for size in sorted(sizes))], key=lambda found: cost(code, found))
