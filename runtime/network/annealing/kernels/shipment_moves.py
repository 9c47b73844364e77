"""The moves of loads between shipments. Each edits the plan, or returns False if it does not apply."""

from __future__ import annotations

from mfsl.runtime.jit import below, part, uniform
from mfsl.runtime.network.annealing.kernels.boarding import lane_mate
from mfsl.runtime.network.annealing.kernels.placing import postpone, repair
from mfsl.runtime.network.annealing.kernels.shipping import book, can_join, cheapest, join, leave, rebook
from mfsl.runtime.network.annealing.kernels.state import NONE, State, touch

_ALONE, _JOIN, _TRADE = 0.2, 0.6, 0.75
"""Up to which draw a regrouping ships a load alone, has it join another, and trades two. Past that, shipments merge."""


@part
def regroup(s: State, i: int, may_reorder: bool) -> bool:
    """Ship a load alone or with another; or merge two shipments; or trade loads between them."""
    tally = s.tally[0]
    choice = uniform(tally)
    if choice < _ALONE and s.slots[i].mate != i:
        leave(s, i)
        rebook(s, i)
        return True
    other = lane_mate(s, i)
    if other == NONE:
        return False
    left = s.slots[i].mate
    if choice < _TRADE:
        leave(s, i)
    theirs = s.slots[other].mate
    trade = _JOIN < choice < _TRADE and left != i and theirs != other
    if trade:
        leave(s, other)
        if not can_join(s, other, left):
            return False
        join(s, other, left)
    partner = theirs if trade else other
    if not can_join(s, i, partner):
        return False
    join(s, i, partner)
    if not may_reorder or uniform(tally) < 0.3:
        return postpone(s, i) and (not trade or postpone(s, other))
    if uniform(tally) < 0.5:
        return repair(s, i, True) and repair(s, other, True)
    return repair(s, s.tasks[i].successor, False) and repair(s, s.tasks[other].successor, False)


@part
def trade_batches(s: State, i: int) -> bool:
    """Offer the batch of one shipment to another first, which matters where they are counted."""
    tally, lane, held = s.tally[0], s.steps[i].lane, s.slots[i].kind
    other = s.loads[below(tally, tally.loads)]
    if held == NONE:
        return False
    volume, mate = s.steps[i].volume, s.slots[i].mate
    while mate != i:
        volume += s.steps[mate].volume
        mate = s.slots[mate].mate
    touch(s, i)
    book(s, i, NONE)
    if s.slots[other].active and s.slots[other].kind != NONE:
        rebook(s, other)
    book(s, i, cheapest(s, lane, volume)[0])
    return True
