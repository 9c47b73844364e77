"""Progress and tables on a terminal. In a pipe there is no live progress."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from rich.cells import cell_len, set_cell_size

from mfsl.compiler.problem import Problem, figure
from mfsl.grammar.diagnostics import printable
from mfsl.report.table import Table
from mfsl.runtime.run import Progress, Run

_WIDEST = 60


def columns(rows: Sequence[Sequence[str]], alignments: str, indent: str = "") -> str:
    """Aligned text. `alignments` has a < or > for each column."""
    cells = [[printable(cell) for cell in row] for row in rows]
    cells = [
        [cell if cell_len(cell) <= _WIDEST else set_cell_size(cell, _WIDEST - 3) + "..." for cell in row]
        for row in cells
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
    return f"{printable(table.name)}\n{text}" + f"\n  ... and {more:,} more" * (more > 0)


@contextmanager
def live_progress(run: Run) -> Iterator[None]:
    """Show the run's best cost, bound and time while it lasts, and print its notices."""
    if not sys.stderr.isatty():
        run.listener = lambda progress: print(progress.notice, file=sys.stderr) if progress.notice else None
        yield
        return
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    latest, limit = Progress(0.0, None, 0.0), run.settings.seconds

    def line() -> Text:
        best = "none yet" if latest.cost is None else figure(latest.cost)
        gap = f"   gap {max(0.0, 1 - latest.bound / latest.cost):.1%}" if latest.cost else ""
        clock = f"{run.elapsed:.1f}" + f" of {limit:g}" * math.isfinite(limit)
        hint = "stopping" if run.interrupted else "Ctrl-C stops"
        return Text(f"best {best}   bound {figure(latest.bound)}{gap}   {clock} s   ({hint})")

    def listen(progress: Progress) -> None:
        nonlocal latest
        latest = progress
        if progress.notice:
            live.console.print(Text(progress.notice))

    with Live(get_renderable=line, console=Console(stderr=True), transient=True, redirect_stdout=False) as live:
        run.listener = listen
        yield


@contextmanager
def study_progress(total: int) -> Iterator[Callable[[str, bool], None]]:
    """Yields a function to call with each finished run's description, and whether it failed."""
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress
    from rich.text import Text

    console, done = Console(stderr=True, soft_wrap=True), 0
    parts = *Progress.get_default_columns(), MofNCompleteColumn()
    with Progress(*parts, console=console, transient=True, disable=not sys.stderr.isatty()) as bar:
        task = bar.add_task("runs", total=total)

        def advance(description: str, failed: bool) -> None:
            nonlocal done
            done += 1
            bar.advance(task)
            if failed or bar.disable:
                console.print(Text(printable(f"[{done}/{total}] {description}")))

        yield advance
