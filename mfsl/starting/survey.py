"""Reads the user's sheets, and guesses what each column is for from its header and its values."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Callable, Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

from mfsl.compiler.clock import SECONDS
from mfsl.compiler.tables import dates, headers
from mfsl.compiler.tables.cells import Measured, as_text, cell_at, text_at
from mfsl.compiler.tables.sheets import Sheet, read_sheet, sheet_names
from mfsl.compiler.tables.values import is_amount
from mfsl.starting.vocabulary import fit, is_closed, looks_like_header, says

_MOSTLY = 0.8
_SAMPLE = 500
"""A column is of a kind if this share of its first so many filled cells are."""


class Column:
    def __init__(self, sheet: Sheet, index: int) -> None:
        self.header = sheet.header[index]
        self._sheet = sheet
        self._index = index
        self.cells = [cell for _, cells in sheet.rows if (cell := cell_at(cells, index)) is not None]

    @cached_property
    def texts(self) -> list[str]:
        """One for each row."""
        return [text_at(cells, self._index) for _, cells in self._sheet.rows]

    @cached_property
    def values(self) -> list[str]:
        """The different ones."""
        return [text for text in dict.fromkeys(self.texts) if text]

    @cached_property
    def carried(self) -> list[str]:
        """For each row, with a blank cell as the one above it."""
        found = [""]
        for text in self.texts:
            found.append(text or found[-1])
        return found[1:]

    def _mostly(self, holds: Callable[[Any], object]) -> bool:
        sample = self.cells[:_SAMPLE]
        return bool(sample) and sum(map(bool, map(holds, sample))) >= _MOSTLY * len(sample)

    @cached_property
    def has_dates(self) -> bool:
        return self._mostly(lambda cell: isinstance(cell, dt.date) or _is_written_date(as_text(cell)))

    @cached_property
    def has_amounts(self) -> bool:
        return self._mostly(
            lambda cell: isinstance(cell, int | float | dt.timedelta | Measured) or is_amount(str(cell))
        )

    @cached_property
    def has_whole_numbers(self) -> bool:
        return self._mostly(lambda cell: re.fullmatch("[0-9]+([.,]0{1,2})?", as_text(cell)))

    @cached_property
    def has_own_units(self) -> bool:
        """As `1:30` and `90 min` have."""
        return self._mostly(_has_a_unit)


def _has_a_unit(cell: Any) -> bool:
    if isinstance(cell, Measured):
        return cell.unit in SECONDS
    return isinstance(cell, dt.timedelta) or bool(re.search("[0-9]:|[0-9] ?[a-z]", str(cell)))


def _is_written_date(text: str) -> bool:
    return dates.is_date(text) and len(re.findall("[0-9]+", text)) + text.isdecimal() > 1


_Test = Callable[[Column], bool]
_PURPOSES: dict[str, _Test] = {
    "release": lambda column: column.has_dates or column.has_amounts,
    "due": lambda column: column.has_dates or column.has_amounts,
    "deadline": lambda column: column.has_dates,
    "status": lambda column: not column.has_dates,
    "tardiness": lambda column: column.has_amounts,
    "quantity": lambda column: column.has_amounts,
    "step": lambda column: column.has_whole_numbers,
    "line": lambda column: column.has_whole_numbers,
    "customer": lambda column: not column.has_dates and not says(column.header, "name"),
    "into": lambda column: not column.has_dates,
    "machine": lambda column: not column.has_dates,
    "site": lambda column: not column.has_dates,
    "name": lambda column: not column.has_dates,
    "route": lambda column: not column.has_dates,
}
"""What the values must be like. A column goes to the first purpose that it fits best."""


class Survey:
    """One sheet. `found` has the column for each purpose, `rivals` those that fit as well, and `times` a step's."""

    def __init__(self, path: Path, sheet: Sheet) -> None:
        self.path = path
        self.sheet = sheet
        self.columns = [Column(sheet, index) for index, header in enumerate(sheet.header) if header]
        self.times = [column for column in self.columns if _is_a_time(column)]
        self.found: dict[str, Column] = {}
        self.rivals: dict[str, list[Column]] = {}
        for purpose, suits in _PURPOSES.items():
            free = [c for c in self.columns if c.cells and c not in (*self.times, *self.found.values()) and suits(c)]
            if best := max((fit(column.header, purpose) for column in free), default=0):
                self.found[purpose], *self.rivals[purpose] = (c for c in free if fit(c.header, purpose) == best)

    @property
    def title(self) -> str:
        return f'sheet "{self.sheet.name}" of {self.path.name}' if self.sheet.name else self.path.name

    def is_open(self, row: int) -> bool:
        """Rows count from 0."""
        return "status" not in self.found or not is_closed(self.found["status"].texts[row])

    @property
    def has_steps(self) -> bool:
        return bool(self.times and self.found.keys() & {"machine", "site"})


def _is_a_time(column: Column) -> bool:
    header = column.header
    is_named = any(says(header, word) for word in ("time", "setup")) or headers.understood(header).unit is not None
    is_other = any(says(header, word) for word in ("idle", "past", "due", "release", "tardiness", "cost", "code"))
    return is_named and not is_other and column.has_amounts


def surveys(path: Path, doubt: Callable[[str], None]) -> Iterator[Survey]:
    for name in sheet_names(path):
        yield Survey(path, read_sheet(path, name, None, looks_like_header, lambda text: doubt(f"{path.name}: {text}")))
