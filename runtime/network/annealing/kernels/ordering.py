"""Keeps the tasks in one order by key, in which each comes after all that it waits for."""

from __future__ import annotations

from mfsl.runtime.jit import copy_rows, inline, part
from mfsl.runtime.network.annealing.kernels.calendars import pause_from
from mfsl.runtime.network.annealing.kernels.resources import holds_of
from mfsl.runtime.network.annealing.kernels.state import FORWARD, NONE, State, mark_unsaved, places_up_to


@inline
def _sorts_after(s: State, i: int, j: int) -> bool:
    return bool(s.slots[i].key > s.slots[j].key or (s.slots[i].key == s.slots[j].key and i > j))


@inline
def rank_moved(s: State) -> None:
    """List the moved tasks by key, each with the place that it comes before, and with a rank to match."""
    tally, arriving, leaving = s.tally[0], 0, 0
    for k in range(tally.touched):
        i = s.lists[k].touched
        leaving += s.slots[i].moved and s.old_slots[i].active
        if s.slots[i].moved and s.slots[i].active:
            n = arriving
            while n and _sorts_after(s, s.lists[n - 1].moved, i):
                s.lists[n].moved = s.lists[n - 1].moved
                n -= 1
            s.lists[n].moved, arriving = i, arriving + 1
    for n in range(arriving):
        entry = s.lists[n]
        entry.place = places_up_to(s, s.slots[entry.moved].key)
        s.marks[entry.moved].rank = entry.place - 1 + (n + 1) / (arriving + 1)
    tally.arriving, tally.new_size = arriving, tally.size + arriving - leaving


@inline
def unrank_moved(s: State) -> None:
    for n in range(s.tally[0].arriving):
        mark = s.marks[s.lists[n].moved]
        mark.rank = mark.place


@inline
def _new_key(s: State, i: int) -> float:
    """The start; but rounding must not reorder steps that take no time."""
    slot, task = s.slots[i], s.tasks[i]
    key = max(s.times[i].start, max(s.slots[slot.before].key, s.slots[slot.feeder].key))
    if slot.detours & FORWARD:
        mate = task.previous
        while not task.first:
            key, mate = max(key, s.slots[mate].key), s.slots[mate].mate
            if mate == task.previous:
                break
        for link in range(task.first_awaited, task.end_awaited):
            key = max(key, s.slots[s.links[link]].key * s.slots[s.links[link]].active)
        for hold in holds_of(s, i):
            key = max(key, s.slots[s.holds[hold].giver].key)
    return float(key)


@inline
def _disturbed(s: State) -> tuple[int, int]:
    """The range of places in which something has changed."""
    tally, low, high = s.tally[0], s.tally[0].size, 0
    for k in range(tally.retimed):
        place = s.marks[s.lists[k].retimed].place
        if place != NONE:
            low, high = min(low, place), max(high, place + 1)
    if tally.arriving:
        low, high = min(low, s.lists[0].place), max(high, s.lists[tally.arriving - 1].place)
    return low, max(low, high) if tally.new_size == tally.size else tally.size


@inline
def _merge(s: State, low: int, high: int) -> int:
    """Put the moved tasks among the others of these places. Returns where they now end."""
    count, arrived = 0, 0
    for place in range(low, high + 1):
        while arrived < s.tally[0].arriving and s.lists[arrived].place == place:
            s.trial[count], count, arrived = s.lists[arrived].moved, count + 1, arrived + 1
        if place < high:
            i = s.trial[count] = s.order[place]
            s.marks[i].place, count = NONE, count + (not s.slots[i].moved)
    copy_rows(s.order, low, s.trial, 0, count)
    return low + count


@part
def reorder(s: State) -> None:
    """Make the new starts the keys, and sort the order by them."""
    tally = s.tally[0]
    low, high = _disturbed(s)
    place, high, tally.size = low, _merge(s, low, high), tally.new_size
    while place < high or (0 < place < tally.size and s.keys[place - 1] > s.keys[place]):
        i, k = s.order[place], place
        key = _new_key(s, i)
        if key != s.slots[i].key or s.slots[i].moved:
            s.slots[i].key, s.slots[i].pause = key, pause_from(s, i, key)
            mark_unsaved(s, i)
        while k and s.keys[k - 1] > key:
            s.keys[k], s.order[k] = s.keys[k - 1], s.order[k - 1]
            k -= 1
        s.keys[k], s.order[k], low, place = key, i, min(low, k), place + 1
    for k in range(low, place):
        s.marks[s.order[k]].place = s.marks[s.order[k]].rank = k
