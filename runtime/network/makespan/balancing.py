"""Start plans for the tabu search, from times that nearly suit both the jobs and the lines."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from mfsl.runtime.network.makespan.kernels import balance
from mfsl.runtime.network.makespan.shop import Layout, Searcher

_LOOKS, _ROUNDS_A_LOOK = 100, 20
"""So often the times are turned into a plan, after so many rounds."""


def balanced(searcher: Searcher, layout: Layout, horizon: float, paces: np.ndarray, stop: Callable[[], bool]) -> Layout:
    """The best plan on the way, with the modes of `layout`.

    The first guess spreads each job over the horizon: evenly at a pace of 1, early above that and late below.
    """
    shop, best = searcher.shop, None
    arrays = _arrays(searcher, layout)
    ends = arrays.spans.cumsum()
    before = (ends - arrays.spans)[arrays.job_firsts[:-1]][shop.jobs]
    lengths = np.maximum(ends[arrays.job_firsts[1:] - 1][shop.jobs] - before, 1e-300)
    arrays.guesses[:] = horizon * ((ends - arrays.spans / 2 - before).clip(0) / lengths) ** paces[shop.jobs]
    arrays.by_line[:] = np.lexsort((arrays.guesses, shop.modes["line"][layout.taken]))
    for _ in range(_LOOKS):
        balance.reflect(arrays, horizon, _ROUNDS_A_LOOK)
        found = searcher.load_by_keys(layout.taken, arrays.in_jobs)
        best = found if best is None or found.makespan < best.makespan else best
        if stop() or best.makespan <= horizon:
            break
    return best or layout


def _arrays(searcher: Searcher, layout: Layout) -> balance.Balance:
    shop = searcher.shop
    modes = shop.modes[layout.taken]
    return balance.Balance(
        times=modes["time"].copy(),
        earliest=modes["earliest"].copy(),
        spans=modes["time"] + shop.nodes["travel"][:-1],
        by_job=np.arange(shop.size),
        job_firsts=np.searchsorted(shop.jobs, np.arange(len(shop.work.jobs) + 1)),
        by_line=np.arange(shop.size),
        line_firsts=np.searchsorted(np.sort(modes["line"]), np.arange(shop.first_lines[-1] + 1)),
        guesses=np.zeros(shop.size),
        in_jobs=np.zeros(shop.size),
        on_lines=np.zeros(shop.size),
        blocks=np.zeros(shop.size, balance.BLOCK),
    )
