"""What a workbook's cell shows its user, from the text that is stored for it and its number format."""

from __future__ import annotations

import re
from datetime import datetime, time, timedelta
from functools import lru_cache
from typing import Any

from openpyxl.styles.numbers import is_date_format, is_timedelta_format
from openpyxl.utils.datetime import from_excel, from_ISO8601, to_excel

from mfsl.compiler.tables.cells import Unreadable
from mfsl.grammar.text import clean

_ESCAPED = re.compile("_x(00[01][0-9A-Fa-f]|005[Ff])_")
"""A control character, or the underscore that keeps text from being read as one."""
_LAST_YEAR_OF_DURATIONS = 1904
_is_date_format = lru_cache(is_date_format)


def shown_value(kind: str, text: str, number_format: str, epoch: datetime) -> Any:
    """`kind` is the cell's type as the file has it."""
    if kind == "e":
        return Unreadable(f"the cell holds the error {text}")
    if kind == "b":
        return text not in ("0", "false")
    if kind == "d":
        return _date_or_duration(from_ISO8601(text), number_format, epoch)
    if kind != "n":
        return clean(_ESCAPED.sub(lambda code: chr(int(code[1], 16)), text))
    number = int(text) if text.lstrip("-").isdecimal() else float(text)
    if _is_date_format(number_format):
        try:
            moment = from_excel(number, epoch, is_timedelta_format(number_format))
        except (OverflowError, ValueError):
            return Unreadable(f"the cell is formatted as a date, but {text} is none")
        return _date_or_duration(moment, number_format, epoch)
    if isinstance(number, int) and re.fullmatch("00+", number_format):
        return str(number).zfill(len(number_format))  # an order number shown with leading zeros
    return number


def _date_or_duration(value: Any, number_format: str, epoch: datetime) -> Any:
    """Excel stores both as days. The format tells which it is, and how much of it counts."""
    if not isinstance(value, datetime | time | timedelta):
        return value
    shown = re.sub(r'"[^"]*"|\[\$[^]]*\]', "", number_format.lower())
    if isinstance(value, datetime) and (re.search("[dy]|mmm", shown) or value.year > _LAST_YEAR_OF_DURATIONS):
        return value.date() if value.time() == time() and "h" not in shown else value
    return timedelta(seconds=round(86_400 * to_excel(value, epoch), 3 if "s.0" in shown else None))
