"""Which task waits for which, whatever the plan. `lags.py` adds what follows from a schedule."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple


class Link(NamedTuple):
    """`target` starts after `source` ends, if both are on routes that are taken.

    If it `carries` the source's output, the target also waits for that one's shipment to arrive. If it `is_tied`,
    it has a greatest lag too, at some of the source's options.
    """

    source: int
    target: int
    carries: bool
    is_tied: bool = False


class Links:
    """`into` and `out_of` go by task. A source always has a lower number than its target. Some are `tied`."""

    def __init__(self, tasks: int, links: Iterable[Link]) -> None:
        self.into: list[list[Link]] = [[] for _ in range(tasks)]
        self.out_of: list[list[Link]] = [[] for _ in range(tasks)]
        self.tied: list[Link] = []
        for link in links:
            if link.is_tied:
                self.tied.append(link)
            self.into[link.target].append(link)
            self.out_of[link.source].append(link)
