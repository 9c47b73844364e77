"""A lower bound from pricing each factory's time instead of limiting it.

Time is cut into cells, each with a price. Every job then takes its own cheapest path. The bound is
the sum of those paths less the worth of all capacity, and subgradient steps raise it.

It holds for fractional times. Shift any plan by a random part of a cell and round its starts down:
the result keeps the gaps that the paths keep, and on average costs them no more than the plan.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from mfsl.compiler.network.encoding import Encoding
from mfsl.compiler.network.tasks import NONE, Work
from mfsl.runtime.network.kernels import relaxed

_COARSEST = 48
_FRESHNESS = 0.3


class Relaxation:
    """Bounds tardiness, flow, tolls, holding on the road, `holding_share` of other holding, and `load_prices`.

    After `improve`, `starts` and `shares` have each task's mean start and how often its route was taken.
    """

    def __init__(self, work: Work, encoding: Encoding, span: float, ceiling: float) -> None:
        """`span` is the length of a fair plan, and `ceiling` its cost."""
        self.work, self.options, self.ceiling = work, encoding.options, ceiling
        self.steps = encoding.steps[: len(work.tasks)]
        self.span = max(span, float((self.steps["earliest"] + self.steps["time"]).max()), 1e-6)
        self.reprice(1.0, np.zeros(len(self.steps)))
        self.starts, self.shares = self.steps["earliest"].copy(), np.zeros(len(self.steps))
        self._rates = np.zeros((len(work.free_from), 1))  # per unit of time, at the best bound
        self._width, self._grids = self.span, 0

    def reprice(self, holding_share: float, load_prices: np.ndarray) -> None:
        """Change what the paths pay for. The prices of time stay, as a start."""
        self.holding_share, self.load_prices = holding_share, load_prices
        self.bound = -math.inf

    def widths(self, most_cells: float) -> list[float]:
        """Cell widths from coarse to fine. Each is a multiple of the data's own unit of time, if it has one."""
        steps = self.steps
        values = np.unique(np.concatenate([steps["time"], steps["travel"], steps["earliest"], steps["due"].clip(0)]))
        fractions = [Fraction(value).limit_denominator(60) for value in values[:2000].tolist()]
        unit = 0.0
        if all(abs(fraction - value) < 1e-9 for fraction, value in zip(fractions, values, strict=False)):
            common = math.lcm(*(fraction.denominator for fraction in fractions))
            unit = math.gcd(*(int(fraction * common) for fraction in fractions)) / common
        finest = self.span / min(4000.0, max(_COARSEST, most_cells / len(steps)))
        unit *= unit > finest / 20
        found = [finest]
        while found[-1] * 3 < self.span / _COARSEST or (unit and len(found) < 2):
            found.append(found[-1] * 3)
        return sorted(
            {math.ceil(width / unit - 0.2) * unit or unit if unit else width for width in found}, reverse=True
        )

    def improve(self, width: float, stop: Callable[[], bool], rounds: int = 200) -> None:
        """Raise the bound on a grid of this width."""
        grid, ceiling = _Grid(self, width), self.ceiling
        cells = np.minimum(((np.arange(grid.cells) + 0.5) * width / self._width).astype(int), self._rates.shape[1] - 1)
        best_prices = prices = self._rates[:, cells] * width
        best, direction, pace, idle = -math.inf, np.zeros_like(prices), 1.0, 0
        # The first grids find the prices' broad shape, and later ones their detail.
        spread, self._grids = max(0.0, 1.5 - 0.5 * self._grids), self._grids + 1
        weighted, shares = np.zeros(len(self.steps)), np.zeros(len(self.steps))
        for count in range(rounds):
            value, excess, starts = grid.evaluate(prices)
            memory = max(4 / rounds, 1 / (count + 1))
            weighted += memory * (starts * (starts != NONE) - weighted)
            shares += memory * ((starts != NONE) - shares)
            if value > best:
                best, best_prices, idle = value, prices, 0
            elif (idle := idle + 1) > rounds / 25:
                pace, idle = pace * 0.6, 0
            direction += _FRESHNESS * (excess - direction)
            useful = np.where((prices > 0) | (direction > 0), direction, 0.0)
            step = _smoothed(useful, spread)
            length = float((useful * step).sum())
            if stop() or length < 1e-12 or best >= ceiling:
                break
            prices = np.maximum(0.0, prices + pace * _FRESHNESS * (ceiling - value) / length * step)
        self.starts = np.where(shares > 0, weighted / np.maximum(shares, 1e-300) * width, self.steps["earliest"])
        self.shares, self._rates, self._width = shares, best_prices / width, width
        self.bound = max(self.bound, best - 1e-9 * abs(best))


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


class _Grid:
    def __init__(self, relaxation: Relaxation, width: float) -> None:
        work, steps, share = relaxation.work, relaxation.steps, relaxation.holding_share
        self.options, factories = relaxation.options, len(work.free_from)
        self.cells = math.ceil(relaxation.span / width) + 1
        self.steps = grid = np.zeros(len(steps), relaxed.GRID_STEP)
        grid["cells"] = np.floor(steps["time"] / width + 1e-9)
        grid["part"] = (steps["time"] / width - grid["cells"]).round(9).clip(0)
        grid["gap"] = np.floor((steps["time"] + steps["travel"]) / width + 1e-9)
        grid["earliest"] = np.floor(steps["earliest"] / width + 1e-9)
        for i in np.flatnonzero(~steps["first"]).tolist():
            grid["earliest"][i] = max(grid["earliest"][i], grid["earliest"][i - 1] + grid["gap"][i - 1])
        grid["factory"] = np.where(steps["pinned"], factories, steps["factory"])
        grid["slope"] = (share * steps["weight"] + steps["flow"]) * width
        grid["tardiness"], grid["due"] = steps["tardiness"] * width, (steps["due"] - steps["time"]) / width
        on_the_road = (1 - share) * steps["holding"] * (steps["time"] + steps["travel"])
        grid["fixed"] = steps["fixed"] + on_the_road + steps["flow"] * steps["time"] + relaxation.load_prices
        # Past the priced cells there is room for any route, so no plan gains by lying further out.
        routes = np.add.reduceat(grid["gap"] + 1, self.options["first"])
        self.costs = np.zeros(
            (int((self.options["last"] - self.options["first"]).max()) + 1, self.cells + routes.max() + 2)
        )
        self.prices = np.zeros((factories + 1, self.costs.shape[1] + grid["cells"].max() + 2))
        self.capacity = np.zeros((factories, self.cells))
        edges = np.arange(self.cells + 1) * width
        for row, factory, lines in zip(self.capacity, work.problem.factories, work.free_from, strict=True):
            for free_from in lines:
                later = np.maximum(edges, free_from)
                row += np.diff(later - sum(later.clip(low, high) for low, high in factory.down)) / width

    def evaluate(self, prices: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        """The bound at these prices, the use of each cell beyond its capacity, and each task's start."""
        padded, starts = self.prices, np.zeros(len(self.steps), np.int64)
        padded[:-1, : self.cells] = prices
        totals, lows, usage = padded.cumsum(axis=1) - padded, padded.copy(), np.zeros_like(padded)
        np.minimum(lows[:, 1:], padded[:, :-1], out=lows[:, 1:])
        np.minimum(lows[:, :-1], padded[:, 1:], out=lows[:, :-1])
        paths = relaxed.cheapest_paths(self.steps, self.options, padded, totals, lows, self.costs, usage, starts)
        return paths - float((prices * self.capacity).sum()), usage[:-1, : self.cells] - self.capacity, starts
