"""Checks routes, their steps, and the resources that those need."""

from __future__ import annotations

import re
from itertools import pairwise
from typing import NamedTuple

from mfsl.compiler import limits
from mfsl.compiler.attributes import refusal
from mfsl.compiler.checking.places import Places
from mfsl.compiler.checking.transport import Transport
from mfsl.compiler.reader import Linear, Reader, each
from mfsl.compiler.shop import Option, Resource, Route
from mfsl.grammar import syntax
from mfsl.grammar.syntax import Attribute, Declaration, Name, Value


class _OptionRule(NamedTuple):
    """An option before a job's quantity and family go into it."""

    machine: str
    factory: str
    time: Linear
    volume: Linear
    holding: Linear
    family: str
    pauses: bool
    needs: tuple[tuple[str, int], ...]
    spread: float | None

    def of(self, quantity: float, family: str) -> Option:
        machine, factory, time, volume, holding, own_family, pauses, needs, spread = self
        amounts = time[0] + time[1] * quantity, volume[0] + volume[1] * quantity, holding[0] + holding[1] * quantity
        return Option(machine, factory, *amounts, own_family or family, pauses, needs, spread)


class RouteRule(NamedTuple):
    """`name` is empty for steps written in place. It `is_sound` if reading it gave no error."""

    name: str
    steps: list[list[_OptionRule]]
    is_sound: bool

    def of(self, quantity: float, family: str) -> Route:
        return Route(self.name, tuple([tuple([rule.of(quantity, family) for rule in step]) for step in self.steps]))


class Routes:
    """`holding` is the default amount."""

    def __init__(self, reader: Reader, places: Places, transport: Transport, holding: Linear) -> None:
        self.reader, self.places, self.transport, self.holding = reader, places, transport, holding
        self.why_no_choice = refusal(reader.tree.kind, "job", "or")
        self.resources = {name: self._resource(found) for name, found in reader.named("resource").items()}
        self.named = {name: self._route(name, found.value) for name, found in reader.named("route").items()}

    def _resource(self, declaration: Declaration) -> Resource:
        name, block = declaration.name.text, self.reader.declared_block(declaration)
        return Resource(name, self.reader.whole(block["count"], "count", 1, limits.UNITS) if "count" in block else 1)

    def _route(self, name: str, route: Value | None) -> RouteRule:
        assert isinstance(route, syntax.Route)
        errors = self.reader.findings.errors
        steps: list[list[_OptionRule]] = []
        for written in route.steps:
            step = self._choice(written) if isinstance(written, syntax.Choice) else self._options([written], ())
            if steps:
                self.transport.join([o.factory for o in steps[-1]], [o.factory for o in step], written.at)
            steps.append(step)
        return RouteRule(name, steps, errors == self.reader.findings.errors)

    def _choice(self, choice: syntax.Choice) -> list[_OptionRule]:
        reader, seen = self.reader, set[str]()
        if self.why_no_choice:
            reader.error(choice.at, f"a {reader.tree.kind} has no use for a choice of places: {self.why_no_choice}")
        for place in choice.places:
            if place.name.text in seen:
                reader.error(place.at, f"'{place.name.text}' is listed twice in this choice")
            seen.add(place.name.text)
        return self._options(choice.places, choice.attributes)

    def _options(
        self, places: tuple[syntax.Step, ...] | list[syntax.Step], shared: tuple[Attribute, ...]
    ) -> list[_OptionRule]:
        """What a place says for itself goes before what its choice says for all. An unknown place is left out."""
        reader, rules = self.reader, []
        for name, attributes, at in places:
            if shared:
                own = {key.text.lower() for key, _ in attributes}
                attributes = (*attributes, *(entry for entry in shared if entry.key.text.lower() not in own))
            block = reader.block(attributes, "step", "a step", at)
            machine, family = self.places.for_a_step(name), reader.name(block.get("family"), "family")
            time = reader.amount(block.get("time"), "time")
            volume = reader.amount(block.get("volume"), "volume", (0.0, 1.0))
            holding = reader.amount(block.get("holding"), "holding", self.holding)
            pauses = reader.yes_or_no(block["pause"], "pause") if "pause" in block else True
            needs = self._needs(block["needs"]) if "needs" in block else ()
            if machine:
                traits = family.text if family else "", pauses, needs, reader.spread(block.get("spread"))
                rules.append(_OptionRule(machine.name, machine.factory, time, volume, holding, *traits))
        return rules

    def _needs(self, value: Value) -> tuple[tuple[str, int], ...]:
        reader, needs = self.reader, dict[str, int]()
        for need in each(value):
            assert isinstance(need, syntax.Need)
            name, count = need.resource, 1 if need.units is None else reader.whole(need.units, "needs", 1, limits.UNITS)
            if name.text in needs:
                reader.error(name.at, f"'{name.text}' is listed twice; give a number, as in: needs 2 {name.text}")
            elif reader.known(name, "resource", self.resources):
                needs[name.text], have = count, self.resources[name.text].units
                if count > have:
                    reader.error(need.at, f"this step needs {count} of '{name.text}', but its count is {have}")
        return tuple(needs.items())

    def alternatives(self, value: Value) -> list[RouteRule]:
        """The routes that a job's `route` gives."""
        reader, choices = self.reader, each(value)
        if isinstance(value, Name) and value.text not in self.named:  # a table's cell may hold "a or b"
            choices = tuple(Name(part, value.at) for part in re.split(r"(?i)\s+or\s+", value.text))
        if len(choices) > 1 and self.why_no_choice:
            reader.error(choices[1].at, f"a {reader.tree.kind} has no use for 'or': {self.why_no_choice}")
        found: list[RouteRule] = []
        for choice in choices:
            if not isinstance(choice, Name):
                found.append(self._route("", choice))
            elif any(choice.text == rule.name for rule in found):
                reader.error(choice.at, f"route '{choice.text}' is listed twice")
            elif reader.known(choice, "route", self.named):
                found.append(self.named[choice.text])
        for one, other in pairwise(choices) if not self.why_no_choice else ():
            if isinstance(one, syntax.Route) and isinstance(other, syntax.Route):
                self._warn_if_one_step_was_meant(one, other)
        return found

    def _warn_if_one_step_was_meant(self, one: syntax.Route, other: syntax.Route) -> None:
        """Two whole routes seldom differ at both their ends, and then each tends to have a line of its own."""
        ends = [one.steps[0], other.steps[0], one.steps[-1], other.steps[-1]]
        names = [step.name.text for step in ends if isinstance(step, syntax.Step)]
        if len(names) < 4 or len(one.steps) + len(other.steps) < 3 or names[0] == names[1] or names[2] == names[3]:
            return
        if one.steps[-1].at.describe() == other.at.describe():
            parts = f"'or' parts two whole routes here: one ends at {names[2]}, and the other begins at {names[1]}"
            fix = f"for a choice in one step, write ({names[2]} {{ ... }} or {names[1]} {{ ... }})"
            self.reader.warn(other.at, f"{parts}; {fix}. If two routes are meant, start the second on a new line")
