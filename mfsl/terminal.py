"""Progress on a terminal. In a pipe there is no live progress."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from mfsl.compiler.problem import figure
from mfsl.grammar.diagnostics import printable
from mfsl.runtime.run import Progress, Run


@contextmanager
def live_progress(run: Run) -> Iterator[None]:
    """Show the run's best cost, bound and time while it lasts, and print its notices."""
    if not sys.stderr.isatty():
        run.listener = lambda progress: print(_shown(progress.notice), file=sys.stderr) if progress.notice else None
        yield
        return
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    latest, limit = Progress(0.0, None, 0.0), run.settings.seconds

    def line() -> Text:
        if run.is_compiling:
            return Text(f"compiling: {run.compiled_functions} functions in {run.elapsed:.0f} s   (Ctrl-C stops)")
        best = "none yet" if latest.cost is None else figure(latest.cost)
        gap = f"   gap {max(0.0, 1 - latest.bound / latest.cost):.1%}" if latest.cost else ""
        clock = f"{run.elapsed:.1f}" + (f" of {limit:g}" if math.isfinite(limit) else "")
        hint = "stopping" if run.interrupted else "Ctrl-C stops"
        return Text(f"best {best}   bound {figure(latest.bound)}{gap}   {clock} s   ({hint})")

    def listen(progress: Progress) -> None:
        nonlocal latest
        latest = progress
        if progress.notice:
            live.console.print(Text(_shown(progress.notice)))

    with Live(get_renderable=line, console=Console(stderr=True), transient=True, redirect_stdout=False) as live:
        run.listener = listen
        yield


def _shown(notice: str) -> str:
    return "\n".join(map(printable, notice.split("\n")))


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
