"""Takes steps of a job out of the plan, and puts them back where the lines have room."""

from __future__ import annotations

import numpy as np

from mfsl.runtime.jit import inline, part, uniform
from mfsl.runtime.network.annealing.kernels.boarding import board
from mfsl.runtime.network.annealing.kernels.calendars import first_fit, has_hours, last_fit, pause_from
from mfsl.runtime.network.annealing.kernels.changeovers import changeover
from mfsl.runtime.network.annealing.kernels.choices import equip_around
from mfsl.runtime.network.annealing.kernels.shipping import leave
from mfsl.runtime.network.annealing.kernels.state import (
    HAIR,
    NONE,
    NUDGE,
    State,
    hoped_end,
    link,
    locate,
    touch,
    unlink,
    upper_key,
)
from mfsl.runtime.network.annealing.kernels.timing import lateness_of

_MOST_GAPS, _MOST_DRAGGED, _MOST_POSTPONED = 12, 64, 120
"""How far a move looks for room, and how many other tasks it may disturb before it is given up."""
_WHIM = 0.5
"""The most, in typical steps' times, by which chance sways the choice of a machine."""
_LATENESS_SHARE = 0.5
"""Of a job's own lateness, in the guess at its trouble."""


@part
def remove(s: State, first: int, last: int) -> None:
    """Take tasks `first` to `last` of one route off their lines and out of their shipments."""
    for i in range(first, last + 1):
        touch(s, i)
        if not s.tasks[i].lineless:
            unlink(s, i)
        if s.steps[i].lane != NONE:
            leave(s, i)
        s.slots[i].active, s.slots[i].moved = False, True


@inline
def activate(s: State, i: int) -> None:
    touch(s, i)
    slot = s.slots[i]
    slot.active = slot.moved = True
    slot.floor, slot.stays = s.steps[i].earliest, s.tasks[i].stays


@inline
def _put_behind(s: State, i: int, before: int, start: float) -> None:
    activate(s, i)
    link(s, i, before, start)
    s.slots[i].pause = pause_from(s, i, max(start, s.slots[i].key))


@part
def _changeovers(s: State, index: int, before: int) -> tuple[float, float, float]:
    """For an option put behind `before`: the changeover times before and after it, and what they add, as a time."""
    option, after, tally = s.options[index], s.slots[before].after, s.tally[0]
    earlier, later = s.steps[before], s.steps[after]
    into, cost = changeover(s, option.machine, earlier.family, earlier.row, option.family, option.row)
    out, saved = 0.0, 0.0
    if after < tally.tasks:
        out, out_cost = changeover(s, option.machine, option.family, option.row, later.family, later.row)
        saved, saved_cost = changeover(s, option.machine, earlier.family, earlier.row, later.family, later.row)
        cost += out_cost - saved_cost
    return into, out, max(0.0, into + out - saved + cost / tally.typical_rate)


@part
def _best_gap(s: State, i: int, index: int, time: float, forward: bool, patience: float) -> tuple[float, int, float]:
    """The best gap for task `i` at an option, from `time` on or up to it: its score, the task before, and the start.

    A gap that is too short by one unit of time counts as much as `patience` units of waiting.
    """
    option = s.options[index]
    machine, keeps_hours = s.machines[option.machine], has_hours(s, option.machine)
    time = max(time, option.earliest)
    least, best_before, best_start = np.inf, NONE, time
    for line in range(machine.first_line, machine.first_line + machine.lines):
        before = locate(s, line, time)
        for _ in range(_MOST_GAPS):
            after = s.slots[before].after
            opens, closes, extra = hoped_end(s, before), upper_key(s, after), 0.0
            if machine.rows:
                into, out, extra = _changeovers(s, index, before)
                opens, closes = opens + into, closes - out
            if forward:
                start = max(time, opens)
                start, end = first_fit(s, i, index, start) if keeps_hours else (start, start + option.time)
                short, pause = end - closes, end - start - option.time
            else:
                end = min(time + option.time, closes)
                start = last_fit(s, i, index, end)[0] if keeps_hours else end - option.time
                short, pause = max(opens, option.earliest) - start, 0.0  # its start shows any pause
            score = abs(start - time)
            if score >= least:
                break
            score += extra + pause + (short * patience if short > HAIR else 0.0)
            if score < least or best_before == NONE:
                least, best_before, best_start = score, before, start
            if (short <= HAIR and not extra) or (not forward and before == line):
                break
            before = after if forward else s.slots[before].before
            if forward and before == line:
                break
    return least, int(best_before), float(best_start)


@part
def fit(s: State, i: int, time: float, forward: bool, patience: float, roams: bool) -> float:
    """Put task `i` in a gap from `time` on, or up to `time`, and return the start that it hopes for.

    If it `roams`, it may take another machine of its factory.
    """
    task, step = s.tasks[i], s.steps[i]
    if task.lineless:
        activate(s, i)
        s.slots[i].key = step.earliest if task.stand_in else max(time, step.earliest)
        return float(s.slots[i].key)
    least, before, start = _best_gap(s, i, step.option, time, forward, patience)
    if roams and task.end_option - task.first_option > 1:
        own, best = s.options[step.option], step.option
        least += own.time + _WHIM * s.tally[0].typical_time * uniform(s.tally[0])
        for index in range(task.first_option, task.end_option):
            option = s.options[index]
            if index != step.option and option.site == own.site and option.volume == own.volume:
                begins = time if forward else time + own.time - option.time
                score, its_before, its_start = _best_gap(s, i, index, begins, forward, patience)
                score += option.time + _WHIM * s.tally[0].typical_time * uniform(s.tally[0])
                if score < least:
                    least, best, before, start = score, index, its_before, its_start
        if best != step.option:
            touch(s, i)
            step.option = best
            equip_around(s, i, i)
    _put_behind(s, i, before, start)
    return start


@part
def place_prefix(s: State, last: int, patience: float, may_share: bool) -> None:
    """Put back the tasks of a route up to `last`, as late as the rest allows."""
    shove, i = s.tally[0].typical_rate * patience, last
    while i != NONE:
        needed = s.slots[s.tasks[i].successor].key - s.steps[i].travel
        fit(s, i, needed - s.steps[i].time, False, patience, True)
        board(s, i, needed, shove, may_share)
        i = s.tasks[i].previous


@part
def place_rest(s: State, first: int, time: float, patience: float, may_share: bool) -> None:
    """Ship the output of `first`, which hopes to start at `time`, and put back the later tasks, each early."""
    shove, i = s.tally[0].typical_rate * patience, first
    while i != NONE:
        depart = max(board(s, i, np.inf, shove, may_share), time + s.steps[i].time + s.slots[i].pause)
        travel, i = s.steps[i].travel, s.tasks[i].successor
        if i != NONE:
            time = fit(s, i, depart + travel, True, patience, True)


@part
def place(s: State, pivot: int, time: float, before: int, patience: float, may_share: bool) -> None:
    """Put back a route: `pivot` near `time`, or behind `before` if given, and the rest around it."""
    if before == NONE:
        time = fit(s, pivot, time, True, patience, False)
    else:
        _put_behind(s, pivot, before, time)
    place_prefix(s, s.tasks[pivot].previous, patience, may_share)
    place_rest(s, pivot, time, patience, may_share)


@part
def trouble(s: State, pivot: int, time: float, patience: float, most: float) -> float:
    """A guess at what `place` would cost in waiting, lateness and delays to others. It stops counting past `most`.

    It is infinite if the pivot would only go back to where it was.
    """
    rate, cost, i, ready = s.tally[0].typical_rate, 0.0, pivot, time
    while i != NONE and cost < most:
        step, start = s.steps[i], max(ready, s.steps[i].earliest)
        if not s.tasks[i].lineless:
            score, before, found = _best_gap(s, i, step.option, ready, True, patience)
            cost, start = cost + (score - abs(found - start)) * rate, found
            if i == pivot and before == s.old_slots[i].before:
                return np.inf
        if i == pivot:
            time = start
        else:
            cost += (start - ready) * s.steps[s.tasks[i].previous].holding
        pause = pause_from(s, i, start)
        cost += lateness_of(s, i, start + step.time + pause) * _LATENESS_SHARE + pause * (step.weight + step.holding)
        i, ready = s.tasks[i].successor, start + step.time + pause + step.travel
    i = s.tasks[pivot].previous
    while i != NONE and cost < most and not s.tasks[i].lineless:
        step = s.steps[i]
        latest = time - step.travel - step.time
        score, _, time = _best_gap(s, i, step.option, latest, False, patience)
        cost += score * rate + abs(latest - time) * (step.holding - rate)
        i = s.tasks[i].previous
    return cost


@part
def shift(s: State, i: int, key: float) -> None:
    """Move task `i` along its line to `key`."""
    line = s.slots[i].line
    if line == NONE:
        touch(s, i)
        s.slots[i].key, s.slots[i].moved = key, True
    else:
        unlink(s, i)
        link(s, i, locate(s, line, key), key)
    s.slots[i].floor = s.steps[i].earliest


@inline
def _drag(s: State, i: int, other: int, gap: float, forward: bool, waiting: int) -> int:
    """Put `other` a `gap` after `i`, or before it, unless it is on that side. Returns how many now wait, or NONE."""
    key = s.slots[i].key
    if s.slots[other].key > key if forward else s.slots[other].key < key:
        return waiting
    if s.tasks[other].stand_in or waiting >= s.tally[0].tasks:
        return NONE
    gap += NUDGE * s.tally[0].typical_time
    shift(s, other, key + gap if forward else key - gap)
    s.lists[waiting].dragged = other
    return waiting + 1


@part
def repair(s: State, moved: int, forward: bool) -> bool:
    """Drag along what must follow task `moved`, or precede it, so that the new order cannot deadlock."""
    s.lists[0].dragged, waiting = moved, 1
    for _ in range(min(_MOST_DRAGGED, s.tally[0].tasks)):
        waiting -= 1
        i = s.lists[waiting].dragged
        task = s.tasks[i]
        if task.last if forward else task.first:
            first, end = (task.first_waiting, task.end_waiting) if forward else (task.first_awaited, task.end_awaited)
            for entry in range(first, end):
                if s.slots[s.links[entry]].active and waiting != NONE:
                    waiting = _drag(s, i, s.links[entry], 0.0, forward, waiting)
        else:
            load = mate = i if forward else task.previous
            while waiting != NONE:
                other = s.tasks[mate].successor if forward else mate
                waiting = _drag(
                    s, i, other, s.steps[i if forward else other].time + s.steps[load].travel, forward, waiting
                )
                mate = s.slots[mate].mate
                if mate == load:
                    break
        if waiting <= 0:
            return waiting == 0
    return False


@inline
def _raise_key(s: State, i: int, other: int, load: int, waiting: int) -> int:
    """Put the key of `other` after that of `i`. Returns how many now wait, or NONE on a deadlock."""
    if waiting == NONE or other >= s.tally[0].tasks or s.slots[other].key > s.slots[i].key:
        return waiting
    if other == load or waiting >= s.tally[0].tasks:
        return NONE
    touch(s, other)
    s.slots[other].key, s.slots[other].moved = s.slots[i].key + NUDGE * s.tally[0].typical_time, True
    s.lists[waiting].dragged = other
    return waiting + 1


@part
def postpone(s: State, load: int) -> bool:
    """Raise the keys of all that now waits for the shipment of `load`, with every order kept. False on a deadlock."""
    waiting, mate = 0, load
    while True:
        s.lists[waiting].dragged, waiting, mate = mate, waiting + 1, s.slots[mate].mate
        if mate == load:
            break
    for _ in range(_MOST_POSTPONED):
        waiting -= 1
        i = mate = s.lists[waiting].dragged
        waiting = _raise_key(s, i, s.slots[i].after, load, waiting)
        while not s.tasks[i].last:
            waiting, mate = _raise_key(s, i, s.tasks[mate].successor, load, waiting), s.slots[mate].mate
            if mate == i:
                break
        for entry in range(s.tasks[i].first_waiting, s.tasks[i].end_waiting):
            if s.slots[s.links[entry]].active:
                waiting = _raise_key(s, i, s.links[entry], load, waiting)
        if waiting <= 0:
            return waiting == 0
    return False
