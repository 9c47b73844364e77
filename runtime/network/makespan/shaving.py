"""The bound on the makespan from horizons that are shown to be too short."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import numpy as np

from mfsl.runtime.network.makespan.kernels import shaving
from mfsl.runtime.network.makespan.shop import Shop

_SHARES = (0.25, 0.08, 0.0125)
"""Of a task's slack that is tried at once. A finer one is taken when a pass shaves off under _STALLED of all slack."""
_STALLED = 0.004
_FIRST_TRY = 0.4
"""Of the way from a bound to the lowest horizon that has stood. Proofs far below it are quick."""
_CLOSE_ENOUGH = 1e-4
_WORK_A_BURST, _NOISE = 2_000_000, 1e-9


class Shaver:
    """What is shaved off within a horizon holds within shorter ones, so each try starts from the last that stood."""

    def __init__(self, shop: Shop, grain: float) -> None:
        self.grain, size, lines = grain, shop.size, shop.first_lines[-1]
        by_line = np.argsort(shop.modes["line"], kind="stable")
        windows = np.zeros(size + 1, shaving.WINDOW)
        windows["head"], windows["tail"], windows["mode"] = shop.nodes["earliest"], shop.nodes["travel"], shaving.NONE
        self.arrays = shaving.Windows(
            tasks=shop.tasks,
            modes=shop.modes,
            links=shop.links,
            nodes=shop.nodes,
            owners=np.repeat(np.arange(size), shop.tasks["end_mode"] - shop.tasks["first_mode"]),
            line_modes=by_line,
            line_firsts=np.searchsorted(shop.modes["line"][by_line], np.arange(lines + 1)),
            windows=windows,
            saved=windows.copy(),
            is_ruled_out=np.zeros(len(shop.modes), bool),
            queue=np.zeros(size, np.int64),
            is_queued=np.zeros(size, bool),
            is_stale=np.zeros(lines, bool),
            items=np.zeros(size, shaving.ITEM),
            tally=np.zeros(1, shaving.TALLY),
        )
        self.tally = self.arrays.tally[0]
        self.tally["tasks"], self.tally["lines"], self.tally["grain"] = size, lines, grain

    def load_kernel(self) -> None:
        shaving.shave(self.arrays, len(self.arrays.tasks), 1.0, 0)

    def bounds(self, low: float, reached: Callable[[], float], stop: Callable[[int], bool]) -> Iterator[float]:
        """Ever higher ones, from `low` up to the makespan that has been `reached`. `stop` is told the work done."""
        for shares in (_SHARES[:count] for count in range(len(_SHARES) + 1)):
            high, standing = math.inf, self._state()
            while (high := min(high, reached())) - low > max(self.grain / 2, _CLOSE_ENOUGH * high):
                if stop(self.tally["work"]):
                    return
                horizon = low + _FIRST_TRY * (high - low)
                horizon = math.floor(horizon / self.grain + _NOISE) * self.grain if self.grain else horizon
                stood = self._state()
                if self._is_too_short(horizon, shares, stop):
                    self._restore(stood)
                    yield (low := horizon + self.grain)
                else:
                    high = horizon
            self._restore(standing)

    def _state(self) -> tuple[np.ndarray, np.ndarray]:
        return self.arrays.windows.copy(), self.arrays.is_ruled_out.copy()

    def _restore(self, state: tuple[np.ndarray, np.ndarray]) -> None:
        self.arrays.windows[:], self.arrays.is_ruled_out[:] = state

    def _is_too_short(self, horizon: float, shares: tuple[float, ...], stop: Callable[[int], bool]) -> bool:
        tally, windows = self.tally, self.arrays.windows[:-1]
        tally["horizon"], tally["noise"] = horizon, _NOISE * (1 + horizon)
        if shaving.shave(self.arrays, 0, 0.0, 0) == shaving.NONE:
            return True
        for share in shares:
            while not stop(tally["work"]):
                slack = (horizon - windows["head"] - windows["time"] - windows["tail"]).sum()
                task, tally["gain"] = 0, 0.0
                while task < len(windows) and not stop(tally["work"]):
                    if (task := shaving.shave(self.arrays, task, share, _WORK_A_BURST)) == shaving.NONE:
                        return True
                if tally["gain"] <= _STALLED * slack:
                    break
        return False
