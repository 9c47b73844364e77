"""Turns the rows of `jobs`, `routes`, `lanes` and `orders` tables into declarations."""

from __future__ import annotations

import re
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
    aliases={"name": "route", "factory": "machine"},
    amounts=("time", "volume", "holding"),
)

_JOB_RULES, _STEP_RULES = ("deadline", "customer", "after", "into"), ("needs", "pause")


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


def _with_floor_rules(reader: Reader, layout: Layout, rules: tuple[str, ...]) -> Layout:
    """A network's table has these columns too. A `family` matters only where there are changeovers."""
    if reader.tree.kind != "network":
        return layout
    keys, changes_over = (*rules, "family"), bool(reader.declared["changeover"])
    return layout._replace(
        optional=(*layout.optional, *keys),
        texts=(*layout.texts, *(key for key in keys if key != "deadline")),
        if_mapped=rules if changes_over else keys,
    )


def _listed(cell: Name, separator: str = "[,;]") -> list[Name]:
    return [Name(text.strip(), cell.at) for text in re.split(separator, cell.text) if text.strip()]


def _need(entry: Name) -> syntax.Need:
    """From `fitters` or `2 fitters`."""
    count, _, name = entry.text.partition(" ")
    if count.isdecimal() and name:
        return syntax.Need(syntax.Quantity(float(count), entry.at), Name(name.strip(), entry.at), entry.at)
    return syntax.Need(None, entry, entry.at)


def _jobs(reader: Reader, declaration: Declaration, folder: Path) -> Iterator[Declaration]:
    table = Table(reader, declaration, folder, _with_floor_rules(reader, _JOBS, _JOB_RULES))
    rows = list(table.rows(_JOBS.needed))
    slips.no_quantity(table, rows)
    slips.due_at_midnight(table, rows)
    customers = {found.name.text for found in reader.declared["customer"]}
    for values in rows:
        name, customer = values.pop("name"), values.get("customer")
        if customer and customer.text not in customers and customer.text.lower() != "customer":
            customers.add(customer.text)
            reader.declared["customer"].append(Declaration("customer", customer.at, customer, None))
        if "after" in values:
            values["after"] = syntax.Several(tuple(_listed(values["after"])), values["after"].at)
        yield Declaration("job", name.at, name, None, _attributes(values))


def _routes(reader: Reader, declaration: Declaration, folder: Path) -> Iterator[Declaration]:
    """A row is a step. Steps come in the order of their rows, or of the `step` column, where equals are a choice."""
    table = Table(reader, declaration, folder, _with_floor_rules(reader, _ROUTES, _STEP_RULES))
    slips.numbered_out_of_order(table)
    places = {found.name.text for keyword in ("factory", "machine") for found in reader.declared[keyword]}
    routes: dict[str, dict[int, list[syntax.Step]]] = defaultdict(dict)
    names: dict[str, Name] = {}
    for values in table.rows((*_ROUTES.needed, "step")):
        name, place, step = values.pop("name"), values.pop("factory"), values.pop("step", None)
        number = len(routes[name.text]) if step is None else reader.whole(step, "step", 0)
        if "needs" in values:
            values["needs"] = syntax.Several(tuple(map(_need, _listed(values["needs"]))), values["needs"].at)
        options = routes[name.text].setdefault(number, [])
        for option in [place] if place.text in places else _listed(place, r"(?i),|\s+or\s+") or [place]:
            if any(option.text == other.name.text for other in options):
                reader.error(option.at, f"route '{name.text}' has step {number} twice at {option.text}")
            else:
                options.append(syntax.Step(option, _attributes(values), option.at))
        names.setdefault(name.text, name)
    spellings: dict[str, str] = {}
    for name in names.values():
        twin = spellings.setdefault(unicodedata.normalize("NFKC", name.text).casefold().rstrip("."), name.text)
        if twin != name.text:
            reader.warn(name.at, f"'{name.text}' and '{twin}' are two routes; if they are one, spell them alike")
        choices = [options for _, options in sorted(routes[name.text].items())]
        steps = tuple(syntax.Choice(tuple(found), (), found[1].at) if found[1:] else found[0] for found in choices)
        yield Declaration("route", name.at, name, syntax.Route(steps, name.at))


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
