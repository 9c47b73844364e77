"""Turns the rows of `items`, `bills`, `stocks`, `supplies` and `demands` tables into declarations."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from typing import Any

from mfsl.compiler.reader import Reader
from mfsl.compiler.tables import headers, slips
from mfsl.compiler.tables.block import Block
from mfsl.compiler.tables.jobs import declare_customers
from mfsl.compiler.tables.layout import TEXT, Layout, layout_of
from mfsl.compiler.tables.lots import LOT_COLUMNS, with_lot_sizes
from mfsl.compiler.tables.sources import Sources
from mfsl.compiler.tables.table import Table
from mfsl.compiler.tables.values import attributes
from mfsl.compiler.values import each
from mfsl.grammar.attributes import KEYWORDS
from mfsl.grammar.diagnostics import Cell
from mfsl.grammar.syntax import Attribute, Declaration, Name, Need, Quantity, Several
from mfsl.grammar.value_kinds import Number

_COUNT = r"[-−]?[0-9]*[.,]?[0-9]+"
_COMPONENT = re.compile(
    rf'\s*(?:(?P<count>{_COUNT})(?: ?[x×*])? +(?=[^\s,;]))?(?:"(?P<quoted>[^"]*)"\s*|(?P<name>[^,;\n]*))(?:[,;\n]|$)'
)
"""One entry of a cell such as `4 leg, 0.5 "oak, planed"; cushion`."""
_STILL_OPEN = {
    "delivered": "so all of 'quantity' counts as still open; that should be the column with what is left to deliver",
    "open quantity": "but 'quantity' should be what is left to deliver; if this is that, map it in the table's block",
}


def items_layout(reader: Reader) -> Layout:
    """Beside a column `item`, one headed `name` is a description."""
    caveats = {"safety stock": "so the plan keeps no safety stock; a demand can stand for one"}
    if not (reader.declared["stocks"] or reader.declared["stock"]):
        caveats["on hand"] = "so nothing is in stock; read this table a second time, with 'stocks from'"
    own = Layout(
        needed={"item": TEXT},
        optional={"label": TEXT, **LOT_COLUMNS},
        aliases={"item": "name"},
        spellings={"at": "site", "lot": "fixed lot"},
        caveats=caveats,
    )
    return _titled(layout_of(reader, "items", own), "items")


def bills_layout(reader: Reader) -> Layout:
    own = Layout(
        needed={"item": TEXT, "uses": TEXT},
        optional={"quantity": Number(help="units")},
        parent="item",
        spellings={"item": "parent item", "quantity": "usage"},
        caveats={
            "base quantity": "so 'quantity' is taken to be for one unit of the item",
            "scrap": "so nothing is added for scrap; if it matters, put it into 'quantity'",
        },
    )
    return _titled(own, "bills")


def stocks_layout(reader: Reader) -> Layout:
    """Other sheets have all its columns too, so `at` must not decide between them."""
    own = Layout(needed={"item": TEXT}, spellings={"at": "site", "quantity": "stock level"})
    return _titled(replace(layout_of(reader, "stocks", own), untelling=("at", "factory")), "stocks")


def supplies_layout(reader: Reader) -> Layout:
    own = Layout(
        needed={"name": TEXT},
        aliases={"name": "supply"},
        spellings={"name": "order line", "at": "site"},
        caveats=_STILL_OPEN,
    )
    return _titled(layout_of(reader, "supplies", own), "supplies")


def demands_layout(reader: Reader) -> Layout:
    """Most lists of orders have a priority, which means nothing to a file that declares none."""
    own = Layout(
        needed={"name": TEXT}, aliases={"name": "demand"}, spellings={"name": "order line"}, caveats=_STILL_OPEN
    )
    layout = layout_of(reader, "demands", own)
    return _titled(replace(layout, if_mapped=() if reader.declared["priority"] else ("priority",)), "demands")


def _titled(layout: Layout, table: str) -> Layout:
    return replace(layout, sheet_titles=(table, KEYWORDS[table].declares))


def items(block: Block, sources: Sources) -> Iterator[Declaration]:
    reader = block.reader
    table = Table(block, sources)
    _warn_if_named_by_description(table)
    rows = list(table.rows(block.layout.needed))
    slips.no_name(reader, [row["item"] for row in rows], "an item")
    known = {row["item"].text for row in rows} | {found.name.text for found in reader.declared["item"]}
    for row in rows:
        name = row.pop("item")
        label = row.pop("label", None)
        if "uses" in row:
            row["uses"] = Several(tuple(_components(table, row["uses"], known)), row["uses"].at)
        yield Declaration("item", name.at, name, label, attributes(with_lot_sizes(reader, row), block.layout))


def _warn_if_named_by_description(table: Table) -> None:
    columns = table.columns
    header = table.sheet.header
    if not columns.block.mapped.keys() & {"item", "name"} and not headers.may_be(header[columns.first("item")], "item"):
        for column in [column for column in columns.ignored if headers.may_be(header[column], "item")][:1]:
            columns.offer(column, "item")


def _components(table: Table, cell: Name, known: Collection[str]) -> Iterator[Need]:
    """An item that is `known` keeps its name whole, though it be `10 mm bolt`."""
    at = cell.at
    assert isinstance(at, Cell)
    if cell.text in known:
        yield Need(None, cell, at)
        return

    for entry in _COMPONENT.finditer(cell.text):
        count = entry["count"]
        name = (entry["quoted"] or entry["name"] or "").strip()
        if (whole := entry[0].strip(",; \n")) in known:
            yield Need(None, Name(whole, at), at)
        elif name:
            yield Need(_count(table, count, at) if count else None, Name(name, at), at)


def _count(table: Table, text: str, at: Cell) -> Quantity | None:
    """In `1001,2 leg` the comma may part two items."""
    try:
        if "," in text and not (text.startswith("0,") or table.values.mark):
            fix = "put a space after it, or add 'decimal comma' or 'decimal point' to the table's block"
            raise ValueError(f"the comma in '{text}' could part two items, or be within a number; {fix}")
        count = table.values.of(text, at, is_point=False)
    except ValueError as error:
        table.reader.error(at, str(error))
        return None
    assert isinstance(count, Quantity)
    return count


def bills(block: Block, sources: Sources) -> Iterator[Declaration]:
    """Each row is an item that uses one other."""
    table = Table(block, sources)
    rows = list(table.rows(block.layout.needed))
    slips.blank_quantities(table, rows, "uses")
    for row in rows:
        item = row["item"]
        component = row["uses"]
        units = row.get("quantity")
        if isinstance(units, Quantity) and units.value == 0:
            block.reader.warn(units.at, f"'{item.text}' uses none of '{component.text}', so this row is left out")
            continue
        uses = Attribute(Name("uses", component.at), Need(units, component, component.at))
        yield Declaration("item", item.at, item, attributes=(uses,))


def stocks(block: Block, sources: Sources) -> Iterator[Declaration]:
    rows = list(Table(block, sources).rows(block.layout.needed))
    slips.no_name(block.reader, [row["item"] for row in rows], "an item")
    for row in rows:
        item = row.pop("item")
        yield Declaration("stock", item.at, item, attributes=attributes(row, block.layout))


def supplies(block: Block, sources: Sources) -> Iterator[Declaration]:
    table = Table(block, sources)
    return _order_lines(table, list(table.rows(block.layout.needed)), "supply")


def demands(block: Block, sources: Sources) -> Iterator[Declaration]:
    table = Table(block, sources)
    rows = list(table.rows(block.layout.needed))
    slips.blank_quantities(table, rows, "name")
    slips.one_of_each(table)
    slips.due_at_midnight(table, rows, "demands")
    declare_customers(block.reader, rows)
    return _order_lines(table, rows, "demand")


def _order_lines(table: Table, rows: list[dict[str, Any]], keyword: str) -> Iterator[Declaration]:
    for row in () if slips.repeated_names(table, rows, keyword) else rows:
        name = row.pop("name")
        yield Declaration(keyword, name.at, name, attributes=attributes(row, table.layout))


def items_named(declared: Mapping[str, list[Declaration]]) -> Iterator[Name]:
    """Every place at which an item is named, and first those that declare one."""
    for keyword in ("item", "bill", "stock"):
        yield from (found.name for found in declared.get(keyword, ()))
    for keyword in ("item", "bill", "supply", "demand", "job"):
        for key, value in (attribute for found in declared.get(keyword, ()) for attribute in found.attributes):
            if key.text.lower() == "uses":
                yield from (need.resource for need in each(value) if isinstance(need, Need))
            elif key.text.lower() == "item" and isinstance(value, Name):
                yield value
