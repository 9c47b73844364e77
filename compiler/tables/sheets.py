"""Reads the cells of a CSV file or an Excel sheet, and finds its header row."""

from __future__ import annotations

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable
from datetime import datetime, time
from pathlib import Path
from typing import Any, NamedTuple

from mfsl.compiler import limits
from mfsl.grammar.diagnostics import Diagnostic, InputError, suggestion
from mfsl.grammar.text import clean, decode, read_bytes

_DELIMITERS = ",;\t|"
_HEADER_ROWS = 50
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"

Score = Callable[[list[str]], int]
Row = tuple[int, list[Any]]
"""A row's number and its cells. An empty cell is None."""


class Unreadable(NamedTuple):
    """A cell that holds no value that can be read, with the reason."""

    reason: str


class Sheet(NamedTuple):
    """`delimiter` is empty for a workbook. `rows` are those under the header that are not empty."""

    file: str
    name: str
    delimiter: str
    header_row: int
    header: list[str]
    rows: list[Row]


def heading(text: str) -> str:
    """A header as it is compared: in any case, with stray spaces or underscores."""
    return " ".join(text.replace("_", " ").split()).casefold()


def read_sheet(
    path: Path, sheet: str | None, encoding: str | None, score: Score, doubt: Callable[[str], None]
) -> Sheet:
    """`score` says how much a row looks like the header. It also picks the delimiter, and an unnamed sheet."""
    data, file = read_bytes(path, limits.FILE_BYTES), str(path)
    if data.startswith(_OLD_EXCEL):
        raise InputError("this is an old .xls workbook, or one with a password; save it as .xlsx or CSV", file)
    if data.startswith(b"PK\x03\x04") or path.suffix.lower() in (".xlsx", ".xlsm"):
        return _read_workbook(data, file, sheet, score)
    if sheet is not None:
        raise InputError("a CSV file has no sheets; leave 'sheet' out", file)
    return _read_csv(decode(data, file, encoding, doubt), file, score)


def _find_header(rows: Iterable[Row], score: Score) -> tuple[tuple[int, int], int]:
    """The best score among the first rows, with that row's width, and its position."""
    scored = [
        ((score([heading(str(cell or "")) for cell in cells]), len(cells)), -position)
        for position, (_, cells) in zip(range(_HEADER_ROWS), rows, strict=False)
    ]
    best = max(scored, key=lambda entry: (entry[0][0], entry[1] if entry[0][0] else entry[0][1]), default=((0, 0), 0))
    return best[0], -best[1]


def _sheet(file: str, name: str, delimiter: str, rows: list[Row], score: Score) -> Sheet:
    if not rows:
        raise InputError("the table is empty", file)
    position = _find_header(rows, score)[1]
    number, cells = rows[position]
    return Sheet(
        file, name, delimiter, number, [" ".join(str(cell or "").split()) for cell in cells], rows[position + 1 :]
    )


def _filled(numbered: Iterable[Row], file: str) -> Iterable[Row]:
    count = 0
    for number, cells in numbered:
        cells = [cell.strip() or None if isinstance(cell, str) else cell for cell in cells]
        while cells and cells[-1] is None:
            cells.pop()
        count += bool(cells)
        if count > limits.TABLE_ROWS + _HEADER_ROWS or len(cells) > limits.TABLE_COLUMNS:
            size = f"{limits.TABLE_ROWS:,} rows and {limits.TABLE_COLUMNS:,} columns"
            raise InputError([Diagnostic("error", f"the table is over the limit of {size}", file, number, 1)])
        if cells:
            yield number, cells


def _read_csv(text: str, file: str, score: Score) -> Sheet:
    def records(delimiter: str, strict: bool) -> Iterable[Row]:
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=strict)
        line = 1
        try:
            for cells in reader:
                yield line, list(cells)
                line = reader.line_num + 1
        except csv.Error:
            if strict:
                message = (
                    f"row {line}: a quote is not closed, or text follows a closing quote; double a quote inside a cell"
                )
                raise InputError([Diagnostic("error", message, file, line, 1)]) from None

    declared = re.match(r'"?sep=(.)', text, re.IGNORECASE)
    delimiter = declared[1] if declared else max(_DELIMITERS, key=lambda d: _find_header(records(d, False), score)[0])
    # Spaces after a closing quote are harmless, but the strict reader would refuse them.
    text = re.sub(rf'(?m)" +(?={re.escape(delimiter)}|$)', '"', text)
    sheet = _sheet(file, "", delimiter, list(_filled(records(delimiter, True), file)), score)
    # Columns with no heading are still columns, as far as the header row has delimiters for them.
    width = next(len(cells) for number, cells in records(delimiter, True) if number == sheet.header_row)
    return sheet._replace(header=sheet.header + [""] * (width - len(sheet.header)))


def _read_workbook(data: bytes, file: str, name: str | None, score: Score) -> Sheet:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > limits.UNPACKED_BYTES:
                raise InputError(
                    f"the workbook unpacks to more than the limit of {limits.UNPACKED_BYTES >> 20} MB", file
                )
            has_formulas = any(
                re.search(rb"<(\w+:)?f[ >]", archive.read(n)) for n in archive.namelist() if "worksheets/" in n
            )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions that we do not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = {sheet.title: sheet for sheet in book.worksheets}
            if name is None:
                shown = [title for title in sheets if sheets[title].sheet_state == "visible"] or list(sheets)
                scores = {title: _find_header(_filled(_cells(sheets[title]), file), score)[0][0] for title in shown}
                title, *rivals = (title for title in shown if scores[title] == max(scores.values()))
                if rivals and scores[title]:
                    both = f'sheets "{title}" and "{rivals[0]}" both have these columns'
                    raise InputError(f'{both}; choose one, as in {{ sheet "{title}" }}', file)
            elif not (
                title := next(
                    (title for title in [name, *sheets] if title in sheets and heading(title) == heading(name)), ""
                )
            ):
                raise InputError(
                    f'there is no sheet "{name}"; it has {", ".join(sheets)}{suggestion(name, sheets)}', file
                )
            formulas = openpyxl.load_workbook(io.BytesIO(data), read_only=True)[title] if has_formulas else None
            return _sheet(file, title, "", list(_filled(_cells(sheets[title], formulas), file)), score)
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails anywhere in the zip, XML or openpyxl code
        raise InputError(f"this is not a readable .xlsx workbook ({error})", file) from None


def _cells(sheet: Any, formulas: Any = None) -> Iterable[Row]:
    sheet.reset_dimensions()  # exporters often state a wrong size, and rows past it would be lost
    if formulas is not None:
        formulas.reset_dimensions()
    written = formulas.iter_rows() if formulas is not None else None
    for number, row in enumerate(sheet.iter_rows(), 1):
        sources = next(written) if written else row
        yield number, [_value(cell, source) for cell, source in zip(row, sources, strict=False)]


def _value(cell: Any, source: Any) -> Any:
    value = cell.value
    if value is None and source.data_type == "f" and cell.data_type not in ("s", "str"):
        return Unreadable("its formula has no saved result; open the workbook in Excel and save it")
    if cell.data_type == "e":
        return Unreadable(f"the cell holds the error {value}")
    if isinstance(value, datetime) and value.time() == time() and "h" not in cell.number_format.lower():
        return value.date()
    if isinstance(value, int) and re.fullmatch("00+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))  # an order number shown with leading zeros
    return clean(value) if isinstance(value, str) else value
