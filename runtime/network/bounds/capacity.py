"""The bound `priced capacity`: priced machine time, with each load's holding charged to the packing of its lane."""

from __future__ import annotations

import math
from collections.abc import Callable

from mfsl.compiler.network.encoding import Encoding
from mfsl.runtime.network import remits
from mfsl.runtime.network.bounds.lagrangian import Relaxation
from mfsl.runtime.network.bounds.openings import Openings
from mfsl.runtime.network.bounds.prover import Prover
from mfsl.runtime.network.bounds.regrets import load_regrets, plain_routes
from mfsl.runtime.network.bounds.shared_waits import with_waiting
from mfsl.runtime.network.scales import Scales
from mfsl.runtime.settings import DEFAULT_TIME_LIMIT

_NAME = "priced capacity"
_SPAN = 1.1
"""The priced time, in a first plan's length."""
_ROUGH_HOLDING = 0.4
_COARSEST, _REFINEMENT, _FINEST_ROUGH, _FINEST = 24, 3, 216, 20_000
"""Cells in a grid."""
_ROUGH_EFFORT, _PROOF_EFFORT, _LAST_EFFORT = 40e6, 20e6, 5e6
"""Options times cells times rounds, for each second of the run. The last is for one round on the finest grid."""
_CELLS_OF_OVERHEAD, _CALENDAR_EFFORT = 8, 3
"""An option takes as long as so many more cells, and so many times as long on a calendar."""
_LEGS_AN_OPTION = 4
"""So many legs take as long as an option."""
_FEWEST_ROUNDS, _ROUNDS, _ROUNDS_A_JOB_AND_SECOND = 25, 90, 0.4
"""On a grid. Effort that is left goes to more rounds on the last one, at this rate."""
_TIME_SHARE, _PACKING_SHARE = 0.6, 0.8
_MOST_IN_MEMORY = 20e6
"""Cells times the machines, or times the options of one route."""


class CapacityBound:
    """`span` is the length of some fair plan, and calendars count up to `reach`.

    The prices go from coarse grids to fine ones, as far as time allows.
    """

    def __init__(self, prover: Prover, scales: Scales, encoding: Encoding, span: float, reach: float) -> None:
        self.prover, work, settings = prover, prover.work, prover.run.settings
        self.relaxation = Relaxation(work, scales, encoding, _SPAN * span, Openings(reach))
        self.seconds = DEFAULT_TIME_LIMIT if settings.moves else settings.seconds
        widest = max(work.tasks[r.tasks[-1]].options.stop - work.tasks[r.tasks[0]].options.start for r in work.routes)
        exact = self.relaxation.span / self.relaxation.unit if self.relaxation.unit else math.inf
        self.finest = min(_FINEST, exact, _MOST_IN_MEMORY / max(widest, len(work.machines)))
        self.cells = 0.0
        self._ways = max(len(work.options), len(encoding.legs) / _LEGS_AN_OPTION)
        self.is_valid = remits.PRICED_CAPACITY.covers(work) and remits.PACKING.covers(work)
        # A path looks at every leg in every cell.
        self.can_price_time = self.is_valid and work.prices_completions and not work.has_wide_crossings

    def _effort(self, cells: float) -> float:
        work = self.prover.work
        is_slow = work.has_calendars and cells > _FINEST_ROUGH
        return self._ways * (cells + _CELLS_OF_OVERHEAD) * (_CALENDAR_EFFORT if is_slow else 1)

    def _refine(self, effort: float, finest: float, stop: Callable[[], bool], *, congested: bool = False) -> float:
        """Improve the prices on ever finer grids, and return the effort that is left."""
        while self.cells < finest and not stop():
            cells = min(finest, max(_COARSEST, _REFINEMENT * self.cells))
            rounds = int(min(_ROUNDS, effort / self._effort(cells)))
            if rounds < _FEWEST_ROUNDS and self.cells:
                break
            grid = self.relaxation.grid(cells)
            if congested:
                self.relaxation.congest(grid)
            self.relaxation.improve(grid, max(rounds, _FEWEST_ROUNDS), stop)
            self.cells, effort = cells, effort - rounds * self._effort(cells)
        return effort

    def roughly(self, stop: Callable[[], bool]) -> Relaxation:
        """Prices on the coarse grids, with some of the holding cost and of the idle time, to guide start plans."""
        self.relaxation.reprice(_ROUGH_HOLDING, self.prover.volume_prices.prices)
        self._refine(_ROUGH_EFFORT * self.seconds, min(self.finest, _FINEST_ROUGH), stop, congested=True)
        return self.relaxation

    def prove(self, stop_after: Callable[[float], Callable[[], bool]]) -> None:
        """`stop_after` gives a part of the work its share of the time that the bound may take."""
        if not self.is_valid:
            return
        prover, work, run = self.prover, self.prover.work, self.prover.run
        plain = plain_routes(work) if self.can_price_time and work.loads else []
        prices = prover.volume_prices
        if work.loads and len(plain) < len(work.jobs):  # a job with a choice needs the loads' prices to make it
            prices = with_waiting(work, stop_after(_PACKING_SHARE))
        run.proves(_NAME, prover.settled + prover.alone + prices.least(work))
        if not self.can_price_time:
            return
        # Without waiting in the packing, it is worth more in the paths.
        self.relaxation.reprice(0.0 if work.loads else 1.0, prices.prices)
        self._improve(stop_after(_TIME_SHARE))
        if run.over():
            return
        affordable = _LAST_EFFORT * self.seconds / self._effort(self.finest) * self.finest
        grid = self.relaxation.grid(max(self.cells, min(self.finest, affordable)), may_guess=False)
        rates = self.relaxation.rates_on(grid)
        value = grid.evaluate(rates)[0]
        run.proves(_NAME, prover.settled + prices.constant + value)
        if plain:
            closer = with_waiting(work, stop_after(_PACKING_SHARE), load_regrets(work, grid, plain, self.seconds))
            if len(plain) == len(work.jobs):  # then no path changes with the loads' prices
                value += closer.prices.sum() - prices.prices.sum()
            else:
                grid.charge(0.0, closer.prices)
                value = grid.evaluate(rates)[0]
            run.proves(_NAME, prover.settled + closer.constant + value)

    def _improve(self, stop: Callable[[], bool]) -> None:
        left = self._refine(_PROOF_EFFORT * self.seconds, self.finest, stop)
        if self.cells and not stop() and (rounds := int(left / self._effort(self.cells))) >= _ROUNDS:
            most = _ROUNDS_A_JOB_AND_SECOND * len(self.prover.work.jobs) * self.seconds
            self.relaxation.improve(self.relaxation.grid(self.cells), int(min(rounds, max(_ROUNDS, most))), stop)
