"""Gets the compiled searches ready: loads their kernels, prices time coarsely, and picks the plan to start from."""

from __future__ import annotations

import math
from functools import cache, partial
from typing import NamedTuple

from mfsl.compiler.network.schedule import Schedule
from mfsl.runtime import jit
from mfsl.runtime.network import remits
from mfsl.runtime.network.annealing.annealer import Annealer, Annealers, load_anneal, load_take_in
from mfsl.runtime.network.annealing.restarts import Restarts
from mfsl.runtime.network.bounds.capacity import CapacityBound
from mfsl.runtime.network.bounds.kernels import paths, shipments
from mfsl.runtime.network.makespan.evolution import Evolution
from mfsl.runtime.network.makespan.preparation import load_tabu
from mfsl.runtime.network.makespan.scope import suits_drafts, suits_shaving
from mfsl.runtime.network.makespan.shaving import Shaver
from mfsl.runtime.network.makespan.shop import Shop
from mfsl.runtime.network.search import Search
from mfsl.runtime.network.start import candidates
from mfsl.runtime.network.start.dominance import merge_dominated
from mfsl.runtime.network.steady.schedules import steadied

_RULES_SHARE, _QUEUES_SHARE, _PRICING_SHARE, _DISPATCH_SHARE, _DRAFTS_SHARE = 0.03, 0.05, 0.25, 0.05, 0.15
"""Of the run's time."""
_INSERTION_SHARE = 0.6
_LATE_SHARE = 0.1
"""A start is late if it misses a deadline, or pays over this share of its cost for lateness. Only then are the
slow starts tried, which choose the jobs to be late."""


class Prepared(NamedTuple):
    restarts: Restarts
    capacity: CapacityBound
    shaver: Shaver | None
    drafter: Evolution | None

    def look(self, index: int, until: float) -> None:
        """One thread's search."""
        self.restarts.anneal(index, until, drafts=self.drafter.drafts(index, until) if self.drafter else ())


def prepare(search: Search) -> Prepared:
    work, run, scales = search.work, search.run, search.scales
    remits.ANNEALING.require(work)
    span = max(search.first.completions(work))
    annealers = Annealers(work, scales, span, run.settings.seed)
    others: list[jit.Call] = [partial(load_take_in, annealers.encoding), paths.load, shipments.load]
    shop = cache(partial(Shop, work))
    shaver = Shaver(shop(), search.prover.grain) if suits_shaving(work) else None
    others += [shaver.load_kernel] if shaver else []
    drafter = Evolution(search, shop(), _DRAFTS_SHARE) if suits_drafts(work) and not search.earlier else None
    others += [partial(load_tabu, drafter.shop, search.first)] if drafter else []
    jit.prepare(run, partial(load_anneal, annealers.encoding), *others)
    capacity = CapacityBound(search.prover, scales, annealers.encoding, span, annealers.reach)
    starts = _Starts(search, annealers.new())
    rules, budget = search.firsts.rules, search.budget
    candidates.by_rules(rules, scales, starts.consider, budget.stop_after(_RULES_SHARE))
    if work.prices_completions and starts.is_late:
        enough = budget.stop_after(_QUEUES_SHARE)
        candidates.by_queues(rules, scales, starts.consider, enough, budget.stop_after(_INSERTION_SHARE))
        if capacity.can_price_time and not run.over(budget.until):
            relaxation = capacity.roughly(budget.stop_after(_PRICING_SHARE))
            if not run.over(budget.until):
                candidates.by_prices(work, scales, relaxation, starts.consider, budget.stop_after(_DISPATCH_SHARE))
    starts.offer()
    return Prepared(Restarts(search, annealers, starts.best, search.earlier), capacity, shaver, drafter)


class _Starts:
    """Keeps the `best` by the kernel's own timing of each. One that keeps the deadlines goes first."""

    def __init__(self, search: Search, annealer: Annealer) -> None:
        self.search, self.annealer = search, annealer
        self.best, self._least, self.is_late = search.first, (True, math.inf), True
        self.consider(search.firsts.by_worth)
        if search.first is not search.firsts.by_worth:
            self.consider(search.first)

    def consider(self, schedule: Schedule) -> None:
        self.annealer.load(schedule := steadied(self.search.work, schedule))
        if (rank := (bool(self.annealer.tally["missed"]), self.annealer.cost)) < self._least:
            self.best, self._least = schedule, rank
            self.is_late = rank[0] or self.annealer.lateness > _LATE_SHARE * rank[1]

    def offer(self) -> None:
        self.annealer.load(self.best)
        self.search.best.offer(merge_dominated(self.search.work, self.annealer.best()))
