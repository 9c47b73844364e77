"""Gets the compiled searches ready: loads their kernels, prices time coarsely, and picks the plan to start from."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

from mfsl.compiler.network.schedule import Schedule
from mfsl.runtime import jit
from mfsl.runtime.network.annealing.annealer import Annealers, load_anneal, load_focus
from mfsl.runtime.network.annealing.restarts import Restarts
from mfsl.runtime.network.bounds import kernels as bound_kernels
from mfsl.runtime.network.bounds.capacity import CapacityBound
from mfsl.runtime.network.makespan.preparation import shaver
from mfsl.runtime.network.makespan.scope import suits_shaving
from mfsl.runtime.network.search import Search
from mfsl.runtime.network.start import candidates
from mfsl.runtime.network.start.dominance import merge_dominated

_RULES_SHARE, _PRICING_SHARE, _DISPATCH_SHARE = 0.03, 0.25, 0.05
"""Of the run's time."""


class Prepared(NamedTuple):
    restarts: Restarts
    capacity: CapacityBound


def prepare(search: Search) -> Prepared:
    work, run, scales = search.work, search.run, search.scales
    span = max(search.first.completions(work))
    annealers = Annealers(work, scales, span, run.settings.seed)
    others: list[jit.Call] = [partial(load_focus, annealers.encoding), bound_kernels.load]
    others += [shaver(search).load_kernel] if suits_shaving(work) else []
    jit.prepare(run, partial(load_anneal, annealers.encoding), *others)
    capacity = CapacityBound(search.prover, scales, annealers.encoding, span)
    annealer = annealers.new()

    def cost(schedule: Schedule) -> float:
        annealer.load(schedule)
        return float(annealer.tally["cost"])

    starts = list(candidates.by_rules(search.rules, scales, cost, search.budget.stop_after(_RULES_SHARE)))
    if work.prices_completions:
        relaxation = capacity.roughly(search.budget.stop_after(_PRICING_SHARE))
        starts += candidates.by_prices(work, scales, relaxation, search.budget.stop_after(_DISPATCH_SHARE))
    start = _cheapest(search, annealers, starts) if starts else search.first
    return Prepared(Restarts(search, annealers, start, search.earlier), capacity)


def _cheapest(search: Search, annealers: Annealers, starts: list[Schedule]) -> Schedule:
    """By the kernel's own timing of each, which is offered as a plan too. One that keeps the deadlines goes first."""
    annealer = annealers.new()

    def cost(schedule: Schedule) -> tuple[bool, float]:
        annealer.load(schedule)
        return bool(annealer.tally["missed"]), annealer.cost

    start = min([search.first, *starts], key=cost)
    annealer.load(start)
    search.best.offer(merge_dominated(search.work, annealer.best()))
    return start
