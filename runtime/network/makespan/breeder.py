"""One thread of the makespan search. It fills the pool, and then blends its plans, improving each by tabu search."""

from __future__ import annotations

import math
import time

import numpy as np

from mfsl.runtime.claims import closed
from mfsl.runtime.jit import seed_state
from mfsl.runtime.network.makespan.balancing import balanced
from mfsl.runtime.network.makespan.parameters import BREEDING, TABU
from mfsl.runtime.network.makespan.pool import Pool
from mfsl.runtime.network.makespan.searcher import Searcher
from mfsl.runtime.network.makespan.shop import Layout, Shop
from mfsl.runtime.network.search import Search

_LEAST_SECONDS = 1e-9
"""Keeps the progress finite for a thread that begins with no time left."""


def patience(shop: Shop) -> int:
    """A tabu search ends after so many moves with no gain."""
    return TABU.least_patience + TABU.patience_a_task * shop.size


class Breeder:
    """The thread with this `index`. It works `until` then, or for its `share` of the moves if the run counts those."""

    def __init__(self, search: Search, shop: Shop, pool: Pool, *, index: int, share: float, until: float) -> None:
        self.search = search
        self.shop = shop
        self.pool = pool
        self.index = index
        self.share = share
        self.began = time.monotonic()
        self.until = until

        state = seed_state(search.run.settings.seed, index)
        self.dice = np.random.default_rng(state)
        self.searcher = Searcher(shop, state)
        self.searcher.tally["thrift"] = TABU.thrift
        self.best_makespan = math.inf

    def breed(self) -> None:
        first = self.searcher.load_schedule(self.search.first)
        given = [self.searcher.load_schedule(self.search.earlier)] if self.search.earlier else []

        while not self._is_over():
            if given:
                start = given.pop()
            elif self.pool.is_full:
                start = self._blend()
            else:
                start = self._fresh(first)

            found = self._improved(start)
            self._offer(found)
            self.pool.admit(found, self._progress())

    def _progress(self) -> float:
        """From 0 to 1."""
        moves = self.search.run.settings.moves
        if moves:
            return float(self.searcher.tally["move"] / (moves * self.share))
        return (time.monotonic() - self.began) / max(_LEAST_SECONDS, self.until - self.began)

    def _is_over(self) -> bool:
        run = self.search.run
        if run.over(self.until):
            return True
        return self._progress() >= 1 if run.settings.moves else run.proved

    def _fresh(self, first: Layout) -> Layout:
        """A thread's first plan aims at the bound, and later ones anywhere up to its best."""
        bound = self.search.prover.plain_makespan
        if self.best_makespan == math.inf:
            horizon = bound
            spread = 0.0
        else:
            horizon = self.dice.uniform(bound, max(bound, self.best_makespan))
            spread = BREEDING.pace_spread

        paces = self.dice.lognormal(0.0, spread, len(self.search.work.jobs))
        return balanced(self.searcher, first, horizon, paces, self._is_over)

    def _blend(self) -> Layout:
        """Times between two plans' keep every order on which they agree. Each job takes the modes of one."""
        one, other = (self.pool.members[n] for n in self.dice.choice(self.pool.size, size=2, replace=False))
        share = self.dice.uniform(*BREEDING.blend)

        follows_other = self.dice.random(len(self.search.work.jobs)) < share
        taken = np.where(follows_other[self.shop.jobs], other.taken, one.taken)
        middles = (1 - share) * one.middles + share * other.middles
        return self.searcher.load_by_keys(taken, middles)

    def _improved(self, start: Layout) -> Layout:
        """By one tabu search."""
        searcher = self.searcher
        searcher.tally["move"] += TABU.moves_a_start
        searcher.load(start.taken, start.order)
        searcher.tally["tenure"] = self.dice.integers(*TABU.tenures)

        run = self.search.run
        burst = 1 + TABU.task_moves_a_burst // self.shop.size
        while searcher.idle < patience(self.shop) and not self._is_over():
            has_moves = searcher.search(burst)
            if not has_moves:
                break
            if self.search.work.has_crews:
                continue  # the cost is not yet that of a plan

            cost = self.shop.cost(searcher.tally["best"])
            run.glimpse(cost)
            if closed(cost, run.bound) and not run.settings.moves:
                break
        return searcher.back_to_best()

    def _offer(self, found: Layout) -> None:
        if found.makespan < self.best_makespan:
            self.best_makespan = found.makespan
            self.search.best.offer(self.shop.plan(found), rank=self.index + 1)
