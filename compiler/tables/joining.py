"""Lets a table's rows add to a declaration of the same name."""

from __future__ import annotations

from collections.abc import Callable

from mfsl.grammar.diagnostics import Cell
from mfsl.grammar.syntax import Declaration


def joined(declared: list[Declaration], add: Callable[[Declaration, Declaration], Declaration]) -> list[Declaration]:
    """The typed ones go first. `add` takes a declaration and a row of its name, and gives the two as one."""
    found = [typed for typed in declared if not isinstance(typed.at, Cell)]
    positions = {typed.name.text: position for position, typed in enumerate(found)}
    for row in (row for row in declared if isinstance(row.at, Cell)):
        position = positions.setdefault(row.name.text, len(found))
        if position == len(found):
            found.append(row)
        else:
            found[position] = add(found[position], row)
    return found
