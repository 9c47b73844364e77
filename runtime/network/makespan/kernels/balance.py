"""Looks for times that suit both the jobs and the lines within a horizon, by Douglas-Rachford iteration.

The nearest times that keep a job's steps in order are easy to find, and so are those that keep a line's steps apart.
Reflecting between the two sorts out a large shop as a whole, which moves of single steps are too slow to do.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mfsl.runtime.jit import Rows, all_rows, inline, kernel, part

BLOCK = np.dtype([("shift", "f8"), ("size", "i8")])
_STRIDE = 0.5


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
    blocks: Rows


@part
def _spread(
    b: Balance, chain: Rows, first: int, end: int, lengths: Rows, middles: Rows, low: float, high: float
) -> None:
    """Move `middles` as little as keeps the chain's tasks in turn between `low` and `high`, by pooling neighbours."""
    blocks, packed = 0, 0.0
    for k in range(first, end):
        i = chain[k]
        shift, size = middles[i] - b.times[i] / 2 - packed, 1
        packed += lengths[i]
        while blocks and b.blocks[blocks - 1].shift > shift:
            blocks -= 1
            earlier = b.blocks[blocks]
            shift, size = (shift * size + earlier.shift * earlier.size) / (size + earlier.size), size + earlier.size
        b.blocks[blocks].shift, b.blocks[blocks].size, blocks = shift, size, blocks + 1
    most, packed = high - packed, 0.0
    for block in range(blocks):
        shift = max(low, min(b.blocks[block].shift, most))
        for k in range(first, first + b.blocks[block].size):
            middles[chain[k]] = shift + packed + b.times[chain[k]] / 2
            packed += lengths[chain[k]]
        first += b.blocks[block].size


@inline
def _sort_line(b: Balance, first: int, end: int) -> None:
    for k in range(first + 1, end):
        i = b.by_line[k]
        while k > first and b.on_lines[b.by_line[k - 1]] > b.on_lines[i]:
            b.by_line[k], k = b.by_line[k - 1], k - 1
        b.by_line[k] = i


@kernel
def reflect(arrays: Balance, horizon: float, rounds: int) -> None:
    b, tasks = all_rows(arrays), len(arrays.times)
    for _ in range(rounds):
        for i in range(tasks):
            b.in_jobs[i] = b.guesses[i]
        for job in range(len(arrays.job_firsts) - 1):
            first, end = b.job_firsts[job], b.job_firsts[job + 1]
            _spread(b, b.by_job, first, end, b.spans, b.in_jobs, b.earliest[first], horizon)
        for i in range(tasks):
            b.on_lines[i] = 2 * b.in_jobs[i] - b.guesses[i]
        for line in range(len(arrays.line_firsts) - 1):
            first, end = b.line_firsts[line], b.line_firsts[line + 1]
            _sort_line(b, first, end)
            _spread(b, b.by_line, first, end, b.times, b.on_lines, 0.0, horizon)
        for i in range(tasks):
            b.guesses[i] += _STRIDE * (b.on_lines[i] - b.in_jobs[i])
