"""Checks changeovers."""

from __future__ import annotations

from collections.abc import Collection

from mfsl.compiler import limits
from mfsl.compiler.checking.places import Places
from mfsl.compiler.reader import Reader
from mfsl.compiler.shop import Changeover
from mfsl.grammar import syntax
from mfsl.grammar.diagnostics import Place, error_at
from mfsl.grammar.syntax import Name


def changeovers(reader: Reader, places: Places, families: Collection[str]) -> list[Changeover]:
    """`families` are those that steps have."""
    rules: dict[tuple[str | None, str | None, str | None], tuple[Changeover, Place]] = {}
    named: dict[str, Name] = {}
    known_places = {*places.machines, *places.factories}
    for found in reader.declared["changeover"]:
        pair = found.value
        assert isinstance(pair, syntax.Pair)
        block = reader.declared_block(found)
        time, cost = reader.duration(block.get("time"), "time"), reader.number(block.get("cost"), "cost")
        where: list[str | None] = [None]
        if "at" in block:
            where = [name.text for name in reader.names(block["at"]) if reader.known(name, "place", known_places)]
        for family in filter(None, (pair.origin, pair.destination)):
            named.setdefault(family.text, family)
            if not family.text.strip():
                reader.error(family.at, "a name cannot be empty")
        if len(named) > limits.FAMILIES:
            raise error_at(
                found.at, f"the changeovers up to here name more than the limit of {limits.FAMILIES:,} families"
            )
        ends = pair.origin and pair.origin.text, pair.destination and pair.destination.text
        for before, after in dict.fromkeys([ends, ends[::-1]] if pair.both_ways else [ends]):
            for at in dict.fromkeys(where):
                if (before, after, at) in rules:
                    which = f"changeover {before or '*'} -> {after or '*'}" + (f" at {at}" if at else "")
                    reader.error(
                        found.at, f"{which} is declared twice; the first is on {rules[before, after, at][1].describe()}"
                    )
                rules[before, after, at] = Changeover(before, after, at, time, cost), found.at
    _warn_of_unknown_families(reader, named, places.settings, families)
    return [rule for rule, _ in rules.values()]


def _warn_of_unknown_families(
    reader: Reader, named: dict[str, Name], settings: list[Name], families: Collection[str]
) -> None:
    """A line may be set for a family that no step has, as long as a changeover names it too."""
    if reader.findings.errors:
        return
    set_for = {family.text: family for family in reversed(settings)}
    for name, family in (set_for | named).items():
        if name not in families and not (name in set_for and name in named):
            reader.warn(family.at, f"no step has the family '{name}'{reader.findings.suggest(name, families)}")
