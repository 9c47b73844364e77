"""The command that writes a first .mfs file."""

from __future__ import annotations

import shlex
import textwrap
from importlib import resources
from pathlib import Path
from typing import Annotated

import typer

import mfsl
from mfsl import files
from mfsl.commands.common import load
from mfsl.compiler.tables.sources import Reading
from mfsl.grammar.diagnostics import printable

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls")
_WIDTH = 100


def init(
    paths: Annotated[list[Path] | None, typer.Argument(metavar="[FILE]", help="The file to write.")] = None,
    tables: Annotated[
        list[Path] | None,
        typer.Option("--from", metavar="TABLE...", help="Your orders and routings, or operations: CSV or .xlsx files."),
    ] = None,
) -> None:
    """Write a file to start from: a small commented one, or one for your own tables."""
    paths, default = list(paths or ()), Path("plan.mfs" if tables else "starter.mfs")
    names_target = bool(paths) and not (tables and paths[0].suffix.lower() in _TABLE_SUFFIXES)
    path = paths.pop(0) if names_target else default
    if paths and not tables:
        raise mfsl.InputError("init writes one file; tables go after --from")
    path = path / default if path.is_dir() else path if path.suffix else path.with_suffix(".mfs")
    if path.exists():
        raise mfsl.InputError("this file exists, and is left as it is; give another name", str(path))
    files.writable([path], (".mfs",))
    if tables:
        _draft(path, list(dict.fromkeys([*tables, *paths])))
    else:
        files.write(path, resources.files("mfsl").joinpath("starter.mfs").read_text("utf-8"))
    print(f"wrote {path}; now try: mfsl run {shlex.quote(str(path))}")


def _draft(path: Path, tables: list[Path]) -> None:
    from mfsl.editor.formatting import formatted
    from mfsl.starting.draft import Draft

    draft, readings = Draft(path, tables), list[Reading]()
    files.write(path, formatted(draft.text))
    try:
        print(printable(load(path, readings.append).summary()))
    except mfsl.InputError:
        print(f"wrote {path}, but it does not run yet: mend its guesses or the tables, and then run mfsl check")
        raise
    finally:
        _list("Unsure", draft.doubts)
        _list("Ignored", [*draft.unused, *filter(None, (_ignored(reading, draft.declaring) for reading in readings))])
        _list("Only you know", draft.unknown)


def _ignored(reading: Reading, used: set[str]) -> str:
    columns = ", ".join(f'"{header}"' for header in reading.ignored if header not in used)
    return columns and f"in {reading.sheet or Path(reading.file).name}: {columns}"


def _list(title: str, entries: list[str]) -> None:
    if entries:
        lines = (
            textwrap.fill(printable(entry), _WIDTH, initial_indent="  - ", subsequent_indent="    ")
            for entry in entries
        )
        print(f"{title}:", *lines, sep="\n")
