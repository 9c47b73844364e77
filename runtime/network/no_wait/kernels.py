"""Anneals the order of the jobs on a flow line. A move has two runs of jobs, which are neighbours, trade places.

Position 0 of the order holds an empty job, which stands for the plan's beginning and for its end.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from mfsl.runtime.jit import Rows, all_rows, below, copy_rows, inline, kernel, part, uniform

JOB = np.dtype([(name, "f8") for name in ("release", "length", "due", "tardiness", "flow")])
TALLY = np.dtype(
    [
        ("random", "u8"),
        ("size", "i8"),  # with the empty job
        ("choices", "i8"),  # of `followers`, for each job
        ("makespan_weight", "f8"),
        ("cost", "f8"),
        ("best", "f8"),
        ("is_a_tour", "?"),  # the cost is the sum of the gaps
    ],
    align=True,
)
_BLIND_CHANCE = 0.6
"""Where dates matter, so many moves take no notice of which jobs follow each other well."""
_LONGEST_BLIND_RUN = 3
"""Such a move takes up to so many jobs past any number of others."""


class Order(NamedTuple):
    """`gaps` has, for each two jobs, the least time from the first one's start to the second one's.

    `followers` has those that fit best behind each job. `trial` is scratch.
    """

    jobs: Rows
    gaps: Rows
    followers: Rows
    order: Rows
    positions: Rows
    trial: Rows
    best: Rows
    tally: Rows


@inline
def _gap(s: Order, position: int, other: int) -> float:
    """Between the jobs at two positions. The one past the last is the first."""
    size = s.tally[0].size
    return float(s.gaps[s.order[position] * size + s.order[other if other < size else 0]])


@part
def _cost(s: Order, order: Rows) -> float:
    tally = s.tally[0]
    start = 0.0
    makespan = 0.0
    cost = 0.0
    for position in range(1, tally.size):
        job = s.jobs[order[position]]
        start = max(job.release, start + s.gaps[order[position - 1] * tally.size + order[position]])
        completion = start + job.length
        makespan = max(makespan, completion)
        cost += job.tardiness * max(0.0, completion - job.due) + job.flow * completion
    return float(cost + tally.makespan_weight * makespan)


@inline
def _cut_before_a_follower(s: Order, cut: int) -> int:
    """A *cut* is before its position, from 1 to the size. This one is before a job that suits the one before `cut`."""
    tally = s.tally[0]
    rank = int(tally.choices * uniform(tally) ** 2)
    position = s.positions[s.followers[s.order[cut - 1] * tally.choices + rank]]
    return int(position if position else tally.size)


@inline
def _draw_cuts(s: Order) -> tuple[int, int, int]:
    """They make a move only if they ascend."""
    tally = s.tally[0]
    a = 1 + below(tally, tally.size)
    if not tally.is_a_tour and uniform(tally) < _BLIND_CHANCE:
        run = 1 + below(tally, _LONGEST_BLIND_RUN)
        others = int(tally.size ** uniform(tally))
        b = a + (run if uniform(tally) < 0.5 else others)
        return a, b, min(a + run + others, tally.size)

    b = _cut_before_a_follower(s, a)
    c = _cut_before_a_follower(s, b)
    if b < c < a:
        return b, c, a
    return (c, a, b) if c < a < b else (a, b, c)


@inline
def _write_trial(s: Order, a: int, b: int, c: int) -> None:
    copy_rows(s.trial, a, s.order, b, c - b)
    copy_rows(s.trial, a + c - b, s.order, a, b - a)


@inline
def _change(s: Order, a: int, b: int, c: int) -> float:
    tally = s.tally[0]
    if tally.is_a_tour:
        new = _gap(s, a - 1, b) + _gap(s, c - 1, a) + _gap(s, b - 1, c)
        return float(tally.makespan_weight * (new - _gap(s, a - 1, a) - _gap(s, b - 1, b) - _gap(s, c - 1, c)))

    copy_rows(s.trial, 0, s.order, 0, tally.size)
    _write_trial(s, a, b, c)
    return float(_cost(s, s.trial) - tally.cost)


@kernel
def anneal(arrays: Order, count: int, temperature: float) -> None:
    s = all_rows(arrays)
    tally = s.tally[0]
    tally.cost = _cost(s, s.order)
    for _ in range(count):
        a, b, c = _draw_cuts(s)
        if not a < b < c:
            continue
        change = _change(s, a, b, c)
        if change > 0 and change > -temperature * math.log(1.0 - uniform(tally)):
            continue

        _write_trial(s, a, b, c)
        copy_rows(s.order, a, s.trial, a, c - a)
        for position in range(a, c):
            s.positions[s.order[position]] = position
        tally.cost += change
        if tally.cost < tally.best:
            tally.best = tally.cost
            copy_rows(s.best, 0, s.order, 0, tally.size)
