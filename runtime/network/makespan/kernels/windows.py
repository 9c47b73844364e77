"""Narrows the tasks' windows within a horizon, until one is empty or no more follows.

Windows narrow along the jobs, and on each line by edge finding and by detectable precedences. With time running
*backward*, heads and tails change roles, so the same code narrows both ends.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mfsl.runtime.jit import Rows, inline, part

NONE = -1
_MOST_ROUNDS = 200
"""Over all the lines. With fractional times, windows could narrow by ever less for very long."""

WINDOW = np.dtype([("head", "f8"), ("tail", "f8"), ("time", "f8"), ("mode", "i8")])
"""The least time before a task, after it and of it; and its mode, once only one is left."""
VISIT = np.dtype(
    [
        ("head", "f8"),
        ("time", "f8"),
        ("limit", "f8"),  # the latest end
        ("raised", "f8"),  # the head that follows from the line
        ("finish", "f8"),  # scratch for `_find_edges`
        ("task", "i8"),
    ]
)
"""A task that is sure to take time on the line in hand."""
TALLY = np.dtype(
    [
        ("horizon", "f8"),
        ("noise", "f8"),  # times that differ by less are the same
        ("grain", "f8"),  # of which all times are multiples, or 0
        ("gain", "f8"),  # the time shaved off
        ("tasks", "i8"),
        ("lines", "i8"),
        ("queued", "i8"),
        ("work", "i8"),  # the windows and pairs of windows that have been looked at
    ]
)


class Windows(NamedTuple):
    # The shop's, as in `graph.py`
    tasks: Rows
    modes: Rows
    links: Rows
    nodes: Rows

    owners: Rows  # each mode's task
    line_modes: Rows  # the modes by line, from `line_firsts` on
    line_firsts: Rows

    windows: Rows
    saved: Rows  # the windows before a supposition
    is_ruled_out: Rows  # by mode

    queue: Rows  # the tasks whose windows have changed
    is_queued: Rows
    is_stale: Rows  # by line: whether it has such a task
    visits: Rows
    tally: Rows


@inline
def enqueue(shop: Windows, i: int) -> None:
    tally = shop.tally[0]
    if not shop.is_queued[i]:
        shop.is_queued[i] = True
        shop.queue[tally.queued] = i
        tally.queued += 1


@inline
def raise_to(shop: Windows, i: int, least: float, is_tail: bool) -> None:
    """Raise the head or the tail of task `i`, which may be the row for no task."""
    tally = shop.tally[0]
    window = shop.windows[i]
    present = window.tail if is_tail else window.head
    if i < tally.tasks and least > present + tally.noise:
        if is_tail:
            window.tail = least
        else:
            window.head = least
        enqueue(shop, i)


@inline
def _pass_on(shop: Windows, i: int) -> bool:
    """Draw what follows for the modes and the job of task `i`. False if its window is empty."""
    tally = shop.tally[0]
    task = shop.tasks[i]
    window = shop.windows[i]
    room = tally.horizon + tally.noise - window.head - window.tail

    if window.mode == NONE:
        window.time = np.inf
        fitting = 0
        for mode in range(task.first_mode, task.end_mode):
            if not shop.is_ruled_out[mode] and shop.modes[mode].time <= room:
                fitting += 1
                window.time = min(window.time, shop.modes[mode].time)
                window.mode = mode if fitting == 1 else NONE
    if window.time > room:
        return False

    if window.mode != NONE and shop.modes[window.mode].line != NONE:
        shop.is_stale[shop.modes[window.mode].line] = True

    node = shop.nodes[i]
    raise_to(shop, node.successor, window.head + window.time + node.travel, False)
    raise_to(shop, node.previous, window.tail + window.time + shop.nodes[node.previous].travel, True)
    for entry in range(task.first_awaited, task.end_waiting):
        is_awaited = entry < task.first_waiting
        beyond = window.tail if is_awaited else window.head
        raise_to(shop, shop.links[entry], window.time + beyond, is_awaited)
    return True


@inline
def _gather(shop: Windows, line: int, backward: bool) -> int:
    """List the line's `visits` by their heads, and return their number."""
    tally = shop.tally[0]
    count = 0
    for entry in range(shop.line_firsts[line], shop.line_firsts[line + 1]):
        mode = shop.line_modes[entry]
        i = shop.owners[mode]
        window = shop.windows[i]
        if window.mode != mode or window.time <= 0:
            continue
        head = window.tail if backward else window.head
        tail = window.head if backward else window.tail

        k = count
        while k and shop.visits[k - 1].head > head:
            shop.visits[k] = shop.visits[k - 1]
            k -= 1
        count += 1

        visit = shop.visits[k]
        visit.task = i
        visit.head = head
        visit.raised = head
        visit.time = window.time
        visit.limit = tally.horizon + tally.noise - tail
    return count


@inline
def _find_edges(shop: Windows, count: int, limit: float) -> bool:
    """A task that cannot be done among those that end by `limit` comes after them. False if those cannot be done."""
    # Of those that end by the limit, from each visit on: the sum of their times, and the soonest that they can finish.
    time = 0.0
    finish = -np.inf
    for k in range(count - 1, -1, -1):
        visit = shop.visits[k]
        if visit.limit <= limit:
            time += visit.time
            finish = max(finish, visit.head + time)
        visit.finish = finish
    if finish > limit:
        return False

    earlier = -np.inf  # the soonest that they can finish, counted from any of them with an earlier head
    for k in range(count):
        visit = shop.visits[k]
        if visit.limit <= limit:
            earlier = max(earlier, visit.head + time)
            time -= visit.time
        elif earlier + visit.time > limit:
            visit.raised = max(visit.raised, finish)
        elif visit.head + time + visit.time > limit:
            visit.raised = max(visit.raised, visit.finish)
    return True


@part
def _narrow_line(shop: Windows, line: int, backward: bool) -> bool:
    """Raise the heads of its tasks. False if they do not fit."""
    count = _gather(shop, line, backward)
    shop.tally[0].work += count * count

    for k in range(count):
        visit = shop.visits[k]
        if not _find_edges(shop, count, visit.limit):
            return False

        # It comes after all those that would be too late behind it.
        finish = 0.0
        for n in range(count):
            other = shop.visits[n]
            if n != k and visit.head + visit.time + other.time > other.limit:
                finish = max(finish, other.head) + other.time
        visit.raised = max(visit.raised, finish)

    for k in range(count):
        raise_to(shop, shop.visits[k].task, shop.visits[k].raised, backward)
    return True


@part
def narrow(shop: Windows) -> bool:
    """Draw all that follows from the tasks in the queue. False if a window empties.

    Even then it goes on, to leave the queue empty and no line stale.
    """
    tally = shop.tally[0]
    is_possible = True
    quiet_turns = 0
    for turn in range(_MOST_ROUNDS * tally.lines):
        while tally.queued:
            tally.queued -= 1
            i = shop.queue[tally.queued]
            shop.is_queued[i] = False
            tally.work += 1
            is_possible = is_possible and _pass_on(shop, i)

        quiet_turns += 1
        if quiet_turns > tally.lines:
            break

        line = turn % tally.lines
        if shop.is_stale[line]:
            shop.is_stale[line] = False
            quiet_turns = 0
            is_possible = is_possible and _narrow_line(shop, line, False) and _narrow_line(shop, line, True)
    return is_possible
