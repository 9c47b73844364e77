"""A pool of good plans that differ."""

from __future__ import annotations

import math
import threading

import numpy as np

from mfsl.runtime.network.makespan.parameters import BREEDING
from mfsl.runtime.network.makespan.shop import Layout


class Pool:
    """It holds up to `size` plans, and any thread may add to it. `typical_time` is a step's."""

    def __init__(self, size: int, typical_time: float) -> None:
        self.size = size
        self.members: list[Layout] = []
        self._typical_time = typical_time
        self._first_distance = 0.0  # the mean over all pairs of the plans that filled it
        self._lock = threading.Lock()

    @property
    def is_full(self) -> bool:
        return len(self.members) >= self.size

    def admit(self, new: Layout, progress: float) -> None:
        """It replaces the worst that is near it, if it beats all those; or if none is near, the worst of all.

        What counts as near shrinks as the search's `progress` goes from 0 to 1.
        """
        with self._lock:
            members = self.members
            distances = [self._distance(new, member) for member in members]
            if not self.is_full:
                self._first_distance += sum(distances) / math.comb(self.size, 2)
                members.append(new)
                return

            reach = BREEDING.first_distance * self._first_distance * (1 - progress)
            near = [n for n, distance in enumerate(distances) if distance <= reach]
            worst = max(near or range(self.size), key=lambda n: members[n].worth)
            rivals = near or [worst]
            if all(new.worth <= members[n].worth for n in rivals):
                members[worst] = new

    def _distance(self, one: Layout, other: Layout) -> float:
        """In typical steps, on average over the tasks."""
        apart = np.abs(one.middles - other.middles).mean() / self._typical_time
        share_in_other_modes = (one.taken != other.taken).mean()
        return float(apart + BREEDING.another_mode * share_in_other_modes)
