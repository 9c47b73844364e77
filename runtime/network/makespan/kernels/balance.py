"""Looks for times that suit both the jobs and the lines within a horizon, by Douglas-Rachford iteration.

The nearest times that keep a job's steps in order are easy to find, and so are those that keep a line's steps apart.
Reflecting between the two sorts out a large shop as a whole, which moves of single steps are too slow to do.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mfsl.runtime.jit import Rows, all_rows, inline, kernel, part

BLOCK = np.dtype([("idle", "f8"), ("size", "i8")])
"""So many tasks of a chain that follow each other with no gap, and the chain's idle time before them."""
_STRIDE = 0.5
"""The share of a full step by which the guesses move. Shorter steps swing less."""


class Balance(NamedTuple):
    """`by_job` and `by_line` list the tasks, in chains that begin at `job_firsts` and `line_firsts`.

    `guesses` are of each task's middle. `in_jobs` and `on_lines` are the middles that suit each.
    """

    times: Rows
    earliest: Rows
    spans: Rows  # with the travel to the next step
    by_job: Rows
    job_firsts: Rows
    by_line: Rows
    line_firsts: Rows
    guesses: Rows
    in_jobs: Rows
    on_lines: Rows
    blocks: Rows  # scratch


@part
def _spread(
    balance: Balance, chain: Rows, first: int, end: int, lengths: Rows, middles: Rows, low: float, high: float
) -> None:
    """Move `middles` as little as keeps the chain's tasks in turn between `low` and `high`, by pooling neighbours."""
    # The idle time so far cannot fall along the chain. Where it would, tasks form a block with the mean of theirs.
    blocks = 0
    busy = 0.0
    for k in range(first, end):
        i = chain[k]
        idle = middles[i] - balance.times[i] / 2 - busy
        size = 1
        busy += lengths[i]

        while blocks and balance.blocks[blocks - 1].idle > idle:
            blocks -= 1
            earlier = balance.blocks[blocks]
            idle = (idle * size + earlier.idle * earlier.size) / (size + earlier.size)
            size += earlier.size

        balance.blocks[blocks].idle = idle
        balance.blocks[blocks].size = size
        blocks += 1

    most_idle = high - busy
    busy = 0.0
    for block in range(blocks):
        idle = max(low, min(balance.blocks[block].idle, most_idle))
        size = balance.blocks[block].size
        for k in range(first, first + size):
            i = chain[k]
            middles[i] = idle + busy + balance.times[i] / 2
            busy += lengths[i]
        first += size


@inline
def _sort_line(balance: Balance, first: int, end: int) -> None:
    """By insertion, since the order changes little from round to round."""
    for k in range(first + 1, end):
        i = balance.by_line[k]
        while k > first and balance.on_lines[balance.by_line[k - 1]] > balance.on_lines[i]:
            balance.by_line[k] = balance.by_line[k - 1]
            k -= 1
        balance.by_line[k] = i


@kernel
def reflect(arrays: Balance, horizon: float, rounds: int) -> None:
    """Improve the `guesses` for so many rounds."""
    balance = all_rows(arrays)
    tasks = len(arrays.times)
    for _ in range(rounds):
        # The nearest middles that suit the jobs
        for i in range(tasks):
            balance.in_jobs[i] = balance.guesses[i]
        for job in range(len(arrays.job_firsts) - 1):
            first = balance.job_firsts[job]
            end = balance.job_firsts[job + 1]
            release = balance.earliest[first]
            _spread(balance, balance.by_job, first, end, balance.spans, balance.in_jobs, release, horizon)

        # From the guesses' mirror image in those, the nearest that suit the lines
        for i in range(tasks):
            balance.on_lines[i] = 2 * balance.in_jobs[i] - balance.guesses[i]
        for line in range(len(arrays.line_firsts) - 1):
            first = balance.line_firsts[line]
            end = balance.line_firsts[line + 1]
            _sort_line(balance, first, end)
            _spread(balance, balance.by_line, first, end, balance.times, balance.on_lines, 0.0, horizon)

        for i in range(tasks):
            balance.guesses[i] += _STRIDE * (balance.on_lines[i] - balance.in_jobs[i])
