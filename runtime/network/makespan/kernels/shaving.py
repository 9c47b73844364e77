"""Supposes that a task lies at one end of its window, or takes one mode, and rules that out if a window empties."""

from __future__ import annotations

import numpy as np

from mfsl.runtime.jit import all_rows, copy_rows, inline, kernel, part
from mfsl.runtime.network.makespan.kernels.windows import NONE, Windows, enqueue, narrow, raise_to

_MOST_SHAVED = 4
"""The shares that come off one end in a row add up to no more. Each is of what is left, so they would never end."""


@part
def _is_possible(shop: Windows, i: int, head: float, tail: float, mode: int) -> bool:
    """Suppose that task `i` has this window and this mode, and then take that back."""
    tasks = shop.tally[0].tasks
    copy_rows(shop.saved, 0, shop.windows, 0, tasks)

    window = shop.windows[i]
    window.head = head
    window.tail = tail
    window.mode = mode
    if mode != NONE:
        window.time = shop.modes[mode].time
    enqueue(shop, i)
    is_possible = narrow(shop)

    copy_rows(shop.windows, 0, shop.saved, 0, tasks)
    return is_possible


@inline
def _shave_end(shop: Windows, i: int, share: float, is_tail: bool) -> bool:
    """Take this `share` off one end of the task's slack, if it cannot lie there. Returns whether it did."""
    tally = shop.tally[0]
    window = shop.windows[i]
    slack = tally.horizon - window.head - window.time - window.tail
    if window.mode == NONE or slack <= tally.noise / share:
        return False

    piece = share * slack
    if tally.grain:
        piece = np.floor(piece / tally.grain) * tally.grain

    # To hold the task within that piece at one end, the other end takes the rest of the slack.
    head = window.head
    tail = window.tail
    if is_tail:
        head += slack - piece
    else:
        tail += slack - piece
    if _is_possible(shop, i, head, tail, window.mode):
        return False

    present = window.tail if is_tail else window.head
    raise_to(shop, i, present + piece + tally.grain, is_tail)
    tally.gain += piece + tally.grain
    return True


@inline
def _shave(shop: Windows, i: int, share: float) -> bool:
    """The modes of task `i`, and then each end of its window. False if a window empties."""
    window = shop.windows[i]
    if window.mode == NONE:
        for mode in range(shop.tasks[i].first_mode, shop.tasks[i].end_mode):
            if not shop.is_ruled_out[mode] and not _is_possible(shop, i, window.head, window.tail, mode):
                shop.is_ruled_out[mode] = True
                shop.tally[0].gain += shop.modes[mode].time

    enqueue(shop, i)
    if not narrow(shop):
        return False

    for is_tail in (False, True):
        for _ in range(int(_MOST_SHAVED / share)):
            if not _shave_end(shop, i, share, is_tail):
                break
            if not narrow(shop):
                return False
    return True


@kernel
def shave(arrays: Windows, first: int, share: float, work: int) -> int:
    """Shave tasks from `first` on until so much `work` is done, and return the next; or NONE if a window empties.

    With a `share` of 0, only draw what follows from the horizon.
    """
    shop = all_rows(arrays)
    tally = shop.tally[0]
    if not share:
        for i in range(tally.tasks):
            enqueue(shop, i)
        return tally.tasks if narrow(shop) else NONE

    enough = tally.work + work
    while first < tally.tasks and tally.work < enough:
        if not _shave(shop, first, share):
            return NONE
        first += 1
    return first
