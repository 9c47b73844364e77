"""Prices the plan after a move, and keeps it. The forward scan starts where the move does, and rejects most moves."""

from __future__ import annotations

import numpy as np

from mfsl.runtime.jit import inline, part
from mfsl.runtime.network.annealing.kernels.calendars import end_from, last_fit
from mfsl.runtime.network.annealing.kernels.changeovers import change_over
from mfsl.runtime.network.annealing.kernels.choices import weigh_assembly
from mfsl.runtime.network.annealing.kernels.resources import units_done
from mfsl.runtime.network.annealing.kernels.state import (
    BACKWARD,
    FORWARD,
    HAIR,
    NONE,
    STRIDE,
    State,
    keep,
    places_up_to,
    touch,
)
from mfsl.runtime.network.annealing.kernels.steady import stays_steady
from mfsl.runtime.network.annealing.kernels.timing import backward, forward, lateness_of, miss_of
from mfsl.runtime.rows import copy_rows


@inline
def _detours(s: State, i: int, fed_by_many: bool, feeds_many: bool) -> int:
    step = s.steps[i]
    return FORWARD * (fed_by_many or step.intricate) + BACKWARD * (feeds_many or step.intricate or step.changes_over)


@part
def _wire(s: State, load: int) -> None:
    """Find the feeder and the user for the shipment of `load`, and whether its loads come from or go to many lines."""
    own_user = s.tasks[load].successor
    feeder, user, mate, from_many, to_many = load, own_user, s.slots[load].mate, False, False
    while mate != load:
        its_user = s.tasks[mate].successor
        if s.marks[mate].rank > s.marks[feeder].rank:
            feeder = mate
        if s.marks[its_user].rank < s.marks[user].rank:
            user = its_user
        from_many |= s.slots[mate].line != s.slots[load].line or s.slots[mate].line == NONE
        to_many |= s.slots[its_user].line != s.slots[own_user].line or s.slots[its_user].line == NONE
        mate = s.slots[mate].mate
    while True:
        its_user = s.tasks[mate].successor
        made, used = s.slots[mate], s.slots[its_user]
        making = (made.detours & FORWARD) | (_detours(s, mate, False, to_many) & BACKWARD)
        using = (used.detours & BACKWARD) | (_detours(s, its_user, from_many, False) & FORWARD)
        if made.user != user or used.feeder != feeder or made.detours != making or used.detours != using:
            touch(s, mate)
            touch(s, its_user)
            made.user, used.feeder, made.detours, used.detours = user, feeder, making, using
        mate = made.mate
        if mate == load:
            break


@inline
def _merge(s: State) -> int:
    """Build the trial order, with the moved tasks at their keys. Returns the first place to retime, or NONE."""
    tally = s.tally[0]
    first, arriving, leaving = tally.size, 0, 0
    for k in range(tally.touched):
        i = s.lists[k].touched
        slot, place = s.slots[i], s.marks[i].place
        if slot.moved and s.old_slots[i].active:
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
        until = places_up_to(s, s.slots[i].key) if n < arriving else tally.size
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
def _sorts_after(s: State, i: int, j: int) -> bool:
    return bool(s.slots[i].key > s.slots[j].key or (s.slots[i].key == s.slots[j].key and i > j))


@inline
def _rewire(s: State) -> None:
    """Bring feeders, users, changeovers and the weights of assemblies up to date."""
    tally = s.tally[0]
    for k in range(tally.touched if tally.steps_change else 0):
        i = s.lists[k].touched
        if s.slots[i].active:
            change_over(s, i)
            if s.slots[i].moved:
                s.slots[i].detours = _detours(s, i, False, False)
            if s.tasks[i].last and s.tasks[i].assembly != NONE:
                weigh_assembly(s, i)
    for k in range(tally.touched):
        i = s.lists[k].touched
        slot, task = s.slots[i], s.tasks[i]
        if slot.active:
            if not task.last and (slot.moved or slot.mate != s.old_slots[i].mate):
                _wire(s, i)
            if slot.moved and not task.first and not s.slots[task.previous].moved:
                _wire(s, task.previous)


@inline
def _is_sound(s: State) -> bool:
    """False if the trial order has a task before one that it waits for, or the scans would not see all of the move."""
    tally = s.tally[0]
    for k in range(tally.touched):
        i = s.lists[k].touched
        slot, rank = s.slots[i], s.marks[i].rank
        if slot.active:
            for earlier in (slot.before, slot.feeder):
                if earlier < tally.tasks and s.marks[earlier].rank >= rank:
                    return False
            if slot.user < tally.tasks and s.marks[slot.user].rank <= rank:
                return False
            if (tally.has_links and not _keeps_links(s, i)) or (tally.windowed and _reaches_out(s, i)):
                return False
            if tally.is_steady and not stays_steady(s, i):
                return False
    return True


@part
def _keeps_links(s: State, i: int) -> bool:
    task = s.tasks[i]
    for link in range(task.first_awaited, task.end_waiting):
        other = s.links[link]
        if s.slots[other].active and (s.marks[other].rank < s.marks[i].rank) != (link < task.end_awaited):
            return False
    return True


@part
def _reaches_out(s: State, i: int) -> bool:
    """Whether the move changed something for a task outside the window that the scans would not check."""
    slot, old, tally = s.slots[i], s.old_slots[i], s.tally[0]
    if s.marks[i].place != NONE or slot.moved:
        return False
    if tally.steps_change:
        step, was = s.steps[i], s.old_steps[i]
        unchecked = slot.before != old.before and s.marks[slot.before].place == NONE and step.setup > 0
        if unchecked or step.weight != was.weight or step.lane != was.lane or step.approach != was.approach:
            return True
    rewired = slot.feeder != old.feeder and slot.feeder < tally.tasks and s.marks[slot.feeder].place == NONE
    return bool(rewired or slot.mate != old.mate or slot.floor != old.floor or slot.stays != old.stays)


@inline
def _scan(s: State, first: int, last: int, most: float) -> tuple[float, float, float]:
    """Time a move that lies between two places. Returns the changes in cost and in penalty, and the makespan.

    The cost is infinite if, past the move, the two are over `most` and not falling.
    """
    tally, size = s.tally[0], s.tally[0].new_size
    if tally.units:
        first = min(first, tally.size - 1) // STRIDE * STRIDE
        copy_rows(s.units, 0, s.kept_units, first // STRIDE * tally.units, tally.units)
        copy_rows(s.holds, 0, s.kept_holds, 0, s.tasks[tally.tasks].first_hold)
    for k in range(tally.stale, first):
        s.ends[s.order[k]] = s.slots[s.order[k]].end
    tally.stale = first
    lateness, makespan, missed = s.places[first].lateness, s.places[first].makespan, s.places[first].missed
    may_give_up, dearer = size == tally.size and not tally.makespan_weight, np.inf
    while first < size:
        end = min((max(first, last) // STRIDE + 1) * STRIDE, size) if may_give_up else size
        lateness, makespan, more = forward(s, first, end, lateness, makespan)
        first, missed, before = end, missed + more, dearer
        dearer = lateness - s.places[end].lateness + tally.miss_penalty * (missed - s.places[end].missed)
        if end < size and dearer > most and dearer >= before - HAIR:
            return np.inf, 0.0, 0.0
    whole, tally.new_crews_done = s.places[tally.size], units_done(s)
    change = lateness - whole.lateness + tally.makespan_weight * (makespan - whole.makespan)
    penalty = tally.miss_penalty * (missed - whole.missed) + tally.crew_weight * (
        tally.new_crews_done - tally.crews_done
    )
    return change, penalty, makespan


@part
def price(s: State, allowed: float) -> float:
    """The move's change in cost with penalties; infinite if it is unsound, or far dearer than `allowed`."""
    tally = s.tally[0]
    first = _merge(s)
    if first == NONE:
        return np.inf
    _rewire(s)
    change, sound, last = 0.0, _is_sound(s), 0.0
    for k in range(tally.touched):
        i = s.lists[k].touched
        new, old, mark = s.slots[i], s.old_slots[i], s.marks[i]
        step, was = s.steps[i], s.old_steps[i] if tally.steps_change else s.steps[i]
        change += (
            new.fare
            - old.fare
            + ((step.fixed + step.setup_cost) * new.active - (was.fixed + was.setup_cost) * old.active)
        )
        last = max(last, mark.rank) if new.moved or mark.place != NONE else last
        if mark.place != NONE:
            mark.rank, last = mark.place, max(last, mark.place)
            first = first if new.moved else min(first, mark.place)
    if not sound:
        return np.inf
    penalty = 0.0
    if tally.has_counts:
        tally.new_excess = 0.0
        for kind in range(tally.kinds):
            tally.new_excess += max(0.0, s.trips[kind + 1] - s.counts[kind])
        penalty = tally.trip_penalty * (tally.new_excess - tally.excess)
    timing, missed, makespan = _scan(s, first, int(last) + 1, allowed + tally.hope - change - penalty)
    change, penalty = change + timing, penalty + missed
    if change == np.inf:
        return np.inf
    if tally.has_holding or tally.windowed:
        if change + penalty > allowed + tally.hope and tally.new_size == tally.size:
            return np.inf
        tally.new_holding, overrun = backward(s, tally.new_size)
        if overrun > HAIR * (1 + makespan):
            return np.inf
        change += tally.new_holding - tally.holding
    tally.change = change
    return change + penalty


@inline
def _new_key(s: State, i: int) -> float:
    slot, step, task = s.slots[i], s.steps[i], s.tasks[i]
    key = s.starts[i] if s.tally[0].has_holding else s.ends[i] - step.time
    # Rounding must not reorder steps that take no time.
    if slot.detours & FORWARD:
        if s.options[step.option].pauses and not s.tally[0].has_holding:
            key = last_fit(s, i, step.option, s.ends[i])[0]
        for link in range(task.first_awaited, task.end_awaited):
            key = max(key, s.slots[s.links[link]].key * s.slots[s.links[link]].active)
    return float(max(key, max(s.slots[slot.before].key, s.slots[slot.feeder].key)))


@part
def _adopt(s: State) -> None:
    """Make the trial order and its times the plan's."""
    tally = s.tally[0]
    tally.size = tally.stale = tally.new_size
    tally.holding = tally.new_holding
    for k in range(tally.size):
        i = s.trial[k]
        s.slots[i].end = s.ends[i]
        s.slots[i].key = key = _new_key(s, i)
        while k and s.places[k - 1].key > key:
            s.places[k].key, s.order[k] = s.places[k - 1].key, s.order[k - 1]
            k -= 1
        s.places[k].key, s.order[k] = key, i
    lateness, makespan, missed = 0.0, tally.least_makespan, 0.0
    for k in range(tally.size):
        i, place = s.order[k], s.places[k]
        s.marks[i].place = s.marks[i].rank = k
        place.lateness, place.makespan, place.missed = lateness, makespan, missed
        lateness += lateness_of(s, i, s.ends[i])
        makespan = max(makespan, s.ends[i] + s.steps[i].travel)
        if s.slots[i].detours & FORWARD:
            missed += miss_of(s, i, s.ends[i])
    whole = s.places[tally.size]
    whole.lateness, whole.makespan, whole.missed = lateness, makespan, missed
    if tally.units:
        _keep_crews(s)


@inline
def _keep_crews(s: State) -> None:
    """In the new order, steps may get other units. So the scans that start midway need it timed once more."""
    tally = s.tally[0]
    copy_rows(s.trial, 0, s.order, 0, tally.size)
    copy_rows(s.units, 0, s.crews, 0, tally.units)
    lateness, makespan, missed = 0.0, tally.least_makespan, 0.0
    for first in range(0, tally.size, STRIDE):
        place = s.places[first]
        place.lateness, place.makespan, place.missed = lateness, makespan, missed
        copy_rows(s.kept_units, first // STRIDE * tally.units, s.units, 0, tally.units)
        lateness, makespan, more = forward(s, first, min(first + STRIDE, tally.size), lateness, makespan)
        missed += more
    for k in range(tally.size):
        s.slots[s.order[k]].end = s.ends[s.order[k]]
    copy_rows(s.kept_holds, 0, s.holds, 0, s.tasks[tally.tasks].first_hold)
    tally.crews_done = tally.new_crews_done


@part
def remember(s: State) -> None:
    """Make the current plan the best."""
    tally = s.tally[0]
    tally.best, tally.best_breach = tally.cost, tally.excess + tally.missed
    copy_rows(s.best, 0, s.slots, 0, tally.nowhere + 1)
    for i in range(tally.tasks if tally.steps_change else 0):
        s.best_options[i] = s.steps[i].option


@part
def commit(s: State) -> None:
    """Keep the move that was just priced.

    Remember the plan if it breaks less than any yet, or as little and costs less.
    """
    tally = s.tally[0]
    for k in range(tally.touched):
        i = s.lists[k].touched
        slot = s.slots[i]
        if slot.moved and not slot.active:
            s.marks[i].place = NONE
        if slot.active and slot.floor <= s.ends[slot.before]:
            slot.floor = s.steps[i].earliest  # so that it follows when the step before it moves up
    keep(s)
    missed_outside = tally.missed - s.places[tally.size].missed
    _adopt(s)
    tally.missed = s.places[tally.size].missed + (missed_outside if missed_outside > HAIR else 0.0)
    tally.cost, tally.excess = tally.cost + tally.change, tally.new_excess
    nearer = tally.best_breach - tally.excess - tally.missed
    if not tally.windowed and (nearer > HAIR / 2 or (nearer >= 0 and tally.cost < tally.best - HAIR)):
        remember(s)


@part
def open_window(s: State, size: int) -> None:
    """Time the tasks in `trial` afresh as the window, and add the change to the cost."""
    tally = s.tally[0]
    before, makespan, missed = 0.0, tally.least_makespan, 0.0
    for k in range(size):
        i = s.trial[k]
        step, start = s.steps[i], s.slots[i].key
        end = end_from(s, i, start)
        s.marks[i].rank = k
        before += step.weight * start + max(0.0, step.weight) * (end - start - step.time) + lateness_of(s, i, end)
        makespan, missed = max(makespan, end + step.travel), missed + miss_of(s, i, end)
    for i in range(0 if tally.windowed else tally.tasks):
        s.slots[i].detours = _detours(s, i, False, False)
    for k in range(0 if tally.windowed else size):
        if not s.tasks[s.trial[k]].last:
            _wire(s, s.trial[k])
    keep(s)
    tally.new_size = size
    copy_rows(s.units, 0, s.crews, 0, tally.units)
    lateness, new_makespan, new_missed = forward(s, 0, size, 0.0, tally.least_makespan)
    tally.new_crews_done = units_done(s)
    tally.new_holding = backward(s, size)[0]
    _adopt(s)
    tally.cost += lateness + tally.holding - before + tally.makespan_weight * (new_makespan - makespan)
    tally.missed += new_missed - missed
