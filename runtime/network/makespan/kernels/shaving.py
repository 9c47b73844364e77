"""Narrows the tasks' windows within a horizon, until one is empty or no more follows.

Windows narrow along the jobs, and on each line by edge finding and by detectable precedences. Shaving supposes that a
task lies at one end of its window, or takes one mode, and rules that out if a window then empties.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mfsl.runtime.jit import Rows, all_rows, copy_rows, inline, kernel, part

NONE = -1
WINDOW = np.dtype([("head", "f8"), ("tail", "f8"), ("time", "f8"), ("mode", "i8")])
"""The least time before a task, after it and of it; and its mode, once only one is left."""
ITEM = np.dtype([("head", "f8"), ("time", "f8"), ("limit", "f8"), ("raised", "f8"), ("finish", "f8"), ("task", "i8")])
TALLY = np.dtype(
    [
        ("horizon", "f8"),
        ("noise", "f8"),
        ("grain", "f8"),  # of which all times are multiples, or 0
        ("gain", "f8"),  # the time shaved off
        ("tasks", "i8"),
        ("lines", "i8"),
        ("waiting", "i8"),
        ("work", "i8"),
    ]
)
_MOST_ROUNDS = 200


class Windows(NamedTuple):
    """The first four are a shop's. `line_modes` lists modes by line, from `line_firsts` on, and `owners` their tasks.

    `queue` has the tasks whose windows have changed, and `is_stale` the lines that have such a task.
    """

    tasks: Rows
    modes: Rows
    links: Rows
    nodes: Rows
    owners: Rows
    line_modes: Rows
    line_firsts: Rows
    windows: Rows
    saved: Rows
    is_ruled_out: Rows
    queue: Rows
    is_queued: Rows
    is_stale: Rows
    items: Rows
    tally: Rows


@inline
def _enqueue(w: Windows, i: int) -> None:
    tally = w.tally[0]
    if not w.is_queued[i]:
        w.is_queued[i], w.queue[tally.waiting] = True, i
        tally.waiting += 1


@inline
def _raise(w: Windows, i: int, least: float, is_tail: bool) -> None:
    window = w.windows[i]
    if i < w.tally[0].tasks and least > (window.tail if is_tail else window.head) + w.tally[0].noise:
        window.head, window.tail = (window.head, least) if is_tail else (least, window.tail)
        _enqueue(w, i)


@inline
def _pass_on(w: Windows, i: int) -> bool:
    """Draw what follows for the modes and the job of task `i`. False if its window is empty."""
    tally, window, task, node = w.tally[0], w.windows[i], w.tasks[i], w.nodes[i]
    room = tally.horizon + tally.noise - window.head - window.tail
    if window.mode == NONE:
        window.time, left = np.inf, 0
        for mode in range(task.first_mode, task.end_mode):
            if not w.is_ruled_out[mode] and w.modes[mode].time <= room:
                window.time, window.mode = min(window.time, w.modes[mode].time), NONE if left else mode
                left += 1
    if window.time > room:
        return False
    if window.mode != NONE and w.modes[window.mode].line != NONE:
        w.is_stale[w.modes[window.mode].line] = True
    _raise(w, node.successor, window.head + window.time + node.travel, False)
    _raise(w, node.previous, window.tail + window.time + w.nodes[node.previous].travel, True)
    for entry in range(task.first_awaited, task.end_waiting):
        is_awaited = entry < task.first_waiting
        _raise(w, w.links[entry], window.time + (window.tail if is_awaited else window.head), is_awaited)
    return True


@inline
def _gather(w: Windows, line: int, backward: bool) -> int:
    """List the tasks that are sure to take time on this line by their heads, with time running `backward` or not."""
    count = 0
    for entry in range(w.line_firsts[line], w.line_firsts[line + 1]):
        i = w.owners[w.line_modes[entry]]
        window = w.windows[i]
        if window.mode == w.line_modes[entry] and window.time > 0:
            head, tail, k = window.tail if backward else window.head, window.head if backward else window.tail, count
            while k and w.items[k - 1].head > head:
                w.items[k], k = w.items[k - 1], k - 1
            item, count = w.items[k], count + 1
            item.head, item.raised, item.time, item.task = head, head, window.time, i
            item.limit = w.tally[0].horizon + w.tally[0].noise - tail
    return count


@inline
def _find_edges(w: Windows, count: int, limit: float) -> bool:
    """A task that cannot be done among those that end by `limit` comes after them. False if those cannot be done."""
    time, finish = 0.0, -np.inf
    for k in range(count - 1, -1, -1):
        item = w.items[k]
        time += item.time * (item.limit <= limit)
        item.finish = finish = max(finish, item.head + time if item.limit <= limit else finish)
    if finish > limit:
        return False
    earlier = -np.inf
    for k in range(count):
        item = w.items[k]
        if item.limit <= limit:
            earlier, time = max(earlier, item.head + time), time - item.time
        elif earlier + item.time > limit:
            item.raised = max(item.raised, finish)
        elif item.head + time + item.time > limit:
            item.raised = max(item.raised, item.finish)
    return True


@part
def _narrow_line(w: Windows, line: int, backward: bool) -> bool:
    count = _gather(w, line, backward)
    w.tally[0].work += count * count
    for k in range(count):
        item, finish = w.items[k], 0.0
        if not _find_edges(w, count, item.limit):
            return False
        for n in range(count):
            other = w.items[n]
            if n != k and item.head + item.time + other.time > other.limit:
                finish = max(finish, other.head) + other.time
        item.raised = max(item.raised, finish)
    for k in range(count):
        _raise(w, w.items[k].task, w.items[k].raised, backward)
    return True


@part
def _narrow(w: Windows) -> bool:
    """Draw all that follows from the tasks in the queue. False if a window empties."""
    tally, is_possible, idle = w.tally[0], True, 0
    for turn in range(_MOST_ROUNDS * tally.lines):
        while tally.waiting:
            tally.waiting -= 1
            i = w.queue[tally.waiting]
            w.is_queued[i], tally.work = False, tally.work + 1
            is_possible = is_possible and _pass_on(w, i)
        line, idle = turn % tally.lines, idle + 1
        if idle > tally.lines:
            break
        if w.is_stale[line]:
            w.is_stale[line], idle = False, 0
            is_possible = is_possible and _narrow_line(w, line, False) and _narrow_line(w, line, True)
    return is_possible


@part
def _is_possible(w: Windows, i: int, head: float, tail: float, mode: int) -> bool:
    """Suppose that task `i` has this window and this mode, and then take that back."""
    window = w.windows[i]
    copy_rows(w.saved, 0, w.windows, 0, w.tally[0].tasks)
    window.head, window.tail, window.mode = head, tail, mode
    window.time = window.time if mode == NONE else w.modes[mode].time
    _enqueue(w, i)
    is_possible = _narrow(w)
    copy_rows(w.windows, 0, w.saved, 0, w.tally[0].tasks)
    return is_possible


@inline
def _shave_end(w: Windows, i: int, share: float, is_tail: bool) -> bool:
    """Take this `share` off one end of the task's slack, if it cannot lie there. Returns whether it did."""
    tally, window = w.tally[0], w.windows[i]
    slack = tally.horizon - window.head - window.time - window.tail
    piece = np.floor(share * slack / tally.grain) * tally.grain if tally.grain else share * slack
    head, tail = window.head + is_tail * (slack - piece), window.tail + (not is_tail) * (slack - piece)
    if window.mode == NONE or slack <= tally.noise / share or _is_possible(w, i, head, tail, window.mode):
        return False
    _raise(w, i, (window.tail if is_tail else window.head) + piece + tally.grain, is_tail)
    tally.gain += piece + tally.grain
    return True


@inline
def _shave(w: Windows, i: int, share: float) -> bool:
    window = w.windows[i]
    for mode in range(w.tasks[i].first_mode, w.tasks[i].end_mode if window.mode == NONE else 0):
        if not w.is_ruled_out[mode] and not _is_possible(w, i, window.head, window.tail, mode):
            w.is_ruled_out[mode] = True
            w.tally[0].gain += w.modes[mode].time
    _enqueue(w, i)
    is_possible = _narrow(w)
    for is_tail in (False, True):
        for _ in range(int(4 / share)):
            if not (is_possible and _shave_end(w, i, share, is_tail)):
                break
            is_possible = _narrow(w)
    return is_possible


@kernel
def shave(arrays: Windows, first: int, share: float, work: int) -> int:
    """Shave tasks from `first` on until so much `work` is done, and return the next; or NONE if a window empties.

    With a `share` of 0, only draw what follows from the horizon.
    """
    w = all_rows(arrays)
    tally = w.tally[0]
    if not share:
        for i in range(tally.tasks):
            _enqueue(w, i)
        return tally.tasks if _narrow(w) else NONE
    work += tally.work
    while first < tally.tasks and tally.work < work:
        if not _shave(w, first, share):
            return NONE
        first += 1
    return first
