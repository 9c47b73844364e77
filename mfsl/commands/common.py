"""What the commands share: options, exit statuses and Ctrl-C."""

from __future__ import annotations

import functools
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import mfsl
from mfsl.grammar.diagnostics import printable, render

if TYPE_CHECKING:
    from mfsl.runtime.run import Run

NO_PLAN, BAD_INPUT, INTERRUPTED = 1, 2, 130

File = Annotated[Path, typer.Argument(metavar="FILE", help="A .mfs file.", show_default=False)]
TimeLimit = Annotated[float | None, typer.Option(metavar="S", help="Seconds for the whole command.  [default: 10]")]
Moves = Annotated[int | None, typer.Option(metavar="N", help="Stop annealing by count, not by clock.")]
Solver = Annotated[str, typer.Option(metavar="NAME", help="The MIP solver: any that Pyomo finds.")]
Seed = Annotated[int, typer.Option(metavar="N", help="Seeds the random numbers.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON, and nothing else, on standard output.")]


def output_option(formats: str, *, repeatable: bool = True) -> Any:
    return typer.Option("--output", "-o", metavar="PATH", help=f"Write {formats}.{' Repeatable.' * repeatable}")


def say(message: str) -> None:
    print(message, file=sys.stderr)


def load(file: Path) -> mfsl.Problem:
    problem = mfsl.load(file)
    if problem.warnings:
        say(render(problem.warnings))
    return problem


def guarded(command: Callable[..., None]) -> Callable[..., None]:
    """Turn the errors that a user can cause into a message and an exit status."""

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        place = f"{arguments['file']}: " if "file" in arguments else ""
        try:
            command(**arguments)
        except mfsl.InputError as error:
            say(str(error))
            raise typer.Exit(BAD_INPUT) from None
        except mfsl.NoPlanError as error:
            say(printable(f"{place}no plan: {error}"))
            raise typer.Exit(NO_PLAN) from None
        except KeyboardInterrupt:
            say("interrupted")
            raise typer.Exit(INTERRUPTED) from None

    return run


@contextmanager
def interruptible(run: Run) -> Iterator[None]:
    """Let Ctrl-C end the run early, with what it has found still written; then exit with its status."""
    listens = threading.current_thread() is threading.main_thread()
    previous = signal.signal(signal.SIGINT, lambda *_: run.interrupt()) if listens else None
    try:
        yield
    except mfsl.NoPlanError as error:
        if not run.interrupted:
            raise
        say(f"no plan: {error}")
    finally:
        if listens:
            signal.signal(signal.SIGINT, previous)
    if run.interrupted:
        raise typer.Exit(INTERRUPTED)
