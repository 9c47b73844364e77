"""Turns the rows of `jobs`, `routes`, `lanes` and `orders` tables into declarations."""

from __future__ import annotations

import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from mfsl.compiler.reader import Reader
from mfsl.compiler.tables import slips
from mfsl.compiler.tables.table import Layout, Table
from mfsl.grammar import syntax
from mfsl.grammar.diagnostics import InputError
from mfsl.grammar.syntax import Attribute, Declaration, Name

_JOBS = Layout(
    needed=("name", "route"),
    optional=("quantity", "release", "due", "tardiness"),
    texts=("name", "route"),
    aliases={"name": "job"},
    amounts=("tardiness",),
)
_ROUTES = Layout(
    needed=("name", "factory", "time"),
    optional=("step", "volume", "holding"),
    texts=("name", "factory"),
    aliases={"name": "route"},
    amounts=("time", "volume", "holding"),
)


def add_tables(reader: Reader, folder: Path) -> None:
    """Add every table's rows to the reader's declarations, where the table stands among the typed ones."""
    errors_before = reader.findings.errors
    for plural, read in (("routes", _routes), ("lanes", _lanes), ("jobs", _jobs), ("orders", _orders)):
        typed, keyword = iter(reader.declared[plural[:-1]]), plural[:-1]
        merged: list[Declaration] = []
        for declaration in reader.tree.declarations if reader.declared[plural] else ():
            if declaration.keyword == keyword:
                merged.append(next(typed))
            elif declaration.keyword == plural:
                errors, count = reader.findings.errors, len(merged)
                try:
                    merged += read(reader, declaration, folder)
                except InputError as error:
                    reader.findings.stop(error)
                if len(merged) == count and errors == reader.findings.errors:
                    reader.warn(declaration.name.at, "this table has no rows under its header")
            reader.declared[keyword] = merged
        if keyword == "lane" and reader.findings.errors > errors_before:
            reader.findings.close()  # every job that uses a route or a lane that was left out would be an error too


def _attributes(values: dict[str, Any]) -> tuple[Attribute, ...]:
    return tuple(Attribute(Name(key, value.at), value) for key, value in values.items())


def _jobs(reader: Reader, declaration: Declaration, folder: Path) -> Iterator[Declaration]:
    table = Table(reader, declaration, folder, _JOBS)
    rows = list(table.rows(_JOBS.needed))
    slips.no_quantity(table, rows)
    slips.due_at_midnight(table, rows)
    for values in rows:
        name = values.pop("name")
        yield Declaration("job", name.at, name, None, _attributes(values))


def _routes(reader: Reader, declaration: Declaration, folder: Path) -> Iterator[Declaration]:
    """A row is a step. Steps come in the order of their rows, or of the `step` column."""
    table = Table(reader, declaration, folder, _ROUTES)
    slips.numbered_out_of_order(table)
    routes: dict[str, dict[int, tuple[Name, syntax.Step]]] = defaultdict(dict)
    for values in table.rows((*_ROUTES.needed, "step")):
        name, factory, step = values.pop("name"), values.pop("factory"), values.pop("step", None)
        number = len(routes[name.text]) if step is None else reader.whole(step, "step", 0)
        if number in routes[name.text]:
            reader.error(step.at, f"route '{name.text}' has step {number} twice")
        routes[name.text][number] = name, syntax.Step(factory, _attributes(values), factory.at)
    spellings: dict[str, str] = {}
    for steps in routes.values():
        name = steps[min(steps)][0]
        twin = spellings.setdefault(unicodedata.normalize("NFKC", name.text).casefold().rstrip("."), name.text)
        if twin != name.text:
            reader.warn(name.at, f"'{name.text}' and '{twin}' are two routes; if they are one, spell them alike")
        yield Declaration("route", name.at, name, syntax.Route(tuple(steps[n][1] for n in sorted(steps)), name.at))


def _lanes(reader: Reader, declaration: Declaration, folder: Path) -> Iterator[Declaration]:
    """A row is one direction."""
    measure, other = ("distance", "time") if reader.tree.kind == "plant" else ("time", "cost")
    table = Table(reader, declaration, folder, Layout(("from", "to", measure), (other,), ("from", "to")))
    for values in table.rows(table.layout.needed):
        origin, destination = values.pop("from"), values.pop("to")
        ends = (None if end.text == "*" else end for end in (origin, destination))
        yield Declaration(
            "lane", origin.at, origin, syntax.Pair(next(ends), next(ends), False, origin.at), _attributes(values)
        )


def _orders(reader: Reader, declaration: Declaration, folder: Path) -> Iterator[Declaration]:
    """A row has one product and its quantity, or else a column for each product."""
    keys = ("customer", "window")
    products = [found.name.text for found in reader.declared["product"]]
    products = [name for name in products if name.lower() not in (*keys, "product", "quantity")]
    table = Table(reader, declaration, folder, Layout(keys, ("product", "quantity", *products), (*keys, "product")))
    by_line = {"product", "quantity"} <= table.columns.keys()
    if not by_line and not table.columns.keys() & set(products):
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
            yield order._replace(attributes=_attributes({key: values[key] for key in products if key in values}))
    yield from orders.values()
