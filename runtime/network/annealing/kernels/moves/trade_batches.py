"""Offer the batch of one shipment to another first, which matters where batches are counted."""

from __future__ import annotations

from mfsl.runtime.jit import below, part
from mfsl.runtime.network.annealing.kernels.journal import touch
from mfsl.runtime.network.annealing.kernels.shipping import book, cheapest, rebook
from mfsl.runtime.network.annealing.kernels.state import NONE, State


@part
def trade_batches(s: State, i: int) -> bool:
    tally = s.tally[0]
    other = s.loads[below(tally, tally.loads)]
    if s.slots[i].kind == NONE:
        return False

    volume = s.steps[i].volume
    mate = s.slots[i].mate
    while mate != i:
        volume += s.steps[mate].volume
        mate = s.slots[mate].mate

    touch(s, i)
    book(s, i, NONE)
    if s.slots[other].active and s.slots[other].kind != NONE:
        rebook(s, other)
    book(s, i, cheapest(s, s.steps[i].lane, volume)[0])
    return True
