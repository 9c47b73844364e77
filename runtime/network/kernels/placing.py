"""Takes steps of a job out of the plan, and puts them back where the lines have room."""

from __future__ import annotations

import numpy as np

from mfsl.runtime.jit import inline, part
from mfsl.runtime.network.kernels.shipping import board, leave
from mfsl.runtime.network.kernels.state import (
    NONE,
    NUDGE,
    Search,
    back_of_stops,
    clear_of_stops,
    link,
    locate,
    touch,
    unlink,
    upper_key,
)

_MOST_GAPS = 12


@part
def remove(s: Search, first: int, last: int) -> None:
    """Take tasks `first` to `last` of one route off their lines and out of their shipments."""
    for i in range(first, last + 1):
        touch(s, i)
        if not s.steps[i].pinned:
            unlink(s, i)
        if s.steps[i].lane != NONE:
            leave(s, i)
        s.slots[i].active, s.slots[i].moved = False, True


@inline
def _activate(s: Search, i: int) -> None:
    slot = s.slots[i]
    slot.active = slot.moved = True
    slot.floor = s.steps[i].earliest
    slot.stays = s.steps[i].last or s.steps[i].pinned


@part
def _fit(s: Search, i: int, time: float, forward: bool, patience: float) -> float:
    """Put task `i` in a gap from `time` on, or up to `time`, and return the start that it hopes for.

    A gap that is too short by one unit of time counts as much as `patience` units of waiting.
    """
    step = s.steps[i]
    touch(s, i)
    _activate(s, i)
    if step.pinned:
        s.slots[i].key = step.earliest
        return float(step.earliest)
    factory = s.factories[step.factory]
    time = max(time, step.earliest)
    least, best_before, best_start = np.inf, NONE, time
    for line in range(factory.first_line, factory.first_line + factory.lines):
        before, gaps = locate(s, line, time), 0
        while True:
            after = s.slots[before].after
            opens, closes = s.slots[before].key + s.steps[before].time, upper_key(s, after)
            if forward:
                start = clear_of_stops(s, i, max(time, opens))
                short = start + step.time - closes
            else:
                start = back_of_stops(s, i, min(time, closes - step.time))
                short = max(opens, step.earliest) - start
            score = abs(start - time)
            if score >= least:
                break
            if short > 1e-9:
                score += short * patience
            if score < least or best_before == NONE:
                least, best_before, best_start = score, before, start
            gaps += 1
            if short <= 1e-9 or gaps >= _MOST_GAPS or (not forward and before == line):
                break
            before = after if forward else s.slots[before].before
    link(s, i, best_before, best_start)
    return float(best_start)


@part
def place(
    s: Search, first: int, last: int, pivot: int, time: float, before: int, patience: float, keenness: float
) -> None:
    """Put back tasks `first` to `last`: `pivot` near `time`, or behind `before` if given, and the rest around it."""
    shove = s.tally[0].typical_rate * patience
    if before == NONE:
        time = _fit(s, pivot, time, True, patience)
    else:
        touch(s, pivot)
        _activate(s, pivot)
        link(s, pivot, before, time)
    for i in range(pivot - 1, first - 1, -1):
        needed = s.slots[i + 1].key - s.steps[i].travel
        _fit(s, i, needed - s.steps[i].time, False, patience)
        board(s, i, needed, shove, keenness)
    for i in range(pivot, last + 1):
        if i == last and not s.steps[i].last:
            board(s, i, s.slots[i + 1].key - s.steps[i].travel, shove, keenness)
        else:
            depart = max(board(s, i, np.inf, shove, keenness), time + s.steps[i].time)
            if i < last:
                time = _fit(s, i + 1, depart + s.steps[i].travel, True, patience)


@part
def place_prefix(s: Search, first: int, last: int, patience: float, keenness: float) -> None:
    """Put back the first tasks of a route, as late as the rest allows."""
    shove = s.tally[0].typical_rate * patience
    for i in range(last, first - 1, -1):
        needed = s.slots[i + 1].key - s.steps[i].travel
        _fit(s, i, needed - s.steps[i].time, False, patience)
        board(s, i, needed, shove, keenness)


@part
def shift(s: Search, i: int, key: float) -> None:
    """Move task `i` along its line to `key`."""
    line = s.slots[i].line
    unlink(s, i)
    link(s, i, locate(s, line, key), key)
    s.slots[i].floor = s.steps[i].earliest


@part
def repair(s: Search, moved: int, forward: bool) -> bool:
    """Drag along what must follow task `moved`, or precede it, so that the new order cannot deadlock."""
    s.lists[0].dragged, waiting = moved, 1
    nudge = NUDGE * s.tally[0].typical_time
    for _ in range(min(64, s.tally[0].tasks)):
        waiting -= 1
        i = s.lists[waiting].dragged
        if not (s.steps[i].last if forward else s.steps[i].first):
            load = mate = i if forward else i - 1
            while True:
                other, key = mate + 1 if forward else mate, s.slots[i].key
                gap = s.steps[i if forward else other].time + s.steps[load].travel + nudge
                if s.slots[other].key <= key if forward else s.slots[other].key >= key:
                    if s.steps[other].pinned or waiting >= s.tally[0].tasks:
                        return False
                    shift(s, other, key + gap if forward else key - gap)
                    s.lists[waiting].dragged = other
                    waiting += 1
                mate = s.slots[mate].mate
                if mate == load:
                    break
        if not waiting:
            return True
    return False


@part
def postpone(s: Search, load: int) -> bool:
    """Raise the keys of all that now waits for the shipment of `load`, with every order kept. False on a deadlock."""
    nudge, waiting, mate = NUDGE * s.tally[0].typical_time, 0, load
    while True:
        s.lists[waiting].dragged, waiting, mate = mate, waiting + 1, s.slots[mate].mate
        if mate == load:
            break
    for _ in range(120):
        waiting -= 1
        i = mate = s.lists[waiting].dragged
        other, more = s.slots[i].after, not s.steps[i].last
        while True:
            if other < s.tally[0].tasks and s.slots[other].key <= s.slots[i].key:
                if other == load or waiting >= s.tally[0].tasks:
                    return False
                touch(s, other)
                s.slots[other].key, s.slots[other].moved = s.slots[i].key + nudge, True
                s.lists[waiting].dragged, waiting = other, waiting + 1
            if not more:
                break
            other, mate = mate + 1, s.slots[mate].mate
            more = mate != i
        if not waiting:
            return True
    return False
