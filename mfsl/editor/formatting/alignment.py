"""Aligns rows of cells in columns."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from mfsl.grammar.diagnostics import width

_MOST_PADDING = 24
"""With a wider gap, a row is harder to follow than it would be with no columns."""


class Cell(NamedTuple):
    """Cells with one `key` share a column, and begin at least so many `spaces` after the one before."""

    key: Hashable
    text: str
    spaces: int


Row = Sequence[Cell]


def joined(row: Row) -> str:
    return "".join(" " * cell.spaces + cell.text for cell in row).lstrip(" ")


def aligned(rows: Sequence[Row]) -> list[str] | None:
    """None if their keys come in different orders, or a gap would be too wide."""
    keys = _common_order(rows)
    if keys is None:
        return None
    widths = dict.fromkeys(keys, 0)
    for row in rows:
        for cell, following in pairwise(row):
            widths[cell.key] = max(widths[cell.key], width(cell.text) + following.spaces)
    starts = dict(zip(keys, accumulate(widths.values(), initial=0), strict=False))
    lines = []
    for row in rows:
        gaps = [starts[cell.key] - starts[last.key] - width(last.text) for last, cell in pairwise(row)]
        if row and (starts[row[0].key] or max(gaps, default=0) > _MOST_PADDING):
            return None
        lines.append("".join(" " * gap + cell.text for gap, cell in zip([0, *gaps], row, strict=False)))
    return lines


def _common_order(rows: Sequence[Row]) -> list[Hashable] | None:
    """A key that is new goes straight after the one before it in its row."""
    order: list[Hashable] = []
    for keys in dict.fromkeys(tuple(cell.key for cell in row) for row in rows):
        position = 0
        for key in keys:
            if key not in order:
                order.insert(position, key)
            elif order.index(key) < position:
                return None
            position = order.index(key) + 1
    return order
