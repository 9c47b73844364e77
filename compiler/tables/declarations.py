"""Adds the rows of a file's tables to its declarations."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

from mfsl.compiler.reader import Reader
from mfsl.compiler.tables.block import Block, Layout
from mfsl.compiler.tables.changeovers import CHANGEOVERS, changeovers
from mfsl.compiler.tables.jobs import jobs, jobs_layout, steps, steps_layout
from mfsl.compiler.tables.routes import routes, routes_layout
from mfsl.compiler.tables.sources import Sources
from mfsl.compiler.tables.table import Table
from mfsl.compiler.tables.values import attributes, pair
from mfsl.grammar.diagnostics import Findings, InputError, Source, Span
from mfsl.grammar.syntax import TABLES, Attribute, Declaration, Name, Tree

_ORDER_KEYS = ("customer", "window")
_MACHINES = Layout(
    needed=("name",),
    optional=("in", "label", "lines", "down", "calendar", "set_for", "spread"),
    texts=("name", "in", "label", "calendar", "set_for"),
    aliases={"name": "machine", "in": "factory"},
)


def add_tables(reader: Reader, sources: Sources) -> None:
    """Rows stand where their table does among the typed declarations. Jobs that are only in `steps` come last."""
    errors_before = reader.findings.errors
    for plural in (plural for plural in TABLES if reader.declared[plural]):
        if plural in ("jobs", "steps") and reader.findings.errors > errors_before:
            reader.findings.close()  # every job that uses a row that was left out would be an error too
        if plural == "steps":
            for declaration in reader.declared[plural]:
                reader.declared["job"] += _rows(reader, declaration, sources)
            continue
        merged: list[Declaration] = []
        for declaration in reader.tree.declarations:
            if declaration.keyword == plural:
                merged += _rows(reader, declaration, sources)
            elif declaration.keyword == plural[:-1]:
                merged.append(declaration)
        reader.declared[plural[:-1]] = merged
    # A row of jobs that was left out has no echoes, so the checks go on and can report on the other rows.
    has_other_jobs = reader.declared["jobs"] and reader.declared["job"]
    if reader.findings.errors > errors_before and not has_other_jobs:
        reader.findings.close()


def _rows(reader: Reader, declaration: Declaration, sources: Sources) -> list[Declaration]:
    try:
        layout, read = _FORMS[declaration.keyword]
        return list(read(Block(reader, declaration, layout(reader)), sources))
    except InputError as error:
        reader.findings.stop(error)


def columns_of(kind: str, keyword: str) -> list[str]:
    """What the block of such a table can map, in any file of this kind."""
    reader = Reader(Tree(kind, Name("", Span(Source("", ""), 0, 0)), ()), Findings())
    layout = _FORMS[keyword].layout(reader)
    return list(dict.fromkeys([*layout.keys, *layout.aliases.values()]))


def _machines(block: Block, sources: Sources) -> Iterator[Declaration]:
    """In a file that declares no factory, the column `in` does."""
    reader, rows = block.reader, list(Table(block, sources).rows(_MACHINES.needed))
    if not any(found.keyword == "factory" for found in reader.tree.declarations):
        known = {found.name.text: found for found in reader.declared["factory"]}
        for site in (values["in"] for values in rows if "in" in values):
            known.setdefault(site.text, Declaration("factory", site.at, site))
        reader.declared["factory"] = list(known.values())
    for values in rows:
        name, label = values.pop("name"), values.pop("label", None)
        yield Declaration("machine", name.at, name, label, attributes(values))


def _lanes_layout(reader: Reader) -> Layout:
    measure, other = ("distance", "time") if reader.tree.kind == "plant" else ("time", "cost")
    rules = ("spread",) if reader.tree.kind == "network" else ()
    return Layout(("from", "to", measure), (other, *rules), texts=("from", "to"), if_mapped=rules)


def _lanes(block: Block, sources: Sources) -> Iterator[Declaration]:
    """A row is one direction."""
    for values in Table(block, sources).rows(block.layout.needed):
        origin, destination = values.pop("from"), values.pop("to")
        yield Declaration("lane", origin.at, origin, pair(origin, destination), attributes(values))


def _products(reader: Reader) -> list[str]:
    """Those that can head a column."""
    names = (found.name.text for found in reader.declared["product"])
    return [name for name in names if name.lower() not in (*_ORDER_KEYS, "product", "quantity")]


def _orders_layout(reader: Reader) -> Layout:
    return Layout(_ORDER_KEYS, ("product", "quantity", *_products(reader)), texts=(*_ORDER_KEYS, "product"))


def _orders(block: Block, sources: Sources) -> Iterator[Declaration]:
    """A row has one product and its quantity, or else a column for each product."""
    reader, table, products = block.reader, Table(block, sources), _products(block.reader)
    by_line = {"product", "quantity"} <= table.columns.parts.keys()
    if not by_line and not table.columns.parts.keys() & set(products):
        reader.error(
            block.declaration.name.at, "the table needs columns 'product' and 'quantity', or a column for each product"
        )
        return
    orders: dict[tuple[str, str], Declaration] = {}
    for values in table.rows((*_ORDER_KEYS, "product", "quantity") if by_line else _ORDER_KEYS):
        customer, window = values["customer"], values["window"]
        order = Declaration("order", customer.at, customer, window)
        if by_line:
            order = orders.get((customer.text, window.text), order)
            line = Attribute(values["product"], values["quantity"])
            orders[customer.text, window.text] = order._replace(attributes=(*order.attributes, line))
        else:
            yield order._replace(attributes=attributes({key: values[key] for key in products if key in values}))
    yield from orders.values()


class _Form(NamedTuple):
    layout: Callable[[Reader], Layout]
    read: Callable[[Block, Sources], Iterator[Declaration]]


_FORMS = {
    "machines": _Form(lambda _: _MACHINES, _machines),
    "changeovers": _Form(lambda _: CHANGEOVERS, changeovers),
    "routes": _Form(routes_layout, routes),
    "lanes": _Form(_lanes_layout, _lanes),
    "jobs": _Form(jobs_layout, jobs),
    "steps": _Form(steps_layout, steps),
    "orders": _Form(_orders_layout, _orders),
}
