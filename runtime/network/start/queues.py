"""Orders the jobs as if each of the busiest machines worked through them without a break.

That is quick to price, and shows which jobs an overloaded plant should let be late. Annealing seldom changes its mind
about those: a job that goes to the back costs at once, and the room that it leaves pays only later.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from mfsl.runtime.network.parameters import STARTS

_LEAST_GAIN = 1e-9
"""As a share. Any less may be rounding, and would send jobs back and forth."""


class Queues:
    """`times` has a row for each job and a column for each machine. A job leaves the last of its queues by `due`."""

    def __init__(self, times: np.ndarray, due: np.ndarray, rates: np.ndarray) -> None:
        self.times = times
        self.due = due
        self.rates = rates

    def improved(self, order: np.ndarray, stop: Callable[[], bool]) -> np.ndarray:
        """Move each job in turn to its best position, until none gains."""
        priced = 0
        for _ in range(STARTS.most_passes):
            before = order
            for job in before:
                priced += len(order)
                if priced > STARTS.most_places or stop():
                    return order
                order = self._with_moved(job, order)
            if order is before:
                break
        return order

    def _with_moved(self, job: int, order: np.ndarray) -> np.ndarray:
        """To the last of its best positions. With no gain it is the same `order`."""
        position = int(np.flatnonzero(order == job)[0])
        others = np.delete(order, position)
        costs = self._costs(job, others)
        if costs.min() < costs[position] * (1 - _LEAST_GAIN):
            return np.insert(others, len(others) - costs[::-1].argmin(), job)
        return order

    def _costs(self, job: int, others: np.ndarray) -> np.ndarray:
        """The lateness that `job` adds at each position among the `others`: its own, and theirs."""
        own = self.times[job]
        ends = np.vstack([np.zeros_like(own), self.times[others]]).cumsum(axis=0)
        delays = self._lateness(others, ends[1:] + own) - self._lateness(others, ends[1:])
        of_those_behind = np.append(delays[::-1].cumsum()[::-1], 0.0)
        return np.asarray(of_those_behind + self._lateness(job, ends + own))

    def _lateness(self, jobs: int | np.ndarray, ends: np.ndarray) -> np.ndarray:
        leaves = (ends * (self.times[jobs] > 0)).max(axis=1)
        return np.asarray(self.rates[jobs] * np.maximum(0.0, leaves - self.due[jobs]))
