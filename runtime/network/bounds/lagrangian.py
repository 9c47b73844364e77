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

from mfsl.compiler.network.encoding import NEVER, Encoding
from mfsl.compiler.network.work import NONE, Work
from mfsl.runtime.network.bounds.grain import common_unit
from mfsl.runtime.network.bounds.grid import PricedTime

_COARSEST, _FINEST = 48, 4_000
"""Cells in a grid."""
_REFINEMENT = 3
_FRESHNESS = 0.3
"""The share of the latest subgradient in the direction of a step."""
_ROUNDS, _PATIENCE, _SLOWING = 200, 1 / 25, 0.6
"""After this share of the rounds with no gain, steps are shortened by this factor."""


class Relaxation:
    """Bounds tardiness, flow, tolls, holding on the road, `holding_share` of other holding, and `load_prices`.

    After `improve`, `starts` and `shares` have each task's mean start and how often its route was taken.
    """

    def __init__(self, work: Work, encoding: Encoding, span: float, ceiling: float) -> None:
        """`span` is the length of a fair plan, and `ceiling` its cost."""
        self.work, self.encoding, self.ceiling = work, encoding, ceiling
        self.span = max(span, float((encoding.options["earliest"] + encoding.options["time"]).max()), 1e-6)
        self.reprice(1.0, np.zeros(len(work.loads)))
        self._earliest = np.array([task.earliest for task in work.tasks])
        self.starts, self.shares = self._earliest, np.zeros(len(work.tasks))
        self._rates = np.zeros((len(work.machines), 1))  # per unit of time, at the best bound
        self._width, self._grids, self.unit = self.span, 0, self._common_unit()

    def reprice(self, holding_share: float, load_prices: np.ndarray) -> None:
        """Change what the paths pay for. The prices of time stay, as a start."""
        self.holding_share, self.load_prices = holding_share, load_prices
        self.bound = -math.inf

    def _common_unit(self) -> float:
        """The largest time of which all the data's are multiples, or 0."""
        code = self.encoding
        times = [code.options["time"], code.options["earliest"], code.legs["travel"], code.tasks["due"].clip(0)]
        if self.work.has_calendars:  # then the grid is exact only if the best plan lies on it
            times += [code.stretches["low"], code.stretches["high"], code.changes["time"], code.tasks["deadline"]]
            times += [code.lines["free_from"], code.crews]
        values = np.unique(np.concatenate(times))
        return common_unit(self.work, values[values < NEVER].tolist())

    def widths(self, most_cells: float) -> list[float]:
        """Cell widths from coarse to fine. Each is a multiple of the data's own unit of time, if it has one."""
        finest = self.span / min(_FINEST, max(_COARSEST, most_cells / len(self.work.options)))
        unit = self.unit if self.unit > finest / 20 else 0.0
        found = [finest]
        while found[-1] * _REFINEMENT < self.span / _COARSEST or (unit and len(found) < 2):
            found.append(found[-1] * _REFINEMENT)
        return sorted(
            {max(1, math.ceil(width / unit - 0.2)) * unit if unit else width for width in found}, reverse=True
        )

    def improve(self, width: float, stop: Callable[[], bool], rounds: int = _ROUNDS) -> None:
        """Raise the bound on a grid of this width."""
        grid, ceiling = (
            PricedTime(self.work, self.encoding, self.span, width, is_exact=width == self.unit),
            self.ceiling,
        )
        grid.charge(self.holding_share, self.load_prices)
        cells = np.minimum(((np.arange(grid.cells) + 0.5) * width / self._width).astype(int), self._rates.shape[1] - 1)
        best_prices = prices = self._rates[:, cells] * width
        best, direction, pace, idle = -math.inf, np.zeros_like(prices), 1.0, 0
        # The first grids find the prices' broad shape, and later ones their detail.
        spread, self._grids = max(0.0, 1.5 - 0.5 * self._grids), self._grids + 1
        weighted, shares = np.zeros(len(self.starts)), np.zeros(len(self.starts))
        for count in range(rounds):
            value, excess, starts = grid.evaluate(prices)
            memory = max(4 / rounds, 1 / (count + 1))
            weighted += memory * (starts * (starts != NONE) - weighted)
            shares += memory * ((starts != NONE) - shares)
            if value > best:
                best, best_prices, idle = value, prices, 0
            elif (idle := idle + 1) > rounds * _PATIENCE:
                pace, idle = pace * _SLOWING, 0
            direction += _FRESHNESS * (excess - direction)
            useful = np.where((prices > 0) | (direction > 0), direction, 0.0)
            step = _smoothed(useful, spread)
            length = float((useful * step).sum())
            if stop() or length < 1e-12 or best >= ceiling:
                break
            prices = np.maximum(0.0, prices + pace * _FRESHNESS * (ceiling - value) / length * step)
        self.starts = np.where(shares > 0, weighted / np.maximum(shares, 1e-300) * width, self._earliest)
        self.shares, self._rates, self._width = shares, best_prices / width, width
        self.bound = max(self.bound, best - 1e-11 * abs(best))


def _smoothed(direction: np.ndarray, spread: float) -> np.ndarray:
    """`direction` plus its moving averages. Where a queue is long, plain subgradients only nibble at its edges."""
    result, reach = direction.copy(), 1
    while 6 * (2 * reach + 1) < direction.shape[1]:
        size, blurred = 2 * reach + 1, direction
        for _ in range(2):
            sums = np.zeros((direction.shape[0], direction.shape[1] + size))
            sums[:, reach + 1 : -reach] = blurred
            sums = sums.cumsum(axis=1)
            blurred = (sums[:, size:] - sums[:, :-size]) / size
        result += blurred * size**spread
        reach = 3 * reach + 1
    return result
