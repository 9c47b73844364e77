"""The bought items that a file names and never declares. A slip in a name looks just like one."""

from __future__ import annotations

from mfsl.compiler.network.problem import Network
from mfsl.compiler.problem import Problem, counted
from mfsl.grammar.diagnostics import printable
from mfsl.report.text import some, wrapped

_MOST_NAMED = 40


def only_named(problem: Problem) -> str:
    """For a terminal, or empty. Those with no stock or supply come first, since a slip has none."""
    if not (isinstance(problem, Network) and problem.materials):
        return ""

    materials = problem.materials
    names = [item.name for item in materials.items if item.is_implied and not item.is_made]
    if not names:
        return ""

    known = {stock.item for stock in materials.stocks} | {supply.item for supply in materials.supplies}
    names.sort(key=lambda name: (name in known, name))
    heading = f"{counted(len(names), 'item')} only named, and so bought"
    if len(names) > _MOST_NAMED:
        heading += f" (first the {sum(name not in known for name in names):,} with no stock or supply)"
    return wrapped(printable(f"{heading}: {some(names, _MOST_NAMED)}"))
