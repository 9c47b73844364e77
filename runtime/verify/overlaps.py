"""Finds what runs at the same time, on a line or on a plant's unit."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Protocol, TypeVar

from mfsl.runtime.resolved.tolerance import less


class Interval(Protocol):
    @property
    def start(self) -> float: ...
    @property
    def end(self) -> float: ...


T = TypeVar("T", bound=Interval)


def overlaps(intervals: Iterable[T]) -> Iterator[tuple[T, T]]:
    """Each interval that overlaps an earlier one, with that one in front."""
    ends_last: T | None = None
    for interval in sorted(intervals, key=lambda interval: interval.start + interval.end):
        if ends_last and less(interval.start, ends_last.end) and less(ends_last.start, interval.end):
            yield ends_last, interval
        if ends_last is None or interval.end > ends_last.end:
            ends_last = interval
