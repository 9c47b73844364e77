"""Gets the makespan search and its bound ready."""

from __future__ import annotations

from functools import partial

import numpy as np

from mfsl.compiler.network.schedule import Schedule
from mfsl.runtime import jit
from mfsl.runtime.network.makespan.balancing import balanced
from mfsl.runtime.network.makespan.evolution import Evolution
from mfsl.runtime.network.makespan.parameters import SHAVING
from mfsl.runtime.network.makespan.scope import suits_shaving
from mfsl.runtime.network.makespan.searcher import Searcher
from mfsl.runtime.network.makespan.shaving import Shaver
from mfsl.runtime.network.makespan.shop import Shop
from mfsl.runtime.network.search import Search


def prepare(search: Search) -> tuple[Evolution, Shaver | None]:
    shop = Shop(search.work)
    loaders: list[jit.Call] = [partial(load_tabu, shop, search.first)]

    shaver = None
    if suits_shaving(search.work):
        shaver = Shaver(shop, search.prover.grain)
        loaders.append(shaver.load_kernel)

    jit.prepare(search.run, *loaders)
    return Evolution(search, shop), shaver


def load_tabu(shop: Shop, schedule: Schedule) -> None:
    """Call the kernels on nothing, which loads or compiles them."""
    searcher = Searcher(shop, random_state=1)
    first = searcher.load_schedule(schedule)
    balanced(searcher, first, first.makespan, paces=np.ones(len(shop.work.jobs)), stop=lambda: True)
    searcher.search(0)


def shave(search: Search, shaver: Shaver | None, share: float) -> None:
    """Raise the bound for this `share` of the time left, if the shop suits it."""
    if shaver is None:
        return
    run = search.run
    is_late = search.budget.stop_after(share)

    def reached() -> float:
        best = search.best.solution or search.first
        return max(best.completions(search.work))

    def stop(work_done: int) -> bool:
        has_done_enough = bool(run.settings.moves) and work_done > SHAVING.work_with_moves
        return is_late() or run.proved or has_done_enough

    for makespan in shaver.bounds(search.prover.plain_makespan, reached, stop):
        search.prover.proves_makespan("shaved windows", makespan)
