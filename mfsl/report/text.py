"""Tables as aligned text."""

from __future__ import annotations

from collections.abc import Sequence

from rich.cells import cell_len, set_cell_size

from mfsl.compiler.problem import Problem
from mfsl.grammar.diagnostics import printable
from mfsl.report.table import Table

_WIDEST = 60


def columns(rows: Sequence[Sequence[str]], alignments: str, indent: str = "", widest: int = _WIDEST) -> str:
    """Aligned text. `alignments` has a < or > for each column."""
    cells = [[printable(cell) for cell in row] for row in rows]
    cells = [
        [cell if cell_len(cell) <= widest else set_cell_size(cell, widest - 3) + "..." for cell in row] for row in cells
    ]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    lines = []
    for row in cells:
        gaps = [" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True)]
        padded = [
            gap + cell if side == ">" else cell + gap for cell, gap, side in zip(row, gaps, alignments, strict=True)
        ]
        lines.append((indent + "  ".join(padded)).rstrip())
    return "\n".join(lines)


def show_table(table: Table, problem: Problem | None = None, most: int | None = None) -> str:
    """The table under its title, cut to `most` rows."""
    rows = [table.titles, *table._replace(rows=table.rows[:most]).shown(problem)]
    text = columns(rows, "".join(">" if column.is_number else "<" for column in table.columns), "  ")
    more = len(table.rows) - len(rows) + 1
    return f"{printable(table.name)}\n{text}" + (f"\n  ... and {more:,} more" if more > 0 else "")
