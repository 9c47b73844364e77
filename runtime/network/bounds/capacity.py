"""The bound `priced capacity`: priced machine time, with each load's holding charged to the packing of its lane."""

from __future__ import annotations

from collections.abc import Callable

from mfsl.compiler.network.encoding import Encoding
from mfsl.runtime.network.bounds.lagrangian import Relaxation
from mfsl.runtime.network.bounds.prover import Prover
from mfsl.runtime.network.bounds.shared_waits import with_waiting
from mfsl.runtime.settings import DEFAULT_TIME_LIMIT

_NAME = "priced capacity"
_CELLS_A_SECOND, _MOST_SECONDS = 120_000, 60.0
"""Options times cells in the finest grid, for each second of the run up to so many."""
_SPAN, _CEILING = 1.1, 1.3
"""The priced time and the highest bound that is aimed at, in a first plan's length and cost."""
_ROUGH_HOLDING, _ROUGH_ROUNDS = 0.4, 120


class CapacityBound:
    """`span` and `cost` are those of some fair plan. `widths` are the cells of its grids, from coarse to fine."""

    def __init__(self, prover: Prover, encoding: Encoding, span: float, cost: float) -> None:
        self.prover, settings = prover, prover.run.settings
        self.relaxation = Relaxation(prover.work, encoding, _SPAN * span, _CEILING * (cost - prover.work.constant))
        seconds = DEFAULT_TIME_LIMIT if settings.moves else min(settings.seconds, _MOST_SECONDS)
        self.widths = self.relaxation.widths(_CELLS_A_SECOND * seconds)

    def roughly(self, stop: Callable[[], bool]) -> Relaxation:
        """Prices on the coarse grids, with some of the holding cost, to guide start plans."""
        self.relaxation.reprice(_ROUGH_HOLDING, self.prover.volume_prices.prices)
        for width in self.widths[:-1] or self.widths:
            if not stop():
                self.relaxation.improve(width, stop, _ROUGH_ROUNDS)
        return self.relaxation

    def prove(self, stop: Callable[[], bool], stop_packing: Callable[[], bool]) -> None:
        prover, work, run = self.prover, self.prover.work, self.prover.run
        prices = with_waiting(work, stop_packing) if work.loads else prover.volume_prices
        run.proves(_NAME, prover.settled + prover.alone + prices.least(work))
        if not work.prices_completions:
            return
        # Without waiting in the packing, it is worth more in the paths.
        self.relaxation.reprice(0.0 if work.loads else 1.0, prices.prices)
        for width in self.widths[-2:]:
            if not stop():
                self.relaxation.improve(width, stop)
                run.proves(_NAME, prover.settled + prices.constant + self.relaxation.bound)
