"""Turns rows of steps into routes, and the rows of a `routes` table into declarations."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from mfsl.compiler.reader import Reader
from mfsl.compiler.tables import slips
from mfsl.compiler.tables.block import Block, Layout
from mfsl.compiler.tables.sources import Sources
from mfsl.compiler.tables.table import Table
from mfsl.compiler.tables.values import attributes, listed
from mfsl.grammar import syntax
from mfsl.grammar.syntax import Declaration, Name

_ROUTES = Layout(
    needed=("name", "factory", "time"),
    optional=("step", "volume", "holding"),
    texts=("name", "factory"),
    aliases={"name": "route", "factory": "machine"},
    amounts=("time", "volume", "holding"),
    parent="name",
)
STEP_RULES = ("needs", "pause", "spread")
CHOICE = r"(?i),|\s+or\s+"
"""What parts the places in a cell such as `m1 or m2`."""


def with_floor_rules(reader: Reader, layout: Layout, rules: tuple[str, ...]) -> Layout:
    """A network's table has these columns too. A `family` matters only where there are changeovers."""
    if reader.tree.kind != "network":
        return layout
    keys, changes_over = (*rules, "family"), bool(reader.declared["changeover"])
    return layout._replace(
        optional=(*layout.optional, *keys),
        texts=(*layout.texts, *(key for key in keys if key not in ("deadline", "spread"))),
        if_mapped=rules if changes_over else keys,
        alias_first=("factory",) if reader.declared["machine"] else (),
    )


class StepRows:
    """Collects rows by their route or job. Steps come in the order of their rows, or of the `step` column."""

    def __init__(self, table: Table, owner: str) -> None:
        self.reader, self.owner = table.reader, owner
        self._places = {found.name.text for word in ("factory", "machine") for found in self.reader.declared[word]}
        self._steps: dict[str, dict[int, list[syntax.Step]]] = defaultdict(dict)
        slips.numbered_out_of_order(table)

    def add(self, name: Name, values: dict[str, Any]) -> None:
        """Rows with one step number are a choice."""
        place, step, steps = values.pop("factory"), values.pop("step", None), self._steps[name.text]
        number = len(steps) if step is None else self.reader.whole(step, "step", 0)
        if "needs" in values:
            values["needs"] = syntax.Several(tuple(map(_need, listed(values["needs"]))), values["needs"].at)
        options = steps.setdefault(number, [])
        for option in [place] if place.text in self._places else listed(place, CHOICE) or [place]:
            if any(option.text == other.name.text for other in options):
                self.reader.error(option.at, f"{self.owner} '{name.text}' has step {number} twice at {option.text}")
            else:
                options.append(syntax.Step(option, attributes(values), option.at))

    def route(self, name: Name) -> syntax.Route:
        choices = [options for _, options in sorted(self._steps[name.text].items())]
        steps = (syntax.Choice(tuple(found), (), found[1].at) if found[1:] else found[0] for found in choices)
        return syntax.Route(tuple(steps), name.at)


def _need(entry: Name) -> syntax.Need:
    """From `fitters` or `2 fitters`."""
    count, _, name = entry.text.partition(" ")
    if count.isdecimal() and name:
        return syntax.Need(syntax.Quantity(float(count), entry.at), Name(name.strip(), entry.at), entry.at)
    return syntax.Need(None, entry, entry.at)


def routes_layout(reader: Reader) -> Layout:
    return with_floor_rules(reader, _ROUTES, STEP_RULES)


def routes(block: Block, sources: Sources) -> Iterator[Declaration]:
    reader, table = block.reader, Table(block, sources)
    steps, names = StepRows(table, "route"), dict[str, Name]()
    for values in table.rows((*_ROUTES.needed, "step")):
        steps.add(name := values.pop("name"), values)
        names.setdefault(name.text, name)
    slips.spelled_nearly_alike(reader, names.values(), "routes")
    for name in names.values():
        yield Declaration("route", name.at, name, steps.route(name))
