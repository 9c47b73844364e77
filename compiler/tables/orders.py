"""Turns the rows of a plant's `orders` table into declarations."""

from __future__ import annotations

from collections.abc import Iterator

from mfsl.compiler.reader import Reader
from mfsl.compiler.tables.block import Block
from mfsl.compiler.tables.layout import TEXT, Layout
from mfsl.compiler.tables.sources import Sources
from mfsl.compiler.tables.table import Table
from mfsl.compiler.tables.values import attributes
from mfsl.grammar.syntax import Attribute, Declaration
from mfsl.grammar.value_kinds import Number

_ORDER_KEYS = ("customer", "window")


def _products(reader: Reader) -> list[str]:
    """Those that can head a column."""
    names = (found.name.text for found in reader.declared["product"])
    return [name for name in names if name.lower() not in (*_ORDER_KEYS, "product", "quantity")]


def orders_layout(reader: Reader) -> Layout:
    quantities = dict.fromkeys(("quantity", *_products(reader)), Number(help="units"))
    return Layout(needed=dict.fromkeys(_ORDER_KEYS, TEXT), optional={"product": TEXT, **quantities})


def orders(block: Block, sources: Sources) -> Iterator[Declaration]:
    """A row has one product and its quantity, or else a column for each product."""
    reader = block.reader
    table = Table(block, sources)
    products = _products(block.reader)
    by_line = {"product", "quantity"} <= table.columns.parts.keys()
    if not by_line and not table.columns.parts.keys() & set(products):
        reader.error(
            block.declaration.name.at, "the table needs columns 'product' and 'quantity', or a column for each product"
        )
        return
    by_key: dict[tuple[str, str], Declaration] = {}
    for values in table.rows((*_ORDER_KEYS, "product", "quantity") if by_line else _ORDER_KEYS):
        customer = values["customer"]
        window = values["window"]
        order = Declaration("order", customer.at, name=customer, value=window)
        if by_line:
            order = by_key.get((customer.text, window.text), order)
            line = Attribute(values["product"], values["quantity"])
            by_key[customer.text, window.text] = order._replace(attributes=(*order.attributes, line))
        else:
            quantities = {key: values[key] for key in products if key in values}
            yield order._replace(attributes=attributes(quantities, block.layout))
    yield from by_key.values()
