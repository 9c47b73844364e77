"""Checks items and their bills."""

from __future__ import annotations

from graphlib import CycleError

from mfsl.compiler.checking.circles import listed_circle
from mfsl.compiler.checking.lot_rules import lot_rule
from mfsl.compiler.checking.routes import Routes
from mfsl.compiler.materials.levels import from_the_top
from mfsl.compiler.materials.lot_sizes import rounded
from mfsl.compiler.materials.records import Item
from mfsl.compiler.reader import Block, Reader
from mfsl.compiler.routings import RouteRule
from mfsl.compiler.shop import Job
from mfsl.compiler.values import Need
from mfsl.grammar.diagnostics import Place, Span
from mfsl.grammar.syntax import Declaration, Name


class Items:
    """`at` has where each is declared, or else first named. `named` gains those that jobs and demands name."""

    def __init__(self, reader: Reader, routes: Routes) -> None:
        self.reader = reader
        self.routes = routes
        self.named: dict[str, Item] = {}
        self.at: dict[str, Place] = {}
        self._bills: dict[str, list[Need]] = {}

        for name, declaration in reader.named("item").items():
            self.at[name] = declaration.name.at
            self.named[name] = self._item(declaration)
        for row in reader.declared["bill"]:
            self._bills.setdefault(self.get(row.name).name, []).extend(reader.declared_block(row)["uses"])
        for name, bill in self._bills.items():
            self.named[name] = self.named[name]._replace(uses=self._uses(bill))

    def get(self, name: Name) -> Item:
        """An item is declared by being named."""
        if name.text not in self.named:
            self.reader.check_name(name)
            self.at[name.text] = name.at
            self.named[name.text] = Item(name.text, routes=self._route_of_its_name(name.text), is_implied=True)
        return self.named[name.text]

    def _route_of_its_name(self, name: str) -> tuple[RouteRule, ...]:
        return (self.routes.named[name],) if name in self.routes.named else ()

    def _item(self, declaration: Declaration) -> Item:
        name = declaration.name.text
        block = self.reader.declared_block(declaration)
        routes = self.routes.alternatives(block["route"]) if "route" in block else self._route_of_its_name(name)
        if block["uses"]:
            self._bills[name] = list(block["uses"])

        item = Item(
            name=name,
            label=declaration.value.text if isinstance(declaration.value, Name) else "",
            routes=tuple(routes),
            lots=lot_rule(self.reader, block),
            covers=block["covers"],
            lead=block["lead"],
            at=block["at"].text if block["at"] else None,
            volume=block["volume"],
            family=block["family"].text if block["family"] else "",
        )
        self._warn_of_an_idle_lead(item, block)
        return item

    def _warn_of_an_idle_lead(self, item: Item, block: Block) -> None:
        """A table of items often has a lead time for each, so only one that is typed draws this."""
        if item.is_made and item.lead and isinstance(block.at("lead"), Span):
            fault = f"'lead' has no effect, as '{item.name}' is made: its route says how long that takes"
            self.reader.warn(block.at("lead"), fault)

    def _uses(self, bill: list[Need]) -> tuple[tuple[str, float], ...]:
        """By name. A component that is on several lines of a bill adds up."""
        quantities: dict[str, float] = {}
        for name, units, at in bill:
            self.get(Name(name, at))
            quantities[name] = rounded(quantities.get(name, 0.0) + units)
        return tuple(sorted(quantities.items()))

    def samples(self) -> list[Job]:
        """A lot of each item that is made, or that a demand may ask for by its route's name."""
        items = [item for item in self.named.values() if item.is_made]
        if self.reader.declared["demand"]:
            items += [Item(name, routes=(rule,)) for name, rule in self.routes.named.items() if name not in self.named]
        return [item.lot(item.name, 1.0) for item in items]

    def in_order(self) -> list[Item]:
        """From finished goods down. There are none if a bill contains itself."""
        try:
            return from_the_top(self.named.values())
        except CycleError as error:
            circle = error.args[1]
            at = next(need.at for need in self._bills[circle[0]] if need.name == circle[1])
            self.reader.error(at, f"a bill contains itself: {listed_circle(circle, 'uses')}")
            return []
