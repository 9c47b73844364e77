"""Puts loads into shipments and takes them out."""

from __future__ import annotations

import numpy as np

from mfsl.runtime.jit import below, inline, part, uniform
from mfsl.runtime.network.annealing.kernels.state import NONE, State, places_up_to, touch

_ON_THE_LINE, _IN_TIME = 3, 12
"""How many tasks to either side a load looks at for company: on its line, or in time if its factory has others."""
_NOISE = 2.0
"""The most, in a typical step's holding cost, by which chance sways the choice of company."""
_MATE_REACH = 40


@inline
def cheapest(s: State, lane: int, volume: float) -> tuple[int, float]:
    """The cheapest batch for `volume` and its fare, with a penalty where its trips are used up."""
    best, least = NONE, np.inf
    for kind in range(s.tally[0].kinds):
        carrier = s.carriers[lane * s.tally[0].kinds + kind]
        if volume <= carrier.capacity:
            fare = carrier.fare + (s.tally[0].trip_penalty if s.trips[kind + 1] >= s.counts[kind] else 0.0)
            if fare < least:
                best, least = kind, fare
    return best, least


@inline
def book(s: State, i: int, kind: int) -> None:
    """Make load `i` hold this batch, or none, and its fare."""
    slot = s.slots[i]
    if s.tally[0].has_counts:
        s.trips[slot.kind + 1] -= 1
        s.trips[kind + 1] += 1
    slot.kind = kind
    slot.fare = 0.0 if kind == NONE else s.carriers[s.steps[i].lane * s.tally[0].kinds + kind].fare


@part
def rebook(s: State, i: int) -> None:
    """Choose the batch for the shipment of load `i` afresh. It must fit one."""
    volume, mate = 0.0, i
    while True:
        touch(s, mate)
        book(s, mate, NONE)
        volume += s.steps[mate].volume
        mate = s.slots[mate].mate
        if mate == i:
            break
    book(s, i, cheapest(s, s.steps[i].lane, volume)[0])


@part
def leave(s: State, i: int) -> None:
    """Take load `i` out of its shipment, and leave it with none."""
    touch(s, i)
    book(s, i, NONE)
    other = s.slots[i].mate
    if other != i:
        while s.slots[other].mate != i:
            other = s.slots[other].mate
        touch(s, other)
        s.slots[other].mate = s.slots[i].mate
        s.slots[i].mate = i
        rebook(s, other)


@part
def join(s: State, i: int, other: int) -> None:
    """Make one shipment of the two different ones that these loads are in."""
    touch(s, i)
    touch(s, other)
    s.slots[i].mate, s.slots[other].mate = s.slots[other].mate, s.slots[i].mate
    rebook(s, i)


@part
def can_join(s: State, i: int, other: int) -> bool:
    """Whether the shipments of these loads are two, fit one batch, and have no job in common."""
    volume, mate = 0.0, i
    while True:
        volume += s.steps[mate].volume
        theirs = other
        while True:
            if s.tasks[theirs].job == s.tasks[mate].job:
                return False
            if mate == i:
                volume += s.steps[theirs].volume
            theirs = s.slots[theirs].mate
            if theirs == other:
                break
        mate = s.slots[mate].mate
        if mate == i:
            return cheapest(s, s.steps[i].lane, volume)[0] != NONE


@part
def _joining_cost(s: State, i: int, other: int, needed: float, shove: float) -> tuple[float, float]:
    """A guess at what load `i` adds by joining the shipment of `other`, and when that would leave."""
    step, made = s.steps[i], s.slots[i].key + s.steps[i].time
    volume, fare, holding, ready, latest, mate, held = step.volume, 0.0, 0.0, 0.0, np.inf, other, NONE
    while True:
        user = s.slots[s.tasks[mate].successor]
        if s.tasks[mate].job == s.tasks[i].job or not user.active:
            return np.inf, 0.0
        volume += s.steps[mate].volume
        fare, held = fare + s.slots[mate].fare, max(held, s.slots[mate].kind)
        holding += s.steps[mate].holding
        ready = max(ready, s.slots[mate].key + s.steps[mate].time)
        latest = min(latest, user.key - step.travel)
        mate = s.slots[mate].mate
        if mate == other:
            break
    if s.slots[i].key > latest + step.travel or ready - s.steps[other].time > needed + step.travel:
        return np.inf, 0.0  # it might deadlock
    has_room = volume <= s.carriers[step.lane * s.tally[0].kinds + held].capacity
    cost = 0.0 if has_room else cheapest(s, step.lane, volume)[1] - fare
    if made > latest:
        cost += (made - latest) * (holding + shove)
    if needed == np.inf:
        cost += max(0.0, ready - made) * step.holding
    elif ready > needed:
        cost += (ready - needed) * (step.holding + shove)
    return cost, max(ready, made)


@inline
def _has_neighbours(s: State, i: int) -> bool:
    return bool(s.steps[i].machine != NONE and s.machines[s.steps[i].machine].has_neighbours)


@inline
def _is_company(s: State, other: int, lane: int) -> bool:
    return bool(s.steps[other].lane == lane and s.slots[other].active)


@part
def board(s: State, i: int, needed: float, shove: float, may_share: bool) -> float:
    """Ship load `i`, alone or with one that is made at about the same time, and return when it leaves.

    `needed` is when it must leave to delay nothing, and `shove` the guessed rate for delaying others.
    """
    tally, step, slot = s.tally[0], s.steps[i], s.slots[i]
    depart, partner = slot.key + step.time, NONE
    if step.lane == NONE:
        return float(depart)
    if not (s.tasks[i].ships_alone or s.tasks[i].pinned) and may_share:
        least, widely = cheapest(s, step.lane, step.volume)[1], _has_neighbours(s, i)
        middle = places_up_to(s, slot.key) if widely else 0
        for side in range(2):
            other = i
            for distance in range(_IN_TIME if widely else _ON_THE_LINE):
                if widely:
                    place = middle + distance if side else middle - distance - 1
                    other = s.order[place] if 0 <= place < tally.size else tally.nowhere
                else:
                    other = s.slots[other].after if side else s.slots[other].before
                if other >= tally.tasks:
                    break
                if _is_company(s, other, step.lane):
                    cost, leaves = _joining_cost(s, i, other, needed, shove)
                    cost += tally.typical_time * tally.typical_rate * uniform(tally) * _NOISE
                    if cost < least:
                        partner, least, depart = other, cost, leaves
    if partner == NONE:
        rebook(s, i)
    else:
        join(s, i, partner)
    return float(depart)


@part
def lane_mate(s: State, i: int) -> int:
    """Another active load on the lane of `i`, most often one that is made near it in time; or NONE."""
    tally, lane = s.tally[0], s.steps[i].lane
    if lane == NONE or s.tasks[i].ships_alone:
        return NONE
    if uniform(tally) * s.lanes[lane].loads > 4 and not s.tasks[i].pinned:
        ahead, skip, other, widely = uniform(tally) < 0.5, int(5.0 ** uniform(tally)), i, _has_neighbours(s, i)
        for distance in range(1, _MATE_REACH * (1 + 3 * widely) + 1):
            if widely:
                place = s.marks[i].place + (distance if ahead else -distance)
                other = s.order[place] if 0 <= place < tally.size else tally.nowhere
            else:
                other = s.slots[other].after if ahead else s.slots[other].before
            if other >= tally.tasks:
                break
            skip -= s.steps[other].lane == lane
            if not skip:
                return other
    other = s.loads[s.lanes[lane].first_load + below(tally, s.lanes[lane].loads)]
    return int(other) if _is_company(s, other, lane) and s.tasks[other].job != s.tasks[i].job else NONE
