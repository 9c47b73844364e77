"""The makespan search as a whole: the size of its pool, its threads, and the plans that come out."""

from __future__ import annotations

import math

from mfsl.compiler.network.schedule import Schedule
from mfsl.runtime.network.makespan.breeder import Breeder, patience
from mfsl.runtime.network.makespan.parameters import BREEDING
from mfsl.runtime.network.makespan.pool import Pool
from mfsl.runtime.network.makespan.shop import Shop
from mfsl.runtime.network.search import Search


class Evolution:
    """Takes a `share` of the run's time or moves.

    Threads have one pool, except in a run that stops by moves, which must repeat.
    """

    def __init__(self, search: Search, shop: Shop, share: float = 1.0) -> None:
        self.search = search
        self.shop = shop
        self.share = share
        self._shared_pool = self._new_pool()

    def on_one_core(self, index: int, until: float) -> Pool:
        pool = self._new_pool() if self.search.run.settings.moves else self._shared_pool
        Breeder(self.search, self.shop, pool, index=index, share=self.share, until=until).breed()
        return pool

    def drafts(self, index: int, until: float) -> list[Schedule]:
        """Plans that would be good if there were no crews, timed with them. The cheapest comes first."""
        pool = self.on_one_core(index, min(until, self.search.budget.annealing_share(self.share)))
        layouts = pool.members.copy()  # other threads may still be at work on it
        plans = [plan for plan in map(self.shop.plan, layouts) if plan]
        return sorted(plans, key=lambda plan: plan.cost(self.search.work))

    def _new_pool(self) -> Pool:
        """Its size grows with the root of the number of searches that there is time for."""
        settings = self.search.run.settings
        moves = settings.moves or BREEDING.moves_a_second * settings.seconds * settings.workers
        searches = self.share * moves / patience(self.shop)

        size = BREEDING.pool_a_root * math.sqrt(searches)
        size = min(max(size, BREEDING.smallest_pool), BREEDING.largest_pool)
        return Pool(int(size), self.search.scales.time)
