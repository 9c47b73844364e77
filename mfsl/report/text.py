"""Tables as aligned text."""

from __future__ import annotations

from collections.abc import Sequence

from rich.cells import cell_len, set_cell_size

from mfsl.compiler.problem import Problem
from mfsl.grammar.diagnostics import printable
from mfsl.report.table import Table

_WIDEST = 60
_CUT = "..."


def columns(rows: Sequence[Sequence[str]], alignments: str, indent: str = "", widest: int = _WIDEST) -> str:
    """Aligned text. `alignments` has a < or > for each column."""
    cells = [[_cut(printable(cell), widest) for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]

    lines = []
    for row in cells:
        padded = [_padded(cell, width, side) for cell, width, side in zip(row, widths, alignments, strict=True)]
        lines.append((indent + "  ".join(padded)).rstrip())
    return "\n".join(lines)


def _cut(cell: str, widest: int) -> str:
    return cell if cell_len(cell) <= widest else set_cell_size(cell, widest - len(_CUT)) + _CUT


def _padded(cell: str, width: int, side: str) -> str:
    gap = " " * (width - cell_len(cell))
    return gap + cell if side == ">" else cell + gap


def show_table(table: Table, problem: Problem | None = None, most: int | None = None) -> str:
    """The table under its title, cut to `most` rows."""
    rows = table._replace(rows=table.rows[:most]).shown(problem)
    alignments = "".join(">" if column.is_number else "<" for column in table.columns)
    lines = [printable(table.name), columns([table.titles, *rows], alignments, indent="  ")]

    if more := len(table.rows) - len(rows):
        lines.append(f"  ... and {more:,} more")
    return "\n".join(lines)
