"""Which task waits for which, whatever the plan. `lags.py` adds what follows from a schedule."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from mfsl.compiler.network.work import Task


class Link(NamedTuple):
    """`target` starts after `source` ends, if both are on routes that are taken.

    If it `carries` the source's output, the target also waits for that one's shipment to arrive.
    """

    source: int
    target: int
    carries: bool


class Links:
    """`into` and `out_of` go by task. A source always has a lower number than its target."""

    def __init__(self, tasks: Sequence[Task]) -> None:
        self.into: list[list[Link]] = [[] for _ in tasks]
        self.out_of: list[list[Link]] = [[] for _ in tasks]
        for i, task in enumerate(tasks):
            if not task.first:
                self._add(Link(task.previous, i, carries=True))
            for arrival in task.awaited:
                self._add(Link(arrival, i, carries=False))

    def _add(self, link: Link) -> None:
        self.into[link.target].append(link)
        self.out_of[link.source].append(link)
