"""Guesses the mappings in a table's block."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from mfsl.compiler.clock import SECONDS
from mfsl.compiler.tables import dates, headers, numbers
from mfsl.grammar.diagnostics import InputError
from mfsl.starting.survey import Column, Survey
from mfsl.starting.vocabulary import is_closed, says

USUAL_UNIT = "min"


class Guess(NamedTuple):
    """A line of the file, with what is unsure about it."""

    text: str
    doubt: str = ""


def quoted(text: str) -> str:
    if '"' in text or "\n" in text:
        raise InputError(f"a .mfs file cannot name {text!r}; take the quote or the line break out of it")
    return f'"{text}"'


def mapping(key: str, *columns: Column, doubt: str = "") -> Guess:
    return Guess(f"{key} {' + '.join(quoted(column.header) for column in columns)}", doubt)


def by_header(sheet: Survey, *purposes: str, key: str = "") -> Iterator[Guess]:
    for purpose in (purpose for purpose in purposes if purpose in sheet.found):
        rivals = " or ".join(quoted(column.header) for column in sheet.rivals[purpose])
        yield mapping(key or purpose, sheet.found[purpose], doubt=f"it could also be {rivals}" if rivals else "")


def time_unit(sheet: Survey, column: Column) -> str | None:
    """From its header, or from a column beside it that holds one unit of time."""
    if (unit := headers.understood(column.header).unit) in SECONDS:
        return unit
    spoken = {headers.understood(f"time {word}").unit for word in headers.words(column.header)}
    if len(spoken := spoken & SECONDS.keys()) == 1:
        return spoken.pop()
    for other in sheet.columns[sheet.columns.index(column) + 1 :]:
        if len(other.values) == 1 and (unit := headers.understood(f"time {other.values[0]}").unit) in SECONDS:
            return unit
    return None


def times(sheet: Survey, *, has_quantity: bool, is_routing: bool) -> Guess:
    """One set-up time and one other, of those that the table has."""
    setups = [column for column in sheet.times if says(column.header, "setup")]
    others = sorted((c for c in sheet.times if c not in setups), key=lambda column: says(column.header, "total"))
    per_unit = [column for column in others if headers.understood(column.header).per == "unit"]
    fixed = setups or [column for column in others if per_unit and column not in per_unit]
    fixed = [column for column in fixed if not says(column.header, "total")]
    read = [*fixed[:1], *(per_unit or others)[:1]]
    terms = []
    doubts = []
    for column in read:
        header = quoted(column.header)
        unit = time_unit(sheet, column)
        if not (unit or column.has_own_units):
            doubts.append(f"{header} is taken to be in minutes")
        if _has_mixed_units(sheet):
            doubts.append("a column of units differs from row to row, and is not read; write each unit in its cell")
        is_each = column not in fixed and (column in per_unit or says(column.header, "each"))
        if column not in fixed and not is_each and has_quantity and not says(column.header, "total"):
            is_each = is_routing or says(column.header, "run")
            doubts.append(f"{header} is taken to be for {'each unit' if is_each else 'the whole order'}")
        words = [header, unit or ("" if column.has_own_units else USUAL_UNIT), "per unit" if is_each else ""]
        terms.append(" ".join(filter(None, words)))
    if unread := [quoted(column.header) for column in sheet.times if column not in read]:
        doubts.append(f"{' and '.join(unread)} may be part of the time too")
    return Guess(f"time {' + '.join(terms)}", "; ".join(dict.fromkeys(doubts)))


def _has_mixed_units(sheet: Survey) -> bool:
    def units(column: Column) -> set[str | None]:
        return {headers.understood(f"time {value}").unit for value in column.values[:10]}

    return any(len(found := units(column)) > 1 and None not in found for column in sheet.columns)


def open_rows(sheet: Survey) -> Iterator[Guess]:
    """Leaves out the orders that are done."""
    if column := sheet.found.get("status"):
        closed = [value for value in column.values if is_closed(value)]
        kept = ", ".join(quoted(value) for value in column.values[:12] if value not in closed)
        doubt = f"rows with {kept} in {quoted(column.header)} are planned"
        yield without(column, closed, doubt) if closed else Guess("", doubt)


def without(column: Column, values: list[str], doubt: str) -> Guess:
    return Guess(f"where {quoted(column.header)} != {', '.join(map(quoted, values))}", doubt)


def date_order(sheet: Survey) -> tuple[str, bool]:
    """The order of day and month in the sheet's dates, and whether each column proves it."""
    columns = [sheet.found[key] for key in ("due", "release", "deadline") if key in sheet.found]
    texts = [text for column in columns for text in column.cells if isinstance(text, str)]
    proved = dates.field_orders(texts)
    is_american = sheet.sheet.delimiter != ";" and any("/" in text for text in texts)
    is_english = all(headers.words(column.header)[:1] not in (["fecha"], ["date"], ["echeance"]) for column in columns)
    order = next(iter(proved)) if len(proved) == 1 else "mdy" if is_american and is_english else "dmy"
    return order, len(proved) == 1 or not any(map(_could_be_two_dates, texts))


def _could_be_two_dates(text: str) -> bool:
    try:
        return dates.date(text, "dmy") != dates.date(text, "mdy")
    except ValueError:
        return False


def open_moments(sheet: Survey, key: str) -> list[dt.datetime]:
    """The dates in a column, in the rows that are not closed."""
    if key not in sheet.found or not sheet.found[key].has_dates:
        return []
    found = []
    order = date_order(sheet)[0]
    for text in (text for row, text in enumerate(sheet.found[key].texts) if text and sheet.is_open(row)):
        with suppress(ValueError):  # the check of the draft names that cell
            found.append(dates.date(text, order)[0])
    return found


def styles(sheet: Survey) -> Iterator[Guess]:
    """The order of dates and the decimal mark, where the cells could be read in two ways."""
    order, is_proved = date_order(sheet)
    written = [text for key in ("due", "release", "deadline") if key in sheet.found for text in sheet.found[key].values]
    if any(map(_could_be_two_dates, written)):
        example = "day first" if order == "dmy" else "month first"
        yield Guess(f"dates {order}", "" if is_proved else f"dates are taken to have the {example}")
    amounts = [*sheet.times, *(sheet.found[key] for key in ("quantity", "tardiness") if key in sheet.found)]
    texts = [cell for column in amounts for cell in column.cells if isinstance(cell, str)]
    unclear = next((text for text in texts if len(set(numbers.readings(text).values())) > 1), None)
    if unclear and not numbers.decimal_marks(texts):
        mark = "comma" if sheet.sheet.delimiter == ";" else "point"
        value = numbers.readings(unclear)["," if mark == "comma" else "."]
        yield Guess(f"decimal {mark}", f"{unclear} is taken to be {value:g}")
