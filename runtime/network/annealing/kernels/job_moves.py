"""The moves of whole jobs. Each edits the plan, or returns False if it does not apply."""

from __future__ import annotations

import math

import numpy as np

from mfsl.runtime.jit import below, inline, part, uniform
from mfsl.runtime.network.annealing.kernels.boarding import lane_mate
from mfsl.runtime.network.annealing.kernels.choices import is_part_of, option_at, redraw, site_of
from mfsl.runtime.network.annealing.kernels.placing import (
    fit,
    place,
    place_prefix,
    place_rest,
    remove,
    repair,
    shift,
    trouble,
)
from mfsl.runtime.network.annealing.kernels.shipping import can_join, join, leave
from mfsl.runtime.network.annealing.kernels.state import NONE, NUDGE, State, hoped_end, locate, neighbour
from mfsl.runtime.network.annealing.kernels.step_moves import another_option, draw_patience

_FAR, _NEAR = 40, 12
"""How many places along a line a job is moved at the most: by our moves, and by the papers'."""
_LARGEST_SHIPMENT, _MOST_PARTS = 6, 16
"""Larger ones are not moved whole."""
_ALL_PARTS_CHANCE = 0.6
_TIMES_TRIED, _ROOM_PATIENCE = 8, 8.0
"""In looking for room: how many times are compared, and how much waiting is as bad as a gap one unit too short."""


@inline
def _anchor(s: State, first: int) -> None:
    """Often keep a job from sliding back in time from where it was put."""
    if uniform(s.tally[0]) < s.tally[0].anchoring:
        s.slots[first].floor = max(s.slots[first].key, s.steps[first].earliest)


@part
def _take_job(s: State, i: int) -> None:
    route = s.routes[s.tasks[i].route]
    remove(s, route.first, route.last)


@part
def _put_job(s: State, pivot: int, time: float, before: int, may_share: bool) -> None:
    place(s, pivot, time, before, draw_patience(s), may_share)
    _anchor(s, s.routes[s.tasks[pivot].route].first)


@part
def _put_beside(s: State, i: int, other: int, behind: bool) -> None:
    """Put back the job of `i`, with `i` next to `other`: on its line, if they run on one machine."""
    time = hoped_end(s, other) if behind else s.slots[other].key - s.steps[i].time
    before = other if behind else s.slots[other].before
    _put_job(s, i, time, before if s.steps[i].machine == s.steps[other].machine else NONE, True)


@part
def bring_parts(s: State, first: int, all_of_them: bool, may_share: bool) -> bool:
    """Put the parts of a job, and theirs in turn, just before it: those bound for another factory, or `all_of_them`."""
    s.lists[0].chosen, waiting, brought = first, 1, 0
    while waiting:
        waiting -= 1
        first = s.lists[waiting].chosen
        for link in range(s.tasks[first].first_awaited, s.tasks[first].end_awaited):
            arrival = s.links[link]
            comes = all_of_them and brought < _MOST_PARTS
            if not is_part_of(s, arrival, first) or not (comes or site_of(s, arrival) != site_of(s, first)):
                continue
            option = option_at(s, arrival, site_of(s, first))
            if option == NONE or not (may_share or ships_alone(s, arrival)):
                return False
            _take_job(s, arrival)
            if option != s.steps[arrival].option and not redraw(s, arrival, option, uniform(s.tally[0])):
                return False
            _put_job(s, arrival, s.slots[first].key - NUDGE * s.tally[0].typical_time, NONE, may_share)
            s.lists[waiting].chosen, waiting, brought = s.routes[s.tasks[arrival].route].first, waiting + 1, brought + 1
    return True


@inline
def _parts_follow(s: State, first: int) -> bool:
    """After a job has moved in time."""
    return not s.tally[0].has_links or bring_parts(s, first, uniform(s.tally[0]) < _ALL_PARTS_CHANCE, True)


@part
def ships_alone(s: State, i: int) -> bool:
    route = s.routes[s.tasks[i].route]
    load = route.first
    while load < route.last and s.slots[load].mate == load:
        load += 1
    return bool(load == route.last)


@part
def move_job(s: State, i: int) -> bool:
    """Put a whole job elsewhere in time."""
    tally = s.tally[0]
    other = neighbour(s, i, _FAR)
    time = s.slots[i].key + tally.typical_time * tally.furthest ** uniform(tally) * (2 * uniform(tally) - 1)
    _take_job(s, i)
    if s.tasks[other].job == s.tasks[i].job or uniform(tally) < 0.7:
        _put_job(s, i, time, NONE, True)
    else:
        _put_beside(s, i, other, uniform(tally) < 0.5)
    return _parts_follow(s, s.routes[s.tasks[i].route].first)


@part
def find_room(s: State, i: int) -> bool:
    """Put a whole job at the most promising of several times."""
    tally, key, first = s.tally[0], s.slots[i].key, s.routes[s.tasks[i].route].first
    best, least, reach = key, np.inf, tally.typical_time * tally.furthest ** math.sqrt(uniform(tally))
    _take_job(s, i)
    for _ in range(_TIMES_TRIED):
        time = key + reach * (2 * uniform(tally) - 1)
        cost = trouble(s, i, time, _ROOM_PATIENCE, least)
        if cost < least:
            best, least = time, cost
    if least == np.inf:
        return False
    place(s, i, best, NONE, _ROOM_PATIENCE, True)
    _anchor(s, first)
    return _parts_follow(s, first)


@part
def _switch_route(s: State, i: int, index: int) -> bool:
    """Take the job of `i` out of the plan, and make this route of it ready to be put in."""
    old, new = s.routes[s.tasks[i].route], s.routes[index]
    remove(s, old.first, old.last)
    if not s.tally[0].steps_change:
        return True
    if s.tasks[new.last].assembly == NONE:
        return redraw(s, new.first, s.steps[new.first].option, 0.0)
    option = option_at(s, new.last, site_of(s, old.last))
    return option != NONE and redraw(s, new.last, option, 0.5)


@inline
def _another_route(s: State, i: int) -> int:
    index = s.tasks[i].route
    first, count = s.routes[index].first_sibling, s.routes[index].siblings
    return int(first + (index - first + 1 + below(s.tally[0], count - 1)) % count)


@part
def reroute_job(s: State, i: int, may_share: bool) -> int:
    """Send a job by another of its routes, at about the same time. Returns that route, or NONE."""
    tally, index = s.tally[0], _another_route(s, i)
    begins = s.slots[s.routes[s.tasks[i].route].first].key
    begins += tally.typical_time * 8.0 ** uniform(tally) * (uniform(tally) - 0.6)
    if index == s.tasks[i].route or not _switch_route(s, i, index):
        return NONE
    first = s.routes[index].first
    _put_job(s, first, begins, NONE, may_share)
    return index if not tally.has_links or bring_parts(s, first, False, may_share) else NONE


@part
def reroute_together(s: State, i: int) -> bool:
    """Send a job by another route, and a second one with it in one shipment. Apart, each might be short of a batch."""
    tally, index = s.tally[0], reroute_job(s, i, True)
    if index == NONE:
        return False
    load = s.routes[index].first + below(tally, s.routes[index].last - s.routes[index].first)
    lane = s.steps[load].lane
    if lane == NONE or s.tasks[load].ships_alone or not s.lanes[lane].loads:
        return False
    other = s.loads[s.lanes[lane].first_load + below(tally, s.lanes[lane].loads)]
    theirs = s.routes[s.tasks[other].route]
    if s.tasks[other].job == s.tasks[load].job:
        return False
    for sibling in range(theirs.first_sibling, theirs.first_sibling + theirs.siblings):
        if s.slots[s.routes[sibling].first].active and not s.slots[other].active:
            if not _switch_route(s, s.routes[sibling].first, s.tasks[other].route):
                return False
            _put_job(s, other, s.slots[load].key, NONE, False)
    if (tally.has_links and not bring_parts(s, theirs.first, False, True)) or s.steps[other].lane != s.steps[load].lane:
        return False
    leave(s, other)
    if s.steps[load].lane == NONE or not can_join(s, other, load):
        return False
    join(s, other, load)
    return repair(s, other, True) and repair(s, load, True)


@part
def relocate_job(s: State, i: int, may_share: bool) -> bool:
    """Put a job back with one step at another of its places. Its other steps and its parts may follow it there."""
    tally, option = s.tally[0], another_option(s, i)
    if option == s.steps[i].option or not (may_share or ships_alone(s, i)):
        return False
    time = s.slots[i].key + tally.typical_time * 10.0 ** uniform(tally) * (2 * uniform(tally) - 1) * uniform(tally)
    _take_job(s, i)
    if not redraw(s, i, option, uniform(tally)):
        return False
    _put_job(s, i, time, NONE, may_share)
    first = s.routes[s.tasks[i].route].first
    return not tally.has_links or bring_parts(s, first, may_share and uniform(tally) < 0.3, may_share)


@part
def move_to_mate(s: State, i: int) -> bool:
    """Put a job next to one that it could share a shipment with."""
    other = lane_mate(s, i)
    if other == NONE or s.tasks[other].job == s.tasks[i].job or s.tasks[other].lineless:
        return False
    _take_job(s, i)
    _put_beside(s, i, other, uniform(s.tally[0]) < 0.5)
    return True


@part
def swap_jobs(s: State, i: int) -> bool:
    """Two jobs trade places on one line, and their other steps follow."""
    other = neighbour(s, i, _FAR)
    if s.tasks[other].job == s.tasks[i].job:
        return False
    mine, theirs, line = s.slots[i].key, s.slots[other].key, s.slots[i].line
    _take_job(s, i)
    _take_job(s, other)
    _put_job(s, i, theirs, locate(s, line, theirs), True)
    _put_job(s, other, mine, locate(s, line, mine), True)
    return True


@part
def move_shipment(s: State, i: int) -> bool:
    """Move all the jobs of a shipment together."""
    tally = s.tally[0]
    if s.slots[i].mate == i:
        return False
    other, count, mate = neighbour(s, i, 30), 0, i
    while True:
        if s.tasks[mate].lineless or count == _LARGEST_SHIPMENT:
            return False
        k = below(tally, count + 1) if uniform(tally) < 0.3 else count  # sometimes in a new order
        while k > 0 and s.slots[s.lists[k - 1].chosen].key > s.slots[mate].key:
            k -= 1
        for later in range(count, k, -1):
            s.lists[later].chosen = s.lists[later - 1].chosen
        s.lists[k].chosen = mate
        count, mate = count + 1, s.slots[mate].mate
        if mate == i:
            break
    time, line, first = (
        s.slots[other].key + s.steps[other].time * below(tally, 2),
        s.slots[other].line,
        s.lists[0].chosen,
    )
    on_that_line = s.steps[first].machine == s.steps[other].machine
    for k in range(count):
        _take_job(s, s.lists[k].chosen)
    _put_job(s, first, time, locate(s, line, time - 10 * NUDGE * tally.typical_time) if on_that_line else NONE, True)
    for k in range(1, count):
        _put_beside(s, s.lists[k].chosen, s.lists[k - 1].chosen, True)
    return True


@part
def refit_part(s: State, i: int) -> bool:
    """Place the rest of a job again from one step on, or its beginning up to that step."""
    task, patience = s.tasks[i], draw_patience(s)
    route = s.routes[task.route]
    if uniform(s.tally[0]) < 0.5:
        if task.first:
            return False
        remove(s, i, route.last)
        ready, mate = 0.0, task.previous
        while True:
            ready = max(ready, hoped_end(s, mate) + s.steps[mate].travel)
            mate = s.slots[mate].mate
            if mate == task.previous:
                break
        place_rest(s, i, fit(s, i, ready, True, patience, True), patience, True)
    else:
        if task.last:
            return False
        remove(s, route.first, i)
        place_prefix(s, i, patience, True)
        _anchor(s, route.first)
    return True


@part
def swap_across_factories(s: State, i: int) -> bool:
    """The papers' third scheduling move: two jobs trade places on every machine that they share."""
    other = neighbour(s, i, _NEAR)
    if s.tasks[other].job == s.tasks[i].job:
        return False
    if s.slots[other].key < s.slots[i].key:
        i, other = other, i
    mine, theirs = s.routes[s.tasks[i].route], s.routes[s.tasks[other].route]
    match = theirs.first
    for a in range(mine.first, mine.last + 1):
        for b in range(match, theirs.last + 1):
            if s.steps[a].machine == s.steps[b].machine != NONE:
                sooner, later = s.slots[a].key, s.slots[b].key
                shift(s, a, later)
                shift(s, b, sooner)
                match = b + 1
                break
    for a in range(mine.first, mine.last + 1):
        if not repair(s, a, True):
            return False
    b = theirs.last
    while b >= theirs.first and repair(s, b, False):
        b -= 1
    return bool(b < theirs.first)


@part
def mend_links(s: State) -> bool:
    """After any move, drag along the jobs that wait for those that it has moved, or that those wait for."""
    for k in range(s.tally[0].touched):
        i = s.lists[k].touched
        if i < s.tally[0].tasks and s.slots[i].moved and s.slots[i].active:
            task = s.tasks[i]
            if task.first_awaited < task.end_waiting and not repair(s, i, task.first_waiting < task.end_waiting):
                return False
    return True
