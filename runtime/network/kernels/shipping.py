"""Puts loads into shipments and takes them out."""

from __future__ import annotations

import numpy as np

from mfsl.runtime.jit import inline, part, uniform
from mfsl.runtime.network.kernels.state import NONE, Search, touch

_LOOK_AROUND = 3
_NOISE = 2.0


@inline
def cheapest(s: Search, lane: int, volume: float) -> tuple[int, float]:
    """The cheapest batch for `volume` and its fare, with a penalty where its trips are used up."""
    best, least = NONE, np.inf
    for kind in range(s.tally[0].kinds):
        carrier = s.carriers[lane * s.tally[0].kinds + kind]
        if volume <= carrier.capacity:
            fare = carrier.fare + (s.tally[0].penalty if s.trips[kind + 1] >= s.counts[kind] else 0.0)
            if fare < least:
                best, least = kind, fare
    return best, least


@inline
def book(s: Search, i: int, kind: int) -> None:
    """Make load `i` hold this batch, or none, and its fare."""
    slot = s.slots[i]
    if s.tally[0].has_counts:
        s.trips[slot.kind + 1] -= 1
        s.trips[kind + 1] += 1
    slot.kind = kind
    slot.fare = 0.0 if kind == NONE else s.carriers[s.steps[i].lane * s.tally[0].kinds + kind].fare


@part
def rebook(s: Search, i: int) -> None:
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
def leave(s: Search, i: int) -> None:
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
def join(s: Search, i: int, other: int) -> None:
    """Make one shipment of the two different ones that these loads are in."""
    touch(s, i)
    touch(s, other)
    s.slots[i].mate, s.slots[other].mate = s.slots[other].mate, s.slots[i].mate
    rebook(s, i)


@part
def can_join(s: Search, i: int, other: int) -> bool:
    """Whether the shipments of these loads are two, fit one batch, and have no job in common."""
    volume, mate = 0.0, i
    while True:
        volume += s.steps[mate].volume
        theirs = other
        while True:
            if s.steps[theirs].job == s.steps[mate].job:
                return False
            if mate == i:
                volume += s.steps[theirs].volume
            theirs = s.slots[theirs].mate
            if theirs == other:
                break
        mate = s.slots[mate].mate
        if mate == i:
            return cheapest(s, s.steps[i].lane, volume)[0] != NONE


@inline
def _joining_cost(s: Search, i: int, other: int, needed: float, shove: float) -> tuple[float, float]:
    """A guess at what load `i` adds by joining the shipment of `other`, and when that would leave."""
    step, made = s.steps[i], s.slots[i].key + s.steps[i].time
    volume, fare, holding, ready, latest, mate, held = step.volume, 0.0, 0.0, 0.0, np.inf, other, NONE
    while True:
        if s.steps[mate].job == step.job or not s.slots[mate + 1].active:
            return np.inf, 0.0
        volume += s.steps[mate].volume
        fare, held = fare + s.slots[mate].fare, max(held, s.slots[mate].kind)
        holding += s.steps[mate].holding
        ready = max(ready, s.slots[mate].key + s.steps[mate].time)
        latest = min(latest, s.slots[mate + 1].key - step.travel)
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


@part
def board(s: Search, i: int, needed: float, shove: float, keenness: float) -> float:
    """Ship load `i`, alone or with a neighbour on its line, and return when it leaves.

    `needed` is when it must leave to delay nothing, and `shove` the guessed rate for delaying others.
    """
    step, slot = s.steps[i], s.slots[i]
    depart = slot.key + step.time
    if step.lane == NONE:
        return float(depart)
    partner = NONE
    if not (step.last or step.pinned) and keenness > 0:
        least = cheapest(s, step.lane, step.volume)[1] * keenness
        for side in range(2):
            other = i
            for _ in range(_LOOK_AROUND):
                other = s.slots[other].after if side else s.slots[other].before
                if other >= s.tally[0].tasks:
                    break
                if s.steps[other].lane == step.lane:
                    cost, leaves = _joining_cost(s, i, other, needed, shove)
                    cost += s.tally[0].typical_time * s.tally[0].typical_rate * uniform(s.tally[0]) * _NOISE
                    if cost < least:
                        partner, least, depart = other, cost, leaves
    if partner == NONE:
        rebook(s, i)
    else:
        join(s, i, partner)
    return float(depart)
