"""Slides a window through a large plan, so that a move costs the same at any size."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from mfsl.compiler.network.work import Work
from mfsl.runtime.network.annealing.kernels import anneal, state

_VISIT = 10
"""Moves for each step of the window, before it moves on by half its size."""


class Window:
    """Tasks that lie `behind` it or `ahead` keep their times, and have ranks below or above all of its own."""

    def __init__(self, arrays: state.State, work: Work, size: int) -> None:
        self.arrays, self.tally, self.work, self.size = arrays, arrays.tally[0], work, size
        self.reset()

    def reset(self) -> None:
        """After a new plan has been taken in whole."""
        self._behind: list[np.ndarray] = []
        self._ahead, self._ranked, self._moves_left = np.zeros(0, np.int32), 0, 0

    def batches(self, count: int) -> Iterator[int]:
        """Split `count` moves between the windows, and open each in turn."""
        while count > 0:
            if self._moves_left <= 0:
                self._slide()
            batch = min(count, self._moves_left)
            yield batch
            count, self._moves_left = count - batch, self._moves_left - batch

    def _slide(self) -> None:
        """Move on, or back to the beginning."""
        s, tally, far = self.arrays, self.tally, 2 * len(self.work.tasks)
        inside = s.order[: tally["size"]].copy()
        if len(self._ahead):
            passed = len(inside) // 2
            self._behind.append(inside[:passed])
            self._ranked += passed
            s.marks["rank"][inside[:passed]] = np.arange(self._ranked - passed, self._ranked) - far
            inside = inside[passed:]
        else:
            order = np.concatenate([*self._behind, inside])
            self._ahead = order[np.argsort(s.slots["key"][order], kind="stable")]
            self._behind, self._ranked, inside = [], 0, inside[:0]
            s.marks["rank"][self._ahead] = np.arange(len(self._ahead)) + far
        more = max(1, self.size - len(inside))
        inside, self._ahead = np.concatenate([inside, self._ahead[:more]]), self._ahead[more:]
        if tally["makespan_weight"]:
            outside = np.concatenate([*self._behind, self._ahead])
            lasts = outside[s.tasks["last"][outside]]
            tally["least_makespan"] = (s.slots["end"] + s.steps["travel"])[lasts].max(initial=self.work.least_makespan)
        tally["windowed"], self._moves_left = True, _VISIT * self.size
        anneal.focus(s, inside, False)
