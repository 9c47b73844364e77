"""Keeps a pool of good plans that differ. Each new one is a blend of two, improved by tabu search."""

from __future__ import annotations

import math
import threading
import time

import numpy as np

from mfsl.compiler.network.schedule import Schedule
from mfsl.runtime.claims import closed
from mfsl.runtime.jit import seed_state
from mfsl.runtime.network.makespan.balancing import balanced
from mfsl.runtime.network.makespan.shop import Layout, Searcher, Shop
from mfsl.runtime.network.search import Search
from mfsl.runtime.network.timing.earliest import earliest

_LEAST_PATIENCE, _PATIENCE_A_TASK = 3_000, 15
"""A tabu search ends after so many moves with no gain."""
_TENURES, _THRIFT = (5, 10), 0.3
_MOVES_A_SECOND, _TASK_MOVES_A_BURST = 400_000, 2_000_000
"""In a shop of a few hundred tasks; and tasks times moves between two looks at the clock."""
_MOVES_A_START = 100
"""So that a run that stops by moves ends even where there is no move to make."""
_SMALLEST_POOL, _LARGEST_POOL, _POOL_A_ROOT = 4, 30, 0.3
"""The pool grows with the root of the number of searches that there is time for."""
_BLEND = (0.3, 0.7)
_FIRST_DISTANCE = 0.5
"""Plans in the pool keep this share of their first mean distance, which falls to 0 by the end."""
_ANOTHER_MODE = 3.0
"""As far as a start that differs by this many typical steps."""
_PACE_SPREAD = 0.5


class Pool:
    def __init__(self, size: int, typical_time: float) -> None:
        self.size, self.typical_time, self.members = size, typical_time, list[Layout]()
        self._first_distance, self._lock = 0.0, threading.Lock()

    def _distance(self, one: Layout, other: Layout) -> float:
        apart = np.abs(one.middles - other.middles).mean() / self.typical_time
        return float(apart + _ANOTHER_MODE * (one.taken != other.taken).mean())

    def admit(self, new: Layout, progress: float) -> None:
        """It takes the place of the worst that are near it, if it beats them all; or else of the worst of all."""
        with self._lock:
            members = self.members
            distances = [self._distance(new, member) for member in members]
            if len(members) < self.size:
                self._first_distance += sum(distances) / math.comb(self.size, 2)
                members.append(new)
                return
            least = _FIRST_DISTANCE * self._first_distance * (1 - progress)
            near = [n for n, distance in enumerate(distances) if distance <= least]
            worst = max(near or range(self.size), key=lambda n: members[n].worth)
            if all(new.worth <= members[n].worth for n in near or [worst]):
                members[worst] = new


class Evolution:
    """Takes a `share` of the run's time or moves.

    Threads have one pool, except in a run that stops by moves, which must repeat.
    """

    def __init__(self, search: Search, shop: Shop, share: float = 1.0) -> None:
        self.search, self.shop, self.share, settings = search, shop, share, search.run.settings
        self.patience = _LEAST_PATIENCE + _PATIENCE_A_TASK * shop.size
        moves = share * (settings.moves or _MOVES_A_SECOND * settings.seconds * settings.workers)
        self.size = int(min(max(_POOL_A_ROOT * math.sqrt(moves / self.patience), _SMALLEST_POOL), _LARGEST_POOL))
        self.shared = Pool(self.size, search.scales.time)

    def on_one_core(self, index: int, until: float) -> Pool:
        pool = Pool(self.size, self.search.scales.time) if self.search.run.settings.moves else self.shared
        _Breeder(self, pool, index, until).run()
        return pool

    def drafts(self, index: int, until: float) -> list[Schedule]:
        """Plans that would be good if there were no crews, timed with them. The cheapest comes first."""
        pool = self.on_one_core(index, min(until, self.search.budget.annealing_share(self.share)))
        plans = [plan for layout in pool.members[:] if (plan := self.plan(layout))]
        return sorted(plans, key=lambda plan: plan.cost(self.search.work))

    def plan(self, layout: Layout) -> Schedule | None:
        """Where there are crews, its steps wait for them in the order of their starts. None if they then deadlock."""
        work, schedule = self.search.work, self.shop.schedule(layout)
        return earliest(work, schedule) if work.has_crews else schedule


class _Breeder:
    """One thread."""

    def __init__(self, evolution: Evolution, pool: Pool, index: int, until: float) -> None:
        self.evolution, self.search, self.shop = evolution, evolution.search, evolution.shop
        self.pool, self.index, self.began, self.until = pool, index, time.monotonic(), until
        state = seed_state(self.search.run.settings.seed, index)
        self.searcher, self.dice, self.best = Searcher(self.shop, state), np.random.default_rng(state), math.inf
        self.searcher.tally["thrift"] = _THRIFT

    def _progress(self) -> float:
        if moves := self.search.run.settings.moves:
            return float(self.searcher.tally["move"] / (moves * self.evolution.share))
        return (time.monotonic() - self.began) / max(1e-9, self.until - self.began)

    def _is_over(self) -> bool:
        run = self.search.run
        return run.over(self.until) or (self._progress() >= 1 if run.settings.moves else run.proved)

    def run(self) -> None:
        search, searcher = self.search, self.searcher
        first = searcher.load_schedule(search.first)
        given = [searcher.load_schedule(search.earlier)] if search.earlier else []
        while not self._is_over():
            if given:
                start = given.pop()
            elif len(self.pool.members) < self.pool.size:
                start = self._fresh(first)
            else:
                start = self._blend(*(self.pool.members[n] for n in self.dice.choice(self.pool.size, 2, False)))
            self.pool.admit(self._improved(start), self._progress())

    def _fresh(self, first: Layout) -> Layout:
        """A thread's first plan aims at the bound, and later ones anywhere up to its best."""
        low, is_first = self.search.prover.plain_makespan, self.best == math.inf
        horizon = low if is_first else self.dice.uniform(low, max(low, self.best))
        paces = self.dice.lognormal(0.0, 0.0 if is_first else _PACE_SPREAD, len(self.search.work.jobs))
        return balanced(self.searcher, first, horizon, paces, self._is_over)

    def _blend(self, one: Layout, other: Layout) -> Layout:
        """Times between the two plans' keep every order on which they agree. Each job takes the modes of one."""
        share = self.dice.uniform(*_BLEND)
        follows_other = (self.dice.random(len(self.search.work.jobs)) < share)[self.shop.jobs]
        taken = np.where(follows_other, other.taken, one.taken)
        return self.searcher.load_by_keys(taken, (1 - share) * one.middles + share * other.middles)

    def _improved(self, start: Layout) -> Layout:
        searcher, run, burst = self.searcher, self.search.run, 1 + _TASK_MOVES_A_BURST // self.shop.size
        searcher.tally["move"] += _MOVES_A_START
        searcher.load(start.taken, start.order)
        searcher.tally["tenure"] = self.dice.integers(*_TENURES)
        while searcher.idle < self.evolution.patience and not self._is_over() and searcher.search(burst):
            if self.search.work.has_crews:
                continue  # the cost is not yet that of a plan
            run.glimpse(cost := self.shop.cost(searcher.tally["best"]))
            if closed(cost, run.bound) and not run.settings.moves:
                break
        found = searcher.back_to_best()
        if found.makespan < self.best:
            self.best = found.makespan
            self.search.best.offer(self.evolution.plan(found), rank=self.index + 1)
        return found
