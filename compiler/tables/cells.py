"""The cells of a table, as they come from a file."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

Row = tuple[int, list[Any]]
"""A row's number and its cells. An empty cell is None."""
_EXACT_UNDER = 2**53
_SCIENTIFIC = re.compile(r"[0-9](?:[.,][0-9]+)?E\+[1-9][0-9]")
"""As a spreadsheet saves a long number in a CSV file."""


class Unreadable(NamedTuple):
    """A cell that holds no value that can be read, with the reason."""

    reason: str


class Measured(NamedTuple):
    """A number whose format shows its `unit`, or what it is `per`. They count as a header's do, and go before those."""

    number: float
    unit: str | None
    per: str | None


class Rounded(float):
    """A whole number that is too large for the type that held it to tell it from its neighbours."""


def has_lost_digits(cell: Any) -> bool:
    """Whether two long numbers, such as those of two orders, may have become this one."""
    if isinstance(cell, str):
        return "E+" in cell and bool(_SCIENTIFIC.fullmatch(cell))
    return isinstance(cell, Rounded) or (isinstance(cell, float) and abs(cell) >= _EXACT_UNDER)


def as_text(cell: Any) -> str:
    if isinstance(cell, Measured):
        return as_text(cell.number)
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
