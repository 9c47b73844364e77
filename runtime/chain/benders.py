"""Benders decomposition: a master groups the jobs, and a subproblem times the groups.

With the groups fixed, the makespan is a longest path through the grid of groups and factories, so
the subproblem's dual solutions are paths. Any path bounds the makespan of every grouping.
"""

from __future__ import annotations

import time
from typing import NamedTuple

import numpy as np

from mfsl.compiler.chain.encoding import Encoding, Groups, cost
from mfsl.compiler.chain.master import Master, Path
from mfsl.compiler.chain.problem import Chain
from mfsl.runtime import mip
from mfsl.runtime.claims import closed
from mfsl.runtime.settings import Settings
from mfsl.runtime.worker import Send

_ITERATIONS = 40
_CUTS_AN_ITERATION = 12


class Iteration(NamedTuple):
    groups: Groups
    lower: float
    upper: float
    cuts: int
    variables: int
    constraints: int


def longest_paths(code: Encoding, groups: Groups, longer_than: float) -> list[Path]:
    """The subproblem's optimal dual solution, then the longest paths through other cells, if they exceed a length."""
    work = np.array([code.times[group].sum(axis=0) for group in groups])
    ahead, behind = _longest_to(work), _longest_to(work[::-1, ::-1])[::-1, ::-1]
    through = ahead + behind - work + code.travel.sum()
    paths: list[Path] = []
    covered: set[tuple[int, int]] = set()
    for index in np.argsort(-through, axis=None, kind="stable").tolist():
        cell = divmod(index, work.shape[1])
        if len(paths) == _CUTS_AN_ITERATION or (paths and through[cell] <= longer_than):
            break
        if cell not in covered and (groups[cell[0]] or not paths):
            paths.append((*_walk(ahead, cell, -1)[::-1], *_walk(behind, cell, 1)[1:]))
            covered.update(paths[-1])
    return paths


def _longest_to(work: np.ndarray) -> np.ndarray:
    lengths, earlier = np.zeros_like(work), np.zeros(len(work))
    for f, load in enumerate(work.T):
        busy = load.cumsum()
        lengths[:, f] = earlier = busy + np.maximum.accumulate(earlier - (busy - load))
    return lengths


def _walk(lengths: np.ndarray, cell: tuple[int, int], way: int) -> list[tuple[int, int]]:
    cells = [cell]
    while True:
        h, f = cells[-1]
        onward = [
            (g, e) for g, e in ((h + way, f), (h, f + way)) if 0 <= g < len(lengths) and 0 <= e < lengths.shape[1]
        ]
        if not onward:
            return cells
        cells.append(max(onward, key=lambda step: lengths[step]))


def decompose(
    send: Send,
    chain: Chain,
    best: Groups,
    slots: int,
    least_makespan: float,
    lower: float,
    settings: Settings,
    until: float,
) -> None:
    """Send an Iteration after each master and subproblem, until a stopping rule holds."""
    master = Master(chain, slots, least_makespan)
    code, groups, estimate = master.code, best, least_makespan
    upper = cost(code, best)
    iterations = settings.max_iterations or (_ITERATIONS if settings.gap else 10**9)
    patience = (until - time.monotonic()) / 6
    for _ in range(iterations):
        added = sum(master.cut(path) for path in longest_paths(code, master.spread(groups), estimate + 1e-9))
        patience *= 1 if added else 2  # the same master again is only worth a longer look
        master.begin_at(best)
        ends = min(until, time.monotonic() + patience)
        result = mip.solve(master, settings.solver, ends, started=True, gap=settings.gap / 4)
        if result.solved:
            groups, estimate = master.solution(), master.makespan.value
            if cost(code, groups) < upper:
                best, upper = groups, cost(code, groups)
        lower = max(lower, result.bound)
        send(Iteration(best, lower, upper, len(master.paths), master.pyomo.nvariables(), master.pyomo.nconstraints()))
        if upper - lower <= settings.gap * upper or closed(upper, lower) or time.monotonic() >= until:
            break
