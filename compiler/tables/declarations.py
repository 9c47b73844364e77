"""Adds the rows of a file's tables to its declarations."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from mfsl.compiler.reader import Reader
from mfsl.compiler.tables.block import Block, Layout
from mfsl.compiler.tables.changeovers import changeovers
from mfsl.compiler.tables.jobs import jobs, steps
from mfsl.compiler.tables.routes import routes
from mfsl.compiler.tables.sources import Sources
from mfsl.compiler.tables.table import Table
from mfsl.compiler.tables.values import attributes, pair
from mfsl.grammar.diagnostics import InputError
from mfsl.grammar.syntax import TABLES, Attribute, Declaration

_Read = Callable[[Reader, Declaration, Sources], Iterator[Declaration]]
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
        return list(_READERS[declaration.keyword](reader, declaration, sources))
    except InputError as error:
        reader.findings.stop(error)


def _machines(reader: Reader, declaration: Declaration, sources: Sources) -> Iterator[Declaration]:
    """In a file that declares no factory, the column `in` does."""
    rows = list(Table(Block(reader, declaration, _MACHINES), sources).rows(_MACHINES.needed))
    if not any(found.keyword == "factory" for found in reader.tree.declarations):
        known = {found.name.text: found for found in reader.declared["factory"]}
        for site in (values["in"] for values in rows if "in" in values):
            known.setdefault(site.text, Declaration("factory", site.at, site))
        reader.declared["factory"] = list(known.values())
    for values in rows:
        name, label = values.pop("name"), values.pop("label", None)
        yield Declaration("machine", name.at, name, label, attributes(values))


def _lanes(reader: Reader, declaration: Declaration, sources: Sources) -> Iterator[Declaration]:
    """A row is one direction."""
    measure, other = ("distance", "time") if reader.tree.kind == "plant" else ("time", "cost")
    rules = ("spread",) if reader.tree.kind == "network" else ()
    layout = Layout(("from", "to", measure), (other, *rules), texts=("from", "to"), if_mapped=rules)
    table = Table(Block(reader, declaration, layout), sources)
    for values in table.rows(table.layout.needed):
        origin, destination = values.pop("from"), values.pop("to")
        yield Declaration("lane", origin.at, origin, pair(origin, destination), attributes(values))


def _orders(reader: Reader, declaration: Declaration, sources: Sources) -> Iterator[Declaration]:
    """A row has one product and its quantity, or else a column for each product."""
    keys = ("customer", "window")
    products = [found.name.text for found in reader.declared["product"]]
    products = [name for name in products if name.lower() not in (*keys, "product", "quantity")]
    layout = Layout(keys, ("product", "quantity", *products), (*keys, "product"))
    table = Table(Block(reader, declaration, layout), sources)
    by_line = {"product", "quantity"} <= table.columns.parts.keys()
    if not by_line and not table.columns.parts.keys() & set(products):
        reader.error(
            declaration.name.at, "the table needs columns 'product' and 'quantity', or a column for each product"
        )
        return
    orders: dict[tuple[str, str], Declaration] = {}
    for values in table.rows((*keys, "product", "quantity") if by_line else keys):
        customer, window = values["customer"], values["window"]
        order = Declaration("order", customer.at, customer, window)
        if by_line:
            order = orders.get((customer.text, window.text), order)
            line = Attribute(values["product"], values["quantity"])
            orders[customer.text, window.text] = order._replace(attributes=(*order.attributes, line))
        else:
            yield order._replace(attributes=attributes({key: values[key] for key in products if key in values}))
    yield from orders.values()


_READERS: dict[str, _Read] = {
    "machines": _machines,
    "changeovers": changeovers,
    "routes": routes,
    "lanes": _lanes,
    "jobs": jobs,
    "steps": steps,
    "orders": _orders,
}
