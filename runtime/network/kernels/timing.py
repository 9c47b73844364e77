"""Times and prices the plan after a move, in two scans over the window's tasks in key order.

The forward scan starts where the move does, and gives each step its earliest start. Most moves are
hopeless by then. The backward scan delays steps until their outputs are needed, which saves holding
cost and delays no job. Tasks outside the window keep their times.
"""

from __future__ import annotations

import numpy as np

from mfsl.runtime.jit import inline, part
from mfsl.runtime.network.kernels.state import NONE, Search, back_of_stops, clear_of_stops, keep, touch
from mfsl.runtime.rows import copy_rows

_HOPE = 5.0
"""The most that the backward scan is likely to save, in the holding of one load for one step's time."""


@part
def _wire(s: Search, load: int) -> None:
    """Find the feeder and the user for the shipment of `load`."""
    feeder, user, mate, parallel = load, load + 1, s.slots[load].mate, False
    while mate != load:
        if s.marks[mate].rank > s.marks[feeder].rank:
            feeder = mate
        if s.marks[mate + 1].rank < s.marks[user].rank:
            user = mate + 1
        parallel |= s.slots[mate].line != s.slots[load].line
        mate = s.slots[mate].mate
    while True:
        intricate = parallel or s.steps[mate + 1].stops
        if s.slots[mate].user != user or s.slots[mate + 1].feeder != feeder or s.slots[mate + 1].intricate != intricate:
            touch(s, mate)
            touch(s, mate + 1)
            s.slots[mate].user, s.slots[mate + 1].feeder, s.slots[mate + 1].intricate = user, feeder, intricate
        mate = s.slots[mate].mate
        if mate == load:
            break


@part
def _intricate_start(s: Search, i: int, start: float) -> float:
    if not s.steps[i].first:
        mate = s.slots[i - 1].mate
        while True:
            start = max(start, s.ends[mate] + s.steps[i].approach)
            if mate == i - 1:
                break
            mate = s.slots[mate].mate
    return clear_of_stops(s, i, start)


@part
def _intricate_latest(s: Search, i: int, latest: float) -> float:
    if not s.steps[i].last:
        mate = s.slots[i].mate
        while True:
            latest = min(latest, s.starts[mate + 1] - s.steps[i].travel - s.steps[i].time)
            if mate == i:
                break
            mate = s.slots[mate].mate
    return back_of_stops(s, i, latest)


@inline
def _forward(s: Search, first: int, size: int, lateness: float, makespan: float) -> tuple[float, float]:
    """Set the earliest ends from place `first` on. Returns tardiness plus flow cost, and the makespan."""
    for k in range(first, size):
        i = s.trial[k]
        slot, step = s.slots[i], s.steps[i]
        start = max(s.ends[slot.before], max(slot.floor, s.ends[slot.feeder] + step.approach))
        if slot.intricate:
            start = _intricate_start(s, i, start)
        s.ends[i] = end = start + step.time
        lateness += step.tardiness * max(0.0, end - step.due) + step.flow * end
        makespan = max(makespan, end + step.travel)
    return lateness, makespan


@inline
def _backward(s: Search, size: int) -> tuple[float, float]:
    """Set the starts. Returns the holding cost, and by how much a task overruns one outside the window."""
    holding, overrun = 0.0, 0.0
    for k in range(size - 1, -1, -1):
        i = s.trial[k]
        slot, step = s.slots[i], s.steps[i]
        latest = min(s.starts[slot.after], s.starts[slot.user] - step.travel) - step.time
        if step.awkward:
            latest = _intricate_latest(s, i, latest)
        early = s.ends[i] - step.time
        overrun = max(overrun, early - latest)
        s.starts[i] = start = max(early, latest * (slot.stays ^ True))
        holding += step.weight * start
    return holding, overrun


@inline
def _merge(s: Search) -> int:
    """Build the trial order, with the moved tasks at their keys. Returns the first place to retime, or NONE."""
    tally = s.tally[0]
    first, arriving, leaving = tally.size, 0, 0
    for k in range(tally.touched):
        i = s.lists[k].touched
        slot, place = s.slots[i], s.marks[i].place
        if slot.moved and s.saved[i].active:
            if place == NONE:
                return NONE
            n = leaving
            while n and s.lists[n - 1].gap > place:
                s.lists[n].gap = s.lists[n - 1].gap
                n -= 1
            s.lists[n].gap, leaving = place, leaving + 1
        if slot.moved and slot.active:
            n = arriving
            while n and _sorts_after(s, s.lists[n - 1].moved, i):
                s.lists[n].moved = s.lists[n - 1].moved
                n -= 1
            s.lists[n].moved, arriving = i, arriving + 1
        if place != NONE:
            first = min(first, place)
    source, target, left = 0, 0, 0
    for n in range(arriving + 1):
        i = s.lists[n].moved
        until = _places_up_to(s, s.slots[i].key) if n < arriving else tally.size
        while source < until:
            stop = min(until, s.lists[left].gap) if left < leaving else until
            copy_rows(s.trial, target, s.order, source, stop - source)
            source, target = stop, target + stop - source
            if stop < until:
                source, left = source + 1, left + 1
        if n < arriving:
            s.trial[target], s.marks[i].rank = i, until - 1 + (n + 1) / (arriving + 1)
            first, target = min(first, target), target + 1
    tally.new_size = target
    return first


@inline
def _sorts_after(s: Search, i: int, j: int) -> bool:
    return bool(s.slots[i].key > s.slots[j].key or (s.slots[i].key == s.slots[j].key and i > j))


@inline
def _places_up_to(s: Search, key: float) -> int:
    low, count = 0, s.tally[0].size
    while count > 1:
        half = count >> 1
        low += half * (s.places[low + half - 1].key <= key)
        count -= half
    return low + (s.places[low].key <= key)


@inline
def _rewire(s: Search) -> bool:
    """Bring feeders and users up to date. False if the trial order has a task before one that it waits for."""
    tally = s.tally[0]
    for k in range(tally.touched):
        i = s.lists[k].touched
        slot = s.slots[i]
        if slot.active:
            if not s.steps[i].last and (slot.moved or slot.mate != s.saved[i].mate):
                _wire(s, i)
            if slot.moved and not s.steps[i].first and not s.slots[i - 1].moved:
                _wire(s, i - 1)
    for k in range(tally.touched):
        i = s.lists[k].touched
        slot, rank = s.slots[i], s.marks[i].rank
        if slot.active:
            for earlier in (slot.before, slot.feeder):
                if earlier < tally.tasks and s.marks[earlier].rank >= rank:
                    return False
            if slot.user < tally.tasks and s.marks[slot.user].rank <= rank:
                return False
            if tally.windowed and _reaches_out(s, i):
                return False
    return True


@inline
def _reaches_out(s: Search, i: int) -> bool:
    """Whether the move changed something for a task outside the window that the scans would not check."""
    slot, old = s.slots[i], s.saved[i]
    if s.marks[i].place != NONE or slot.moved:
        return False
    rewired = slot.feeder != old.feeder and slot.feeder < s.tally[0].tasks and s.marks[slot.feeder].place == NONE
    return bool(rewired or slot.mate != old.mate or slot.floor != old.floor or slot.stays != old.stays)


@part
def price(s: Search, allowed: float) -> float:
    """The move's change in cost, or infinity if it cannot be carried out or is far dearer than `allowed`."""
    tally = s.tally[0]
    first = _merge(s)
    if first == NONE:
        return np.inf
    change, sound = 0.0, _rewire(s)
    for k in range(tally.touched):
        i = s.lists[k].touched
        new, old = s.slots[i], s.saved[i]
        s.marks[i].rank = s.marks[i].place if s.marks[i].place != NONE else s.marks[i].rank
        change += new.fare - old.fare + s.steps[i].fixed * (np.int64(new.active) - np.int64(old.active))
        if s.marks[i].place != NONE and not new.moved:
            first = min(first, s.marks[i].place)
    if not sound:
        return np.inf
    if tally.has_counts:
        tally.new_excess = 0.0
        for kind in range(tally.kinds):
            tally.new_excess += max(0.0, s.trips[kind + 1] - s.counts[kind])
        change += tally.penalty * (tally.new_excess - tally.excess)
    for k in range(tally.stale, first):
        i = s.order[k]
        s.ends[i] = s.slots[i].early + s.steps[i].time
    tally.stale = first
    since, whole = s.places[first], s.places[tally.size]
    lateness, makespan = _forward(s, first, tally.new_size, since.lateness, since.makespan)
    change += lateness - whole.lateness + tally.makespan_weight * (makespan - whole.makespan)
    if not (tally.has_holding or tally.windowed):
        return change
    if change > allowed + _HOPE * tally.typical_rate * tally.typical_time and tally.new_size == tally.size:
        return np.inf
    tally.new_holding, overrun = _backward(s, tally.new_size)
    return np.inf if overrun > 1e-9 * (1 + makespan) else change + tally.new_holding - tally.holding


@part
def _adopt(s: Search) -> None:
    """Make the trial order and its times the plan's."""
    tally = s.tally[0]
    tally.size = tally.stale = tally.new_size
    tally.holding = tally.new_holding
    for k in range(tally.size):
        i = s.trial[k]
        slot = s.slots[i]
        slot.early = s.ends[i] - s.steps[i].time
        slot.key = key = s.starts[i] if tally.has_holding else slot.early
        for earlier in (slot.before, slot.feeder):  # rounding must not reorder steps that take no time
            slot.key = key = max(key, s.slots[earlier].key)
        while k and s.places[k - 1].key > key:
            s.places[k].key, s.order[k] = s.places[k - 1].key, s.order[k - 1]
            k -= 1
        s.places[k].key, s.order[k] = key, i
    lateness, makespan = 0.0, tally.least_makespan
    for k in range(tally.size):
        i = s.order[k]
        step, end = s.steps[i], s.ends[i]
        s.marks[i].place = s.marks[i].rank = k
        s.places[k].lateness, s.places[k].makespan = lateness, makespan
        lateness += step.tardiness * max(0.0, end - step.due) + step.flow * end
        makespan = max(makespan, end + step.travel)
    s.places[tally.size].lateness, s.places[tally.size].makespan = lateness, makespan


@part
def commit(s: Search, change: float) -> None:
    """Keep the move that was just priced, and remember the plan if it is the best yet."""
    tally = s.tally[0]
    for k in range(tally.touched):
        i = s.lists[k].touched
        slot = s.slots[i]
        if slot.moved and not slot.active:
            s.marks[i].place = NONE
        if slot.active and slot.floor <= s.ends[slot.before]:
            slot.floor = s.steps[i].earliest  # so that it follows when the step before it moves up
    keep(s)
    _adopt(s)
    tally.cost, tally.excess = tally.cost + change, tally.new_excess
    if tally.cost < tally.best - 1e-9 and not tally.windowed:
        tally.best = tally.cost
        copy_rows(s.best, 0, s.slots, 0, tally.nowhere + 1)


@part
def open_window(s: Search, size: int) -> None:
    """Time the tasks in `trial` afresh as the window, and add the change to the cost."""
    tally = s.tally[0]
    before, makespan = 0.0, tally.least_makespan
    for k in range(size):
        i = s.trial[k]
        step, end = s.steps[i], s.slots[i].key + s.steps[i].time
        s.marks[i].rank = k
        before += step.weight * s.slots[i].key + step.tardiness * max(0.0, end - step.due) + step.flow * end
        makespan = max(makespan, end + step.travel)
    for k in range(size):
        if not (s.steps[s.trial[k]].last or tally.windowed):
            _wire(s, s.trial[k])
    keep(s)
    tally.new_size = size
    lateness, new_makespan = _forward(s, 0, size, 0.0, tally.least_makespan)
    tally.new_holding = _backward(s, size)[0]
    _adopt(s)
    tally.cost += lateness + tally.holding - before + tally.makespan_weight * (new_makespan - makespan)
