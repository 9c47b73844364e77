"""Tabu search for job shops that pay for their makespan alone, where it beats annealing.

A move takes a step to the front or the back of its block on the critical path, or a block's first
or last step into the block. Its effect is estimated from heads and tails, after Balas and Vazacopoulos.
"""

from __future__ import annotations

import numpy as np

from mfsl.runtime.jit import below, inline, kernel, uniform
from mfsl.runtime.network.annealing.kernels.pricing import commit, price
from mfsl.runtime.network.annealing.kernels.state import HAIR, NONE, State, undo
from mfsl.runtime.network.annealing.kernels.step_moves import follows_at_once, pass_over
from mfsl.runtime.rows import Rows, all_rows, rows

MEMORY = 1 << 16
"""Entries in the hashed table of until when one step may not go before another again."""
_LONGEST_JUMP = 24


@inline
def _entry(first: int, second: int) -> int:
    return (first * 40_503 + second) & (MEMORY - 1)


@inline
def _job_tail(s: State, tails: Rows, i: int) -> float:
    return float(s.steps[i].travel + tails[s.slots[i].user])


@inline
def _job_head(s: State, i: int) -> float:
    return float(max(s.slots[i].floor, s.ends[s.slots[i].feeder] + s.steps[i].approach))


@inline
def _critical_path(s: State, tails: Rows, path: Rows) -> int:
    """Fill `tails`, and list a longest path backward. Returns its length."""
    tally, i, ties = s.tally[0], NONE, 0
    for k in range(tally.size - 1, -1, -1):
        task = s.order[k]
        s.ends[task] = s.slots[task].end
        tails[task] = s.steps[task].time + max(tails[s.slots[task].after], _job_tail(s, tails, task))
        if s.tasks[task].last and s.ends[task] + s.steps[task].travel >= s.places[tally.size].makespan - 1e-9:
            ties += 1
            i = task if uniform(tally) * ties < 1 else i
    length = 0
    while NONE < i < tally.tasks and length < tally.size:
        path[length], length = i, length + 1
        fed = not s.tasks[i].first and _job_head(s, i) + s.steps[i].time >= s.slots[i].end - HAIR
        on_line = follows_at_once(s, i) and not (fed and uniform(tally) < 0.5)
        i = s.slots[i].before if on_line else s.slots[i].feeder if fed else NONE
    return length


@inline
def _estimate(s: State, tails: Rows, heads: Rows, path: Rows, source: int, target: int) -> float:
    """The longest path through the steps between two places of `path`, if the one at `source` goes to `target`."""
    front, back = max(source, target), min(source, target)
    moved, other = path[source], path[target]
    if source > target and _job_tail(s, tails, moved) > tails[other] + s.steps[moved].travel:
        return np.inf  # it might deadlock
    if source < target and not s.tasks[moved].first and s.ends[s.slots[moved].feeder] > s.ends[other]:
        return np.inf
    time, offset = s.ends[s.slots[path[front]].before], 1 if source < target else -1
    for k in range(front, back - 1, -1):
        i = moved if k == target else path[k + offset]
        heads[k] = time = max(time, _job_head(s, i))
        time += s.steps[i].time
    tail, longest = tails[s.slots[path[back]].after], 0.0
    for k in range(back, front + 1):
        i = moved if k == target else path[k + offset]
        tail = s.steps[i].time + max(tail, _job_tail(s, tails, i))
        longest = max(longest, heads[k] + tail)
    return longest


@inline
def _choose(s: State, tails: Rows, heads: Rows, path: Rows, length: int, memory: Rows) -> tuple[int, int]:
    """The places on `path` of the best move that is allowed or beats the record; failing that, of a random one."""
    tally = s.tally[0]
    record = s.places[tally.size].makespan - (tally.cost - tally.best) / tally.makespan_weight
    best, least, seen, back = (NONE, NONE), np.inf, 0, 0
    while back < length:
        front = back
        while front + 1 < length and s.slots[path[front]].before == path[front + 1]:
            front += 1
        for inner in range(back, front + 1):
            for source, target in ((inner, front), (inner, back), (front, inner), (back, inner)):
                # Neighbours are swapped by moving the earlier one, so that each swap is tried once.
                if source - target in (0, -1) or abs(source - target) > _LONGEST_JUMP:
                    continue
                # The path can only get shorter if a step changes where it enters or leaves the block.
                if not (min(source, target) == back > 0 or (max(source, target) == front < length - 1)):
                    continue
                estimate, moved = _estimate(s, tails, heads, path, source, target), path[source]
                if estimate >= least:
                    continue
                barred = False
                for k in range(min(source, target), max(source, target) + 1):
                    pair = _entry(moved, path[k]) if source < target else _entry(path[k], moved)
                    barred |= memory[pair] > tally.move
                if not barred or estimate < record - 1e-9:
                    best, least = (source, target), estimate
                elif least == np.inf:
                    seen += 1
                    best = (source, target) if uniform(tally) * seen < 1 else best
        back = front + 1
    return best


@kernel
def tabu_search(
    arrays: State, scratch: np.ndarray, places: np.ndarray, barred_until: np.ndarray, count: int, tenure: int
) -> None:
    """Make `count` moves. The orders that one reverses stay so for `tenure` moves or up to twice that."""
    s, memory = all_rows(arrays), rows(barred_until)
    tails, heads, path = rows(scratch[0]), rows(scratch[1]), rows(places)
    tally = s.tally[0]
    for _ in range(count):
        source, target = _choose(s, tails, heads, path, _critical_path(s, tails, path), memory)
        if source == NONE:
            return
        moved, until = path[source], tally.move + tenure + below(tally, tenure + 1)
        for k in range(min(source, target), max(source, target) + 1):
            if k != source:
                memory[_entry(path[k], moved) if source < target else _entry(moved, path[k])] = until
        if pass_over(s, moved, path[target]) and price(s, np.inf) < np.inf:
            commit(s)
        else:
            undo(s)
