"""Start plans for the tabu search, from times that nearly suit both the jobs and the lines."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from mfsl.runtime.network.makespan.kernels import balance
from mfsl.runtime.network.makespan.parameters import BALANCING
from mfsl.runtime.network.makespan.searcher import Searcher
from mfsl.runtime.network.makespan.shop import Layout, Shop

_LEAST_LENGTH = 1e-300
"""Keeps the guess finite for a job that takes no time."""


def balanced(searcher: Searcher, layout: Layout, horizon: float, paces: np.ndarray, stop: Callable[[], bool]) -> Layout:
    """The best plan on the way, with the modes of `layout`.

    The first guess spreads each job over the horizon: evenly at a pace of 1, early above that and late below.
    """
    shop = searcher.shop
    arrays = _arrays(shop, layout)
    arrays.guesses[:] = horizon * _progress(shop, arrays) ** paces[shop.jobs]
    arrays.by_line[:] = np.lexsort((arrays.guesses, shop.modes["line"][layout.taken]))

    best = None
    for _ in range(BALANCING.looks):
        balance.reflect(arrays, horizon, BALANCING.rounds_a_look)
        found = searcher.load_by_keys(layout.taken, arrays.in_jobs)
        if best is None or found.makespan < best.makespan:
            best = found
        if stop() or best.makespan <= horizon:
            break
    return best or layout


def _progress(shop: Shop, arrays: balance.Balance) -> np.ndarray:
    """For each task, the share of its job that is done at its middle."""
    ends = arrays.spans.cumsum()  # as if all the jobs ran one after the other
    firsts = arrays.job_firsts[:-1]
    lasts = arrays.job_firsts[1:] - 1

    job_starts = (ends - arrays.spans)[firsts][shop.jobs]
    job_lengths = np.maximum(ends[lasts][shop.jobs] - job_starts, _LEAST_LENGTH)
    middles = ends - arrays.spans / 2
    return (middles - job_starts).clip(0) / job_lengths


def _arrays(shop: Shop, layout: Layout) -> balance.Balance:
    modes = shop.modes[layout.taken]
    return balance.Balance(
        times=modes["time"].copy(),
        earliest=modes["earliest"].copy(),
        spans=modes["time"] + shop.nodes["travel"][:-1],
        by_job=np.arange(shop.size),
        job_firsts=np.searchsorted(shop.jobs, np.arange(len(shop.work.jobs) + 1)),
        by_line=np.arange(shop.size),
        line_firsts=np.searchsorted(np.sort(modes["line"]), np.arange(shop.lines + 1)),
        guesses=np.zeros(shop.size),
        in_jobs=np.zeros(shop.size),
        on_lines=np.zeros(shop.size),
        blocks=np.zeros(shop.size, balance.BLOCK),
    )
