"""The cells of a table, as they come from a file."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

Row = tuple[int, list[Any]]
"""A row's number and its cells. An empty cell is None."""


class Unreadable(NamedTuple):
    """A cell that holds no value that can be read, with the reason."""

    reason: str


def as_text(cell: Any) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    text = str(cell)
    is_guarded = text.startswith('="') and re.fullmatch(r'="[^"]*"', text)  # how exports keep leading zeros
    return text[2:-1] if is_guarded else text


def cell_at(cells: list[Any], column: int) -> Any:
    """A row ends at its last filled cell."""
    return cells[column] if column < len(cells) else None


def text_at(cells: list[Any], column: int) -> str:
    return "" if (cell := cell_at(cells, column)) is None else as_text(cell)
