"""Words for things that depend on each other in a circle."""

from __future__ import annotations

from collections.abc import Iterable

_MOST_LISTED = 12


def listed_circle(names: Iterable[str], verb: str) -> str:
    """The first of the `names` is the last too."""
    circle = [f"'{name}'" for name in names]
    if len(circle) > _MOST_LISTED:
        circle[_MOST_LISTED - 2 : -1] = [f"{len(circle) - _MOST_LISTED + 1:,} more"]
    return f" {verb} ".join(circle)
