"""A lower bound from pricing each machine's time instead of limiting it.

Time is cut into cells, each with a price. Every job then takes its own cheapest path. The bound is
the sum of those paths less the worth of all capacity, and subgradient steps raise it.

It holds for fractional times. Shift any plan by a random part of a cell and round its starts down:
the result keeps the gaps that the paths keep, and on average costs them no more than the plan.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from mfsl.compiler.network.encoding import Encoding
from mfsl.compiler.network.records import NEVER
from mfsl.compiler.network.work import NONE, Work
from mfsl.runtime.network.bounds.grain import common_unit
from mfsl.runtime.network.bounds.grid import PricedTime
from mfsl.runtime.network.bounds.openings import Openings
from mfsl.runtime.network.scales import Scales

_FRESHNESS, _MEMORY = 0.12, 0.1
"""The share of the latest subgradient in a step's direction; and of the latest prices and starts in their means."""
_FIRST_PACE, _SLOWEST_PACE, _SLOWING, _SETTLING = 1.2, 0.08, 0.5, 0.1
"""A step's size, as a share of a machine's prices. It slows from grid to grid, and settles on each."""
_FIRST_GUESS, _LEAST_PRICE, _SPILL = 0.02, 3.0, 0.08
"""A machine's prices are first taken as this share of what a queue of the whole span would give. Later they count as at
least so many typical rates of lateness, plus a share of the dearest machine's."""
_WIDEST_TRUE = 0.4
"""In typical steps. A grid of wider cells is a guess, unless it must give a bound."""
_WAVES, _MORE_WAVES = 3.0, 2.7
"""A step damps the waves of which more than so many fit in the span. Each grid lets more through."""
_IDLE, _MOST_IDLE = 1.0, 0.15
"""The share of its work that a machine among equals loses: over the root of a line's steps, and at the most."""


class Relaxation:
    """Bounds tardiness, flow, tolls, holding on the road, `holding_share` of other holding, and `load_prices`.

    After `improve`, `starts` and `shares` have each task's mean start and how often its route was taken.
    """

    def __init__(self, work: Work, scales: Scales, encoding: Encoding, span: float, openings: Openings) -> None:
        """`span` is the length of a fair plan."""
        self.work, self.scales, self.encoding = work, scales, encoding
        self.openings = openings
        self.span = max(span, float(encoding.options["time"].max()), 1e-6)
        self.reprice(1.0, np.zeros(len(work.loads)))
        self._earliest = np.array([task.earliest for task in work.tasks])
        self.starts, self.shares = self._earliest, np.zeros(len(work.tasks))
        self._rates = np.zeros((len(work.machines) + len(work.crews), 1))  # per unit of open time
        self._width, self._grids, self.unit = self.span, 0, self._common_unit()

    def reprice(self, holding_share: float, load_prices: np.ndarray) -> None:
        """Change what the paths pay for. The prices of time stay, as a start."""
        self.holding_share, self.load_prices = holding_share, load_prices

    def _common_unit(self) -> float:
        code = self.encoding
        times = [code.options["time"], code.options["earliest"], code.legs["travel"], code.tasks["due"].clip(0)]
        if self.work.has_calendars:  # then the grid is exact only if the best plan lies on it
            times += [code.stretches["low"], code.stretches["high"], code.changes["time"], code.tasks["deadline"]]
            times += [code.lines["free_from"], code.crews]
        values = np.unique(np.concatenate(times))
        return common_unit(self.work, values[values < NEVER].tolist())

    def grid(self, cells: float, *, may_guess: bool = True) -> PricedTime:
        """With about so many cells, each a multiple of the data's own unit of time if it has one."""
        width = self.span / cells
        if self.unit > width / 20:
            width = max(1, math.ceil(width / self.unit - 0.2)) * self.unit
        is_exact = width == self.unit
        is_a_guess = may_guess and not is_exact and width > _WIDEST_TRUE * self.scales.time
        grid = PricedTime(
            self.work, self.encoding, self.openings, self.span, width, is_exact=is_exact, is_a_guess=is_a_guess
        )
        grid.charge(self.holding_share, self.load_prices)
        return grid

    def rates_on(self, grid: PricedTime) -> np.ndarray:
        middles, known = (np.arange(grid.cells) + 0.5) * grid.width / self._width - 0.5, np.arange(self._rates.shape[1])
        return np.array([np.interp(middles, known, row) for row in self._rates])

    def congest(self, grid: PricedTime) -> None:
        """Take from each machine the time that it would stand idle, waiting for the others. The grid is then no bound.

        A sole bottleneck always has a queue. Where several are dear, each starves now and then, the less so the more
        steps it has.
        """
        weights = self._rates.mean(axis=1, keepdims=True) ** 2
        others = 1 - weights / (weights.sum() or 1.0)
        grid.capacity = grid.capacity / (1 + others * min(_MOST_IDLE, _IDLE / math.sqrt(self.scales.queue)))

    def improve(self, grid: PricedTime, rounds: int, stop: Callable[[], bool]) -> None:
        """Raise the prices' worth on this grid."""
        rates, sizes = self.rates_on(grid), self._step_sizes()
        mean, best, best_rates = rates.copy(), -math.inf, rates
        direction, squares = np.zeros_like(rates), np.zeros_like(sizes)
        damping = 1 / (np.arange(grid.cells + 1) + _WAVES * _MORE_WAVES**self._grids) ** 2
        weighted, shares = np.zeros(len(self.starts)), np.zeros(len(self.starts))
        for count in range(rounds):
            value, excess, starts = grid.evaluate(rates)
            if value > best:
                best, best_rates = value, rates
            memory = max(_MEMORY, 1 / (count + 1))
            weighted += memory * (starts * (starts != NONE) - weighted)
            shares += memory * ((starts != NONE) - shares)
            direction += _FRESHNESS * (excess - direction)
            useful = np.where((rates > 0) | (direction > 0), direction, 0.0)
            step = _smoothed(useful, damping / damping.mean())
            squares += memory * (np.abs((useful * step).sum(axis=1, keepdims=True)) - squares)
            if stop() or not squares.any():
                break
            rates = np.maximum(0.0, rates + _SETTLING ** (count / rounds) * sizes * step / np.sqrt(squares + 1e-12))
            mean += memory * (rates - mean)
        self.starts = np.where(
            shares > 0, (weighted / np.maximum(shares, 1e-300) + grid.offsets) * grid.width, self._earliest
        )
        value = grid.evaluate(mean)[0]
        self._rates, self._width = mean if value >= best else best_rates, grid.width
        self.shares, self._grids = shares, self._grids + 1

    def _step_sizes(self) -> np.ndarray:
        highest, lateness = self._rates.max(axis=1, keepdims=True), self.scales.lateness
        if not self._grids:
            return np.full_like(highest, _FIRST_PACE * _FIRST_GUESS * lateness * self.span / self.scales.time)
        pace = max(_SLOWEST_PACE, _FIRST_PACE * _SLOWING**self._grids)
        return pace * (highest + _SPILL * highest.max() + _LEAST_PRICE * lateness)


def _smoothed(direction: np.ndarray, damping: np.ndarray) -> np.ndarray:
    """Where a queue is long, plain subgradients only nibble at its edges."""
    waves = np.fft.rfft(np.hstack([direction, direction[:, ::-1]]))
    return np.fft.irfft(waves * damping)[:, : direction.shape[1]]
