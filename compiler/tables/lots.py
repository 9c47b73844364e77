"""Lot sizes as ERP systems write them: in two columns, and with 0 for no limit."""

from __future__ import annotations

from typing import Any

from mfsl.compiler import limits
from mfsl.compiler.reader import Reader
from mfsl.grammar.syntax import Quantity, Range
from mfsl.grammar.value_kinds import Number

LOT_COLUMNS = dict.fromkeys(("min_lot", "max_lot"), Number(help="units"))
"""Together they stand for `lot`."""


def with_lot_sizes(reader: Reader, row: dict[str, Any]) -> dict[str, Any]:
    """The row with `lot` and `multiple` as they would be typed."""
    row = {key: value for key, value in row.items() if not (key in ("lot", "multiple", *LOT_COLUMNS) and _is_0(value))}
    smallest = row.pop("min_lot", None)
    largest = row.pop("max_lot", None)
    if given := smallest or largest:
        if "lot" in row:
            reader.error(given.at, "this row has its 'lot' already; give either that, or the smallest and the largest")
        row["lot"] = Range(smallest or Quantity(0.0, given.at), largest or Quantity(0.0, given.at), given.at)

    lot = row.get("lot")
    if isinstance(lot, Range) and isinstance(lot.high, Quantity) and _is_no_limit(lot.high):
        row["lot"] = lot._replace(high=lot.high._replace(value=limits.MAGNITUDE))
    return row


def _is_0(value: object) -> bool:
    return isinstance(value, Quantity) and value.value == 0


def _is_no_limit(largest: Quantity) -> bool:
    """Some systems fill the field with nines."""
    return largest.value == 0 or largest.value > limits.MAGNITUDE
