"""The state of one search, and the small edits that moves are made of. Every edit can be undone."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mfsl.runtime.jit import inline, part
from mfsl.runtime.rows import Rows, rows

NONE = -1
NUDGE = 1e-7
"""The share of a typical step's time by which one key is set just before or after another."""

SLOT = np.dtype(
    [
        ("key", "f8"),  # the start, or a move's guess at it; lines are sorted by key
        ("floor", "f8"),  # the task's earliest start, or later if the search holds it back
        ("early", "f8"),  # the earliest start that the orders, shipments and floors allow
        ("fare", "f8"),  # the cost of the shipment, held by one of its loads
        ("before", "i4"),
        ("after", "i4"),
        ("feeder", "i4"),  # the last load made of the shipment that brings the input
        ("user", "i4"),  # the first step to use a load of the shipment that takes the output
        ("line", "i4"),
        ("mate", "i4"),  # the next load in the shipment's ring
        ("kind", "i4"),  # the shipment's batch, held by the load with the fare
        ("active", "?"),
        ("stays", "?"),  # starts early, though it could wait until its output is needed
        ("intricate", "?"),  # down time or parallel lines rule out timing by feeder and user alone
        ("moved", "?"),
    ],
    align=True,
)
MARK = np.dtype([("touched", "i8"), ("rank", "f8"), ("place", "i8")])
ENTRY = np.dtype([("touched", "i4"), ("dragged", "i4"), ("moved", "i4"), ("gap", "i4")])
PLACE = np.dtype([("key", "f8"), ("lateness", "f8"), ("makespan", "f8")])
TALLY = np.dtype(
    [
        ("random", "u8"),
        ("move", "i8"),
        ("touched", "i8"),
        ("tasks", "i8"),
        ("nowhere", "i8"),  # the spare row, which stands for no task
        ("options", "i8"),
        ("kinds", "i8"),
        ("loads", "i8"),
        ("buckets", "i8"),
        ("size", "i8"),  # of the window
        ("new_size", "i8"),
        ("stale", "i8"),  # the place from which `ends` still holds a rejected move's times
        ("cost", "f8"),
        ("best", "f8"),
        ("holding", "f8"),  # the window's part of the holding cost
        ("new_holding", "f8"),
        ("least_makespan", "f8"),
        ("makespan_weight", "f8"),
        ("penalty", "f8"),  # for a trip beyond a batch's count
        ("excess", "f8"),  # trips beyond the batches' counts
        ("new_excess", "f8"),
        ("typical_time", "f8"),
        ("typical_rate", "f8"),
        ("bucket_width", "f8"),
        ("anchoring", "f8"),  # the chance that a job which is put somewhere is held there
        ("has_holding", "?"),
        ("has_counts", "?"),
        ("windowed", "?"),
    ],
    align=True,
)


class Search(NamedTuple):
    """The fields of an Encoding, then the plan being searched. Python fills it with arrays, kernels with Rows.

    `saved` has the slots as they were before the current move, and `best` those of the best plan.
    `order` has the tasks of the window by key, and `trial` the same after the move; `places` has
    the running costs up to each place in `order`. `hints` finds a time on a line.
    """

    steps: Rows
    options: Rows
    factories: Rows
    stops: Rows
    lanes: Rows
    loads: Rows
    carriers: Rows
    counts: Rows
    slots: Rows
    saved: Rows
    best: Rows
    marks: Rows
    lists: Rows
    order: Rows
    trial: Rows
    places: Rows
    ends: Rows
    starts: Rows
    hints: Rows
    trips: Rows
    tally: Rows


@inline
def as_rows(a: Search) -> Search:
    return Search(
        rows(a.steps), rows(a.options), rows(a.factories), rows(a.stops), rows(a.lanes), rows(a.loads),
        rows(a.carriers), rows(a.counts), rows(a.slots), rows(a.saved), rows(a.best), rows(a.marks), rows(a.lists),
        rows(a.order), rows(a.trial), rows(a.places), rows(a.ends), rows(a.starts), rows(a.hints), rows(a.trips),
        rows(a.tally),
    )  # fmt: skip


@inline
def touch(s: Search, i: int) -> None:
    """Call before changing slot `i`."""
    tally, mark = s.tally[0], s.marks[i]
    if mark.touched != tally.move:
        mark.touched = tally.move
        s.saved[i] = s.slots[i]
        s.lists[tally.touched].touched = i
        tally.touched += 1


@inline
def changed(s: Search) -> bool:
    """Whether the move did more than put things back where they were."""
    for k in range(s.tally[0].touched):
        new, old = s.slots[s.lists[k].touched], s.saved[s.lists[k].touched]
        if new.before != old.before or new.mate != old.mate or new.active != old.active or new.floor != old.floor:
            return True
        if new.stays != old.stays and not new.moved:
            return True
        if new.kind != old.kind and s.tally[0].has_counts:
            return True
    return False


@inline
def keep(s: Search) -> None:
    """End the current move with its edits in place."""
    tally = s.tally[0]
    for k in range(tally.touched):
        s.slots[s.lists[k].touched].moved = False
    tally.touched = 0
    tally.move += 1


@part
def undo(s: Search) -> None:
    tally = s.tally[0]
    for k in range(tally.touched):
        i = s.lists[k].touched
        if tally.has_counts:
            s.trips[s.slots[i].kind + 1] -= 1  # entry 0 takes NONE
            s.trips[s.saved[i].kind + 1] += 1
        s.slots[i] = s.saved[i]
    tally.touched = 0
    tally.move += 1


@part
def unlink(s: Search, i: int) -> None:
    """Take task `i` off its line."""
    slot = s.slots[i]
    touch(s, i)
    touch(s, slot.before)
    touch(s, slot.after)
    s.slots[slot.before].after = slot.after
    s.slots[slot.after].before = slot.before
    slot.line, slot.moved = NONE, True


@part
def link(s: Search, i: int, before: int, key: float) -> None:
    """Put task `i` on a line behind `before`, with a key as near to `key` as keeps the line sorted."""
    slot, after = s.slots[i], s.slots[before].after
    touch(s, i)
    touch(s, before)
    touch(s, after)
    slot.before, slot.after, slot.line = before, after, s.slots[before].line
    slot.moved = True
    s.slots[before].after = i
    s.slots[after].before = i
    low, high = s.slots[before].key, upper_key(s, after)
    nudge = min(NUDGE * s.tally[0].typical_time, (high - low) / 2)
    slot.key = min(max(key, low + nudge if before < s.tally[0].tasks else low), high - nudge)


@inline
def upper_key(s: Search, i: int) -> float:
    """The key of `i`, where a line's end lies after everything."""
    return float(s.slots[i].key) if i < s.tally[0].tasks else np.inf


@part
def locate(s: Search, line: int, key: float) -> int:
    """The last task on `line` with a key up to `key`, or the line's own row if there is none."""
    tally = s.tally[0]
    bucket = (line - tally.tasks) * tally.buckets + int(max(1.0, min(key / tally.bucket_width, tally.buckets - 1)))
    i = s.hints[bucket]
    if s.slots[i].line != line or i == line:
        i = s.hints[bucket - 1]
        if s.slots[i].line != line:
            i = line
    while i != line and s.slots[i].key > key:
        i = s.slots[i].before
    while s.slots[i].after != line and s.slots[s.slots[i].after].key <= key:
        i = s.slots[i].after
    s.hints[bucket] = i
    return int(i)


@inline
def clear_of_stops(s: Search, i: int, start: float) -> float:
    """The first time from `start` at which task `i` avoids its factory's down time."""
    step = s.steps[i]
    if step.stops:
        factory = s.factories[step.factory]
        for k in range(factory.first_stop, factory.end_stop):
            if start + step.time <= s.stops[k].low + 1e-9:
                break
            start = max(start, s.stops[k].high)
    return start


@inline
def back_of_stops(s: Search, i: int, start: float) -> float:
    """The last time up to `start` at which task `i` avoids its factory's down time."""
    step = s.steps[i]
    if step.stops:
        factory = s.factories[step.factory]
        for k in range(factory.end_stop - 1, factory.first_stop - 1, -1):
            if start >= s.stops[k].high - 1e-9:
                break
            start = min(start, s.stops[k].low - step.time)
    return start
