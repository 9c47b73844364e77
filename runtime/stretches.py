"""For kernels: arithmetic on a machine's usable stretches, from `k`, the first that is not over, to `last`."""

from __future__ import annotations

from mfsl.runtime.jit import Rows, inline

_HAIR = 1e-9
"""Times that differ by less are the same."""


@inline
def worked_by_end(stretches: Rows, k: int) -> float:
    return float(stretches[k].worked + stretches[k].high - stretches[k].low)


@inline
def first_room(stretches: Rows, k: int, last: int, start: float, time: float, pauses: bool) -> tuple[float, float]:
    """The first start from `start` on for a step that spans no down time, and its end."""
    for here in range(k, last):
        stretch = stretches[here]
        begin = max(start, stretch.low)
        if begin + time <= stretch.high + _HAIR:
            return begin, begin + time

        if pauses and begin < stretch.high - _HAIR:
            goal = stretch.worked + begin - stretch.low + time
            ends_in = here + 1
            while ends_in < last and worked_by_end(stretches, ends_in) < goal - _HAIR:
                ends_in += 1
            if stretches[ends_in].stops == stretch.stops:
                return begin, stretches[ends_in].low + goal - stretches[ends_in].worked

    begin = max(start, stretches[last].low)
    return begin, begin + time


@inline
def after_working(stretches: Rows, k: int, last: int, since: float, time: float) -> float:
    """When `time` has been worked from `since` on, with a pause for whatever comes between."""
    goal = stretches[k].worked + max(0.0, since - stretches[k].low) + time
    while k < last and worked_by_end(stretches, k) < goal - _HAIR:
        k += 1
    return float(stretches[k].low + goal - stretches[k].worked)
