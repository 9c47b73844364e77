"""Puts loads into shipments and takes them out. A shipment is a ring of loads, of which one holds its batch."""

from __future__ import annotations

import numpy as np

from mfsl.runtime.jit import inline, part
from mfsl.runtime.network.annealing.kernels.journal import touch
from mfsl.runtime.network.annealing.kernels.state import NONE, State


@inline
def cheapest(s: State, lane: int, volume: float) -> tuple[int, float]:
    """The cheapest batch for `volume` and its fare, with a penalty where its trips are used up."""
    tally = s.tally[0]
    best = NONE
    least = np.inf
    for kind in range(tally.kinds):
        carrier = s.carriers[lane * tally.kinds + kind]
        if volume <= carrier.capacity:
            penalty = tally.trip_penalty if s.trips[kind + 1] >= s.counts[kind] else 0.0
            if carrier.fare + penalty < least:
                best = kind
                least = carrier.fare + penalty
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
    volume = 0.0
    mate = i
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
    if other == i:
        return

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
    volume = 0.0
    mine = i
    while True:
        volume += s.steps[mine].volume
        theirs = other
        while True:
            if s.tasks[theirs].job == s.tasks[mine].job:
                return False
            if mine == i:  # so that theirs count once
                volume += s.steps[theirs].volume
            theirs = s.slots[theirs].mate
            if theirs == other:
                break
        mine = s.slots[mine].mate
        if mine == i:
            return cheapest(s, s.steps[i].lane, volume)[0] != NONE
