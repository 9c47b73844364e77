"""Reads a pandas or Polars frame, or a list of dicts, as the sheet that it would be in a file."""

from __future__ import annotations

import datetime as dt
from collections.abc import Mapping, Sequence
from numbers import Integral, Number
from typing import Any

from mfsl.compiler.tables.cells import Unreadable
from mfsl.compiler.tables.sheets import Sheet, filled, header_of
from mfsl.grammar.diagnostics import InputError, suggestion
from mfsl.grammar.text import clean


def read_frame(frame: Any, file: str, sheet: str | None) -> Sheet:
    """A dict of frames stands for a workbook. Rows are numbered as in a file, whose first row is the header."""
    if isinstance(frame, Mapping):
        if sheet not in frame:
            fault = "the block names no sheet" if sheet is None else f'it has no "{sheet}"{suggestion(sheet, frame)}'
            raise InputError(f"a dict in place of a file holds a frame for each sheet, but {fault}", file)
        frame = frame[sheet]
    titles, rows = _records(frame, file) if isinstance(frame, Sequence) else _frame(frame, file)
    numbered = ((number, [_cell(value) for value in row]) for number, row in enumerate(rows, 2))
    return Sheet(file, sheet or "", "", 1, header_of(titles), list(filled(numbered, file)))


def _records(records: Sequence[Any], file: str) -> tuple[list[Any], list[Sequence[Any]]]:
    if not all(isinstance(record, Mapping) for record in records):
        raise _not_a_table(records, file)
    if not records:
        raise InputError("the table is empty", file)
    titles = list(dict.fromkeys(key for record in records for key in record))
    return titles, [[record.get(title) for title in titles] for record in records]


def _frame(native: Any, file: str) -> tuple[list[Any], list[Sequence[Any]]]:
    import narwhals

    is_pandas = narwhals.dependencies.is_pandas_dataframe(native)
    if is_pandas and any(name is not None and name not in native.columns for name in native.index.names):
        native = native.reset_index()
    try:
        frame = narwhals.from_native(native, eager_only=True)
    except TypeError:
        raise _not_a_table(native, file) from None
    except ValueError as error:
        raise InputError(" ".join(str(error).split()), file) from None
    columns = []
    for column in frame.iter_columns():
        pairs = zip(column.to_list(), column.is_null().to_list(), strict=True)
        values = [None if is_missing else value for value, is_missing in pairs]
        if column.dtype == narwhals.Float32:  # whose 0.1 is 0.10000000149 as a float
            values = [value and float(f"{value:.7g}") for value in values]
        columns.append(_as_dates(values) if is_pandas and column.dtype == narwhals.Datetime else values)
    return list(frame.columns), list(zip(*columns, strict=True))


def _as_dates(moments: list[Any]) -> list[Any]:
    """pandas has no type for a bare date, and itself writes a column of midnights as dates."""
    if all(moment is None or (moment.time() == dt.time() and not moment.tzinfo) for moment in moments):
        return [moment and moment.date() for moment in moments]
    return moments


def _not_a_table(given: Any, file: str) -> InputError:
    takes = "a pandas or Polars DataFrame, or a list of dicts"
    return InputError(f"in place of a file, give {takes}; this is a {type(given).__name__}", file)


def _cell(value: Any) -> Any:
    if value is None or isinstance(value, str):
        return value and clean(str(value))
    if type(value).__name__ in ("NAType", "NaTType") or (isinstance(value, Number) and value != value):
        return None
    if isinstance(value, dt.datetime):
        if value.tzinfo:
            return Unreadable(f"'{value}' has a time zone, but times here are local; take the zone out")
        return dt.datetime.combine(value.date(), value.time())
    if isinstance(value, dt.time):
        return dt.datetime.combine(dt.date.min, value) - dt.datetime.min
    if isinstance(value, bool | dt.date | dt.timedelta):
        return value
    if isinstance(value, Integral):
        return int(value)
    try:
        return float(value)
    except (TypeError, ValueError):
        return Unreadable(f"the cell holds a {type(value).__name__}, and not a number, a date or text")
