"""A table's columns as syntax values, so that its rows get the same checks as typed declarations."""

from __future__ import annotations

import datetime as dt
import re
import unicodedata
from collections.abc import Collection, Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

from mfsl.compiler.reader import Reader, table_path
from mfsl.compiler.tables import dates, numbers
from mfsl.compiler.tables.sheets import Unreadable, heading, read_sheet
from mfsl.grammar import syntax
from mfsl.grammar.diagnostics import Cell, Diagnostic, InputError, suggestion
from mfsl.grammar.syntax import Declaration, Name, Quantity, Value

_OPTIONS = ("sheet", "dates", "decimal", "encoding")
_MARKS = {"point": ".", "comma": ","}
_TERM = re.compile(
    rf"[$€£]? ?({numbers.NUMBER.pattern}) ?[$€£]?\s*(?:({'|'.join(syntax.TIME_UNITS)})\b)?\s*(?:(?:per\s+|/)(\w+))?",
    re.IGNORECASE,
)
_HOURS = re.compile(r"([0-9]+):([0-5][0-9])(?::([0-5][0-9]))?")
_EXCEL_DAYS = range(36_526, 73_051)
"""What Excel stores for the dates of the years 2000 to 2099."""


class Table:
    """`columns` maps each attribute that the table has to its position."""

    def __init__(
        self,
        reader: Reader,
        declaration: Declaration,
        folder: Path,
        needed: Collection[str],
        optional: Collection[str],
        aliases: dict[str, str] | None = None,
    ) -> None:
        self.reader = reader
        keys = {key.lower(): key for key in (*needed, *optional)}
        block = reader.block(declaration.attributes, f"a table of {declaration.keyword}", (*keys, *_OPTIONS))
        given = {key: value for key, value in block.items() if isinstance(value, Name)}
        self.order = self._option(given.get("dates"), dates.ORDERS)
        self.mark = _MARKS.get(self._option(given.get("decimal"), _MARKS) or "")
        wanted = {key: given[low].text if low in given else key for low, key in keys.items()}
        headings = {heading(text) for text in (*wanted.values(), *(aliases or {}).values())}
        path = table_path(folder, declaration)
        if not path.is_file():
            hint = suggestion(path.name, [near.name for near in path.parent.glob("*")] if path.parent.is_dir() else [])
            raise InputError([declaration.name.at.diagnostic("error", f"there is no file '{path}'{hint}")])
        sheet, encoding = (given[key].text if key in given else None for key in ("sheet", "encoding"))
        fix = ', or name its encoding in the block, as in { encoding "cp1251" }'
        self.sheet = read_sheet(
            path,
            sheet,
            encoding,
            lambda row: len(headings.intersection(row)),
            lambda doubt: reader.warn(declaration.name.at, doubt + fix),
        )
        self.columns: dict[str, int] = {}
        found = [heading(text) for text in self.sheet.header]
        for key, text in wanted.items():
            alias = (aliases or {}).get(key)
            if alias in found and heading(text) not in found and key.lower() not in given:
                text = str(alias)
            if found.count(heading(text)) > 1:
                raise self._header_error(f'two columns are headed "{text}"; rename one')
            if heading(text) in found:
                self.columns[key] = found.index(heading(text))
            elif key in needed or key.lower() in given:
                have = ", ".join(f'"{text}"' for text in self.sheet.header if text)
                fix = suggestion(text, self.sheet.header) or f'; name it in the block, as in {{ {key} "Its header" }}'
                raise self._header_error(
                    f"there is no column \"{text}\" for '{key}' (the columns are {have[:300]}){fix}"
                )
        self._warn_of_near_misses([key for key in optional if key not in self.columns])
        self._styles: dict[int, tuple[str | None, str | None]] = {}

    def _option(self, given: Name | None, choices: Collection[str]) -> str | None:
        if given and given.text.lower() not in choices:
            self.reader.error(given.at, f"expected {' or '.join(choices)}, found '{given.text}'")
        return given.text.lower() if given and given.text.lower() in choices else None

    def _header_error(self, message: str) -> InputError:
        where = f'sheet "{self.sheet.name}", ' * bool(self.sheet.name) + f"row {self.sheet.header_row}"
        return InputError([Diagnostic("error", f"{where}: {message}", self.sheet.file, self.sheet.header_row, 1)])

    def _warn_of_near_misses(self, absent: list[str]) -> None:
        for column, text in enumerate(self.sheet.header):
            for key in absent if column not in self.columns.values() else ():
                if key in re.findall(r"\w+", heading(text)) or (key, heading(text)) == ("quantity", "qty"):
                    message = (
                        f"this column is ignored; if it is '{key}', add {{ {key} \"{text}\" }} to the table's block"
                    )
                    self.reader.warn(self.place(self.sheet.header_row, column), message)

    def place(self, row: int, column: int) -> Cell:
        header = self.sheet.header[column] if column < len(self.sheet.header) else ""
        return Cell(self.sheet.file, self.sheet.name, row, column + 1, header)

    def rows(
        self, names: Collection[str], needed: Collection[str], points: Collection[str] = ()
    ) -> Iterator[dict[str, Any]]:
        """Each row's filled cells by attribute. `names` are read as text, and `points` may be dates.

        A row with a fault is reported and left out.
        """
        for row, cells in self.sheet.rows:
            errors, values = self.reader.findings.errors, {}
            if len(cells) > len(self.sheet.header) and self.sheet.delimiter:
                fix = f"a cell with '{self.sheet.delimiter}' in it needs quotes"
                self.reader.error(self.place(row, len(cells) - 1), f"the row has more cells than the header; {fix}")
                continue
            for key, column in self.columns.items():
                cell, at = cells[column] if column < len(cells) else None, self.place(row, column)
                try:
                    if isinstance(cell, Unreadable):
                        raise ValueError(cell.reason)
                    if cell is not None:
                        values[key] = Name(_text(cell), at) if key in names else self._value(cell, at, key in points)
                    elif key in needed:
                        raise ValueError(
                            f"the cell is empty, but every row needs its '{key}'; fill it in, or remove the row"
                        )
                except ValueError as error:
                    self.reader.error(at, str(error))
            if errors == self.reader.findings.errors:
                yield values

    def _texts(self, columns: Collection[int]) -> list[str]:
        return [
            cells[c] for _, cells in self.sheet.rows for c in columns if c < len(cells) and isinstance(cells[c], str)
        ]

    @cached_property
    def _table_marks(self) -> set[str]:
        columns = [column for key, column in self.columns.items() if key not in ("name", "route", "from", "to")]
        return numbers.decimal_marks(text for text in self._texts(columns) if not dates.is_date(text))

    @cached_property
    def _timed_columns(self) -> set[int]:
        """Exports give bare dates a time of 00:00, so that counts as a time only beside other times."""
        cells = (pair for _, row in self.sheet.rows for pair in enumerate(row))
        return {column for column, cell in cells if isinstance(cell, dt.datetime) and cell.time() != dt.time()}

    def _style(self, column: int) -> tuple[str | None, str | None]:
        """The decimal mark and the order of dates that the block declares, or that the column proves."""
        if column not in self._styles:
            texts = self._texts([column])
            marks = numbers.decimal_marks(text for text in texts if not dates.is_date(text)) or self._table_marks
            orders = dates.field_orders(texts)
            if len(orders) > 1 and not self.order:
                self.reader.error(
                    self.place(self.sheet.header_row, column), "the column mixes day-first and month-first dates"
                )
            self._styles[column] = self.mark or _only(marks), self.order or _only(orders)
        return self._styles[column]

    def _value(self, cell: Any, at: Cell, is_point: bool) -> Value:
        if isinstance(cell, dt.datetime):
            cell = (cell + dt.timedelta(milliseconds=500)).replace(microsecond=0)
            return syntax.Moment(cell, at.column - 1 in self._timed_columns, at)
        if isinstance(cell, dt.date):
            return syntax.Moment(dt.datetime.combine(cell, dt.time()), False, at)
        if isinstance(cell, dt.timedelta):
            return Quantity(round(cell.total_seconds()) / 60, at, "min")
        if isinstance(cell, int | float) and not isinstance(cell, bool):
            return self._bare(float(cell), at, is_point)
        text = unicodedata.normalize("NFKC", str(cell))
        mark, order = self._style(at.column - 1)
        if is_point and dates.is_date(text) and (self.reader.clock or not text.isdecimal()):
            return syntax.Moment(*dates.date(text, order), at)
        if not is_point and (hours := _HOURS.fullmatch(text)):
            return Quantity(60 * int(hours[1]) + int(hours[2]) + int(hours[3] or 0) / 60, at, "min")
        terms = []
        for part in re.split(r"(?<![0-9][eE])\+", text.removeprefix("+")):
            term = _TERM.fullmatch(part.strip())
            if term is None:
                raise ValueError(f"'{text}' is not a number{' or a date' * is_point}")
            unit, per = syntax.TIME_UNITS.get((term[2] or "").lower()), Name(term[3], at) if term[3] else None
            # Plain programs write 1.250 in a comma-separated file; only its own evidence overrules that.
            plain = "." if mark is None and self.sheet.delimiter == "," and "," not in term[1] else None
            proved = numbers.readings(term[1]) if mark and not self.mark else {mark: 0.0}
            terms.append(Quantity(numbers.number(term[1], (mark if mark in proved else None) or plain), at, unit, per))
        if len(terms) == 1 and not (terms[0].unit or terms[0].per):
            return self._bare(terms[0].value, at, is_point)
        return terms[0] if len(terms) == 1 else syntax.Amount(tuple(terms), at)

    def _bare(self, value: float, at: Cell, is_point: bool) -> Quantity:
        clock = self.reader.clock
        if is_point and clock and _EXCEL_DAYS.start <= value < _EXCEL_DAYS.stop:
            day = dt.datetime(1899, 12, 30) + dt.timedelta(days=value)
            if abs((day - clock.start).days) < 730:
                raise ValueError(
                    f"{value:g} could be Excel's number for {day:%Y-%m-%d}, or {value:g} {clock.unit}; "
                    f"format the column as dates, or write '{value:g} {clock.unit}'"
                )
        return Quantity(value, at)


def _only(choices: set[str]) -> str | None:
    return next(iter(choices)) if len(choices) == 1 else None


def _text(cell: Any) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    text = str(cell)
    return text[2:-1] if re.fullmatch(r'="[^"]*"', text) else text  # how exports keep leading zeros
