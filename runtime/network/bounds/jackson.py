"""Jackson's preemptive rule: the best schedule of one line, if work may be interrupted."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple


class Piece(NamedTuple):
    """Work that can start at its `head`, takes its `time`, and is followed by its `tail` elsewhere."""

    head: float
    time: float
    tail: float


class End(NamedTuple):
    """When a piece is done, and its tail."""

    time: float
    tail: float


def preemptive_ends(pieces: Iterable[Piece]) -> Iterator[End]:
    """The line always works on the piece with the longest tail, of those that can start. The ends come in turn."""
    coming = sorted(pieces, reverse=True)  # the next is the last
    waiting: list[tuple[float, float]] = []  # a heap of each piece's tail, negated, and its time left
    now = -math.inf

    while coming or waiting:
        if not waiting:
            now = max(now, coming[-1].head)
        while coming and coming[-1].head <= now:
            piece = coming.pop()
            heapq.heappush(waiting, (-piece.tail, piece.time))

        negated_tail, left = heapq.heappop(waiting)
        next_head = coming[-1].head if coming else math.inf
        if now + left > next_head:
            heapq.heappush(waiting, (negated_tail, left - (next_head - now)))
            now = next_head
        else:
            now += left
            yield End(time=now, tail=-negated_tail)
