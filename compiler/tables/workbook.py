"""Reads the cells of an Excel workbook as its user sees them."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, time, timedelta
from typing import Any

import openpyxl
from openpyxl.utils.cell import range_boundaries
from openpyxl.utils.datetime import to_excel

from mfsl.compiler import limits
from mfsl.compiler.tables.cells import Row, Unreadable
from mfsl.grammar.diagnostics import InputError
from mfsl.grammar.text import clean

_FORMULA = re.compile(rb"<(?:\w+:)?f[ >]")
_SAVED_RESULT = re.compile(rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f [^<>]*/>)\s*<(?:\w+:)?v>(?!0?<)")
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+[0-9]+:[A-Z]+[0-9]+)"')
_ESCAPED_CONTROL = re.compile("_x(00[01][0-9A-Fa-f])_")


@contextmanager
def opened(data: bytes, file: str) -> Iterator[Workbook]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            if sum(entry.file_size for entry in archive.infolist()) > limits.UNPACKED_BYTES:
                raise InputError(
                    f"the workbook unpacks to more than the limit of {limits.UNPACKED_BYTES >> 20} MB", file
                )
            warnings.simplefilter("ignore")  # about styles and extensions that we do not read
            yield Workbook(data, archive)
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails anywhere in the zip, XML or openpyxl code
        raise InputError(f"this is not a readable .xlsx workbook ({error})", file) from None


class Workbook:
    """`shown` are the titles of the sheets that are not hidden."""

    def __init__(self, data: bytes, archive: zipfile.ZipFile) -> None:
        self._data, self._archive = data, archive
        self._book: Any = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        self.epoch: datetime = self._book.epoch
        self.titles: list[str] = [sheet.title for sheet in self._book.worksheets]
        self.shown = [title for title in self.titles if self._book[title].sheet_state == "visible"] or self.titles

    def glance(self, title: str) -> Iterator[Row]:
        """The rows with no care for formulas or merged cells, which is enough to find a header."""
        for number, row in enumerate(_all_rows(self._book[title]), 1):
            yield number, [self._value(cell) for cell in row]

    def rows(self, title: str) -> Iterator[Row]:
        sheet = self._book[title]
        xml = self._archive.read(sheet._worksheet_path)
        rows = self._with_formulas(title, xml) if _FORMULA.search(xml) else self.glance(title)
        return _with_merged_cells(rows, [found.decode() for found in _MERGED.findall(xml)])

    def _with_formulas(self, title: str, xml: bytes) -> Iterator[Row]:
        # Programs that write formulas cannot work them out. Some save a 0 for each, and ask Excel to recalculate.
        asks = re.search(rb'fullCalcOnLoad="(1|true)"', self._archive.read("xl/workbook.xml"))
        unsaved = (None, 0) if asks and not _SAVED_RESULT.search(xml) else (None,)
        reason = Unreadable("its formula has no saved result; open the workbook in Excel and save it")
        written = _all_rows(openpyxl.load_workbook(io.BytesIO(self._data), read_only=True)[title])
        for number, (row, sources) in enumerate(zip(_all_rows(self._book[title]), written, strict=False), 1):
            cells = []
            for cell, source in zip(row, sources, strict=False):
                is_blank_text = cell.value is None and cell.data_type in ("s", "str")
                lacks_result = source.data_type == "f" and _is_one_of(cell.value, unsaved) and not is_blank_text
                cells.append(reason if lacks_result else self._value(cell))
            yield number, cells

    def _value(self, cell: Any) -> Any:
        value = cell.value
        if cell.data_type == "e":
            return Unreadable(f"the cell holds the error {value}")
        if isinstance(value, str) and value.isascii() and value.isalnum():
            return value
        if isinstance(value, str):
            return clean(_ESCAPED_CONTROL.sub(lambda code: chr(int(code[1], 16)), value))
        if isinstance(value, datetime | time | timedelta):
            return self._date_or_duration(value, cell.number_format)
        if isinstance(value, int) and cell.has_style and re.fullmatch("00+", cell.number_format or ""):
            return str(value).zfill(len(cell.number_format))  # an order number shown with leading zeros
        return value

    def _date_or_duration(self, value: datetime | time | timedelta, number_format: str) -> Any:
        """Excel stores both as days. The format tells which it is, and how much of it counts."""
        shown = re.sub(r'"[^"]*"|\[\$[^]]*\]', "", number_format.lower())
        if isinstance(value, datetime) and (re.search("[dy]|mmm", shown) or value.year > 1904):
            return value.date() if value.time() == time() and "h" not in shown else value
        seconds = round(86_400 * to_excel(value, self.epoch), 3 if "s.0" in shown else None)
        return timedelta(seconds=seconds)


def _is_one_of(value: Any, placeholders: tuple[int | None, ...]) -> bool:
    """A placeholder 0 in a cell that is formatted as a date or a duration reads as midnight."""
    return (0 if value in (time(), timedelta()) else value) in placeholders


def _all_rows(sheet: Any) -> Any:
    sheet.reset_dimensions()  # exporters often state a wrong size, and rows past it would be lost
    return sheet.iter_rows()


def _with_merged_cells(rows: Iterator[Row], ranges: list[str]) -> Iterator[Row]:
    """A merged cell counts in each of its rows that has anything else."""
    ends: dict[int, list[tuple[int, int]]] = {}
    for left, top, _, bottom in map(range_boundaries, ranges):
        assert left and top and bottom
        ends.setdefault(top, []).append((left - 1, bottom))
    held: dict[int, tuple[Any, int]] = {}
    for number, cells in rows:
        if held and any(cell is not None for cell in cells):
            held = {column: entry for column, entry in held.items() if entry[1] >= number}
            for column, (value, _) in held.items():
                cells += [None] * (column + 1 - len(cells))
                cells[column] = value
        for column, bottom in ends.get(number, ()):
            if bottom > number and column < len(cells):
                held[column] = cells[column], bottom
        yield number, cells
