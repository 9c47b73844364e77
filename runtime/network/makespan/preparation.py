"""Gets the makespan search and its bound ready."""

from __future__ import annotations

from functools import partial

import numpy as np

from mfsl.compiler.network.schedule import Schedule
from mfsl.runtime import jit
from mfsl.runtime.network.makespan.balancing import balanced
from mfsl.runtime.network.makespan.evolution import Evolution
from mfsl.runtime.network.makespan.scope import suits_shaving
from mfsl.runtime.network.makespan.shaving import Shaver
from mfsl.runtime.network.makespan.shop import Searcher, Shop
from mfsl.runtime.network.search import Search

_WORK_WITH_MOVES = 100_000_000
"""A run that stops by moves shaves for about a second."""


def prepare(search: Search) -> tuple[Evolution, Shaver | None]:
    shop = Shop(search.work)
    shaver = Shaver(shop, search.prover.grain) if suits_shaving(search.work) else None
    jit.prepare(search.run, partial(load_tabu, shop, search.first), *([shaver.load_kernel] if shaver else []))
    return Evolution(search, shop), shaver


def load_tabu(shop: Shop, schedule: Schedule) -> None:
    """Call the kernels on nothing, which loads or compiles them."""
    searcher = Searcher(shop, 1)
    first = searcher.load_schedule(schedule)
    balanced(searcher, first, first.makespan, np.ones(len(shop.work.jobs)), lambda: True)
    searcher.search(0)


def shave(search: Search, shaver: Shaver | None, share: float) -> None:
    """Raise the bound for this `share` of the time left, if the shop suits it."""
    if shaver is None:
        return
    prover, run, work = search.prover, search.run, search.work
    is_late = search.budget.stop_after(share)

    def reached() -> float:
        return max((search.best.solution or search.first).completions(work))

    def stop(done: int) -> bool:
        return is_late() or run.proved or (bool(run.settings.moves) and done > _WORK_WITH_MOVES)

    for makespan in shaver.bounds(prover.plain_makespan, reached, stop):
        prover.proves_makespan("shaved windows", makespan)
