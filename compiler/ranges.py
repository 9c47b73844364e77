"""Takes ranges of time out of others."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable
from operator import itemgetter

from mfsl.compiler.shop import Range, joined

_SLIVER = 1e-12
"""A range that is shorter than this share of its end is what rounding has left between two that touch."""


def without(ranges: Iterable[Range], cuts: Iterable[Range]) -> tuple[Range, ...]:
    """In order, and joined where they touch."""
    taken = joined(list(cuts))
    left = []
    for low, high in joined(list(ranges)):
        index = bisect_right(taken, low, key=itemgetter(1))
        while index < len(taken) and taken[index][0] < high:
            left.append((low, taken[index][0]))
            low = taken[index][1]
            index += 1
        left.append((low, high))
    return tuple((low, high) for low, high in left if high - low > _SLIVER * abs(high))
