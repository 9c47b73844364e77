"""Reads a pandas or Polars frame, or a list of dicts, as the sheet that it would be in a file."""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Mapping, Sequence
from decimal import Decimal
from numbers import Integral, Number
from typing import Any

import numpy as np

from mfsl.compiler.tables.cells import Rounded, Unreadable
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
    return Sheet(
        file=file,
        name=sheet or "",
        delimiter="",
        header_row=1,
        header=header_of(titles),
        rows=list(filled(numbered, file)),
    )


def _records(records: Sequence[Any], file: str) -> tuple[list[Any], list[Sequence[Any]]]:
    if not all(isinstance(record, Mapping) for record in records):
        raise _not_a_table(records, file)
    if not records:
        raise InputError("the table is empty", file)
    titles = list(dict.fromkeys(key for record in records for key in record))
    return titles, [[record.get(title) for title in titles] for record in records]


def _frame(native: Any, file: str) -> tuple[list[Any], list[Sequence[Any]]]:
    import narwhals

    if narwhals.dependencies.is_pandas_dataframe(native):
        columns = _pandas_columns(native)
    else:
        try:
            frame = narwhals.from_native(native, eager_only=True)
        except TypeError:
            raise _not_a_table(native, file) from None
        except ValueError as error:
            raise InputError(" ".join(str(error).split()), file) from None
        columns = [(column.name, column.to_native()) for column in frame.iter_columns()]
    return [title for title, _ in columns], list(zip(*(_values(series) for _, series in columns), strict=True))


def _pandas_columns(frame: Any) -> list[tuple[Any, Any]]:
    """With each named level of its index that is not a column already. Two may have one title."""
    levels = [
        (title, frame.index.get_level_values(level).to_series())
        for level, title in enumerate(frame.index.names)
        if title is not None and title not in frame.columns
    ]
    return [*levels, *frame.items()]


def _values(series: Any) -> list[Any]:
    """A column that its library cannot convert is a fault only where it is used."""
    import narwhals

    polars = narwhals.dependencies.get_polars()
    failures = (Exception, polars.exceptions.PanicException) if polars else (Exception,)
    try:
        column = narwhals.from_native(series, series_only=True)
        pairs = zip(column.to_list(), column.is_null().to_list(), strict=True)
        values = [None if is_missing else value for value, is_missing in pairs]
        if column.dtype == narwhals.Float32:
            return [value and np.float32(value) for value in values]
        if column.dtype == narwhals.Datetime and narwhals.dependencies.is_pandas_series(series):
            return _as_dates(values)
    except failures as error:
        return [Unreadable(f"the column cannot be read ({error})")] * len(series)
    return values


def _as_dates(moments: list[Any]) -> list[Any]:
    """pandas has no type for a bare date, and itself writes a column of midnights as dates."""
    if all(moment is None or (moment.time() == dt.time() and not moment.tzinfo) for moment in moments):
        return [moment and moment.date() for moment in moments]
    return moments


def _not_a_table(given: Any, file: str) -> InputError:
    takes = "a pandas or Polars DataFrame, or a list of dicts"
    return InputError(f"in place of a file, give {takes}; this is a {type(given).__name__}", file)


def _cell(value: Any) -> Any:
    """It never raises, since the column may be one that is not used."""
    try:
        return _plain(value)
    except (ArithmeticError, NotImplementedError, TypeError, ValueError):
        return Unreadable(f"the cell holds a {type(value).__name__} that is not a number, a date or text")


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic):
        value = _from_numpy(value)
    if isinstance(value, bytes):
        value = value.decode()
    if value is None or isinstance(value, str):
        return value and clean(str(value))
    if type(value).__name__ in ("NAType", "NaTType") or (isinstance(value, Number) and value != value):
        return None

    if isinstance(value, dt.datetime | dt.time) and value.tzinfo:
        return Unreadable(f"'{value}' has a time zone, but times here are local; take the zone out")
    if isinstance(value, dt.datetime):
        return dt.datetime.combine(value.date(), value.time())
    if isinstance(value, dt.time):
        return dt.datetime.combine(dt.date.min, value) - dt.datetime.min
    if isinstance(value, bool | dt.date | dt.timedelta | Rounded | Unreadable):
        return value
    return _number(value)


def _number(value: Any) -> int | float | Decimal:
    """With all its digits, since it may be a name."""
    if isinstance(value, Integral):
        return int(value)
    number = float(value)
    if not isinstance(value, Decimal) or not math.isfinite(number):
        return number
    if value == int(value):
        return int(value)
    return number if Decimal(repr(number)) == value else value


def _from_numpy(value: np.generic) -> Any:
    if isinstance(value, np.timedelta64 | np.datetime64):
        return None if np.isnat(value) else _numpy_time(value)
    if not isinstance(value, np.float32 | np.float16):
        return value.item()
    limits = np.finfo(value.dtype)
    number = float(value)
    if number.is_integer():
        return Rounded(number) if abs(number) >= 2 ** (limits.nmant + 1) else number
    return float(f"{number:.{limits.precision + 1}g}")  # or 0.1 would be 0.10000000149


def _numpy_time(value: np.timedelta64 | np.datetime64) -> Any:
    """NumPy gives a bare count for what Python has no type for, such as nanoseconds or months."""
    unit = np.datetime_data(value.dtype)[0]
    if unit in ("ns", "ps", "fs", "as"):
        value = value.astype(f"{value.dtype.kind}8[us]")
    time = value.item()
    if not isinstance(time, dt.date | dt.timedelta):
        return Unreadable(f"'{value}' is neither a date nor a duration of a known length")
    return time
