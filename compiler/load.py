"""From a file or text to a checked problem."""

from __future__ import annotations

import gc
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from mfsl.compiler import limits
from mfsl.compiler.problem import Problem
from mfsl.compiler.reader import Reader, table_path
from mfsl.compiler.tables.sources import Sources
from mfsl.grammar.diagnostics import Diagnostic, Findings, InputError, Source, suggestion
from mfsl.grammar.parser import parse
from mfsl.grammar.syntax import TABLES, Declaration
from mfsl.grammar.text import clean, decode, read_bytes
from mfsl.grammar.value_kinds import Duration, Point, ValueKind

Checks = Mapping[str, Callable[[Reader], Problem]]
"""By the word that opens a file."""
_FILES_ALONE = Sources()


def load_file(path: Path, checks: Checks, sources: Sources = _FILES_ALONE) -> Problem:
    doubts: list[str] = []
    text = decode(read_bytes(path, limits.FILE_BYTES), str(path), doubt=doubts.append)
    with collector_paused():
        return _check(Source(str(path), text), sources._replace(folder=path.parent), doubts, checks)


def load_text(text: str, checks: Checks, sources: Sources = _FILES_ALONE) -> Problem:
    if len(text) > limits.FILE_BYTES:
        raise InputError(f"the text is larger than the limit of {limits.FILE_BYTES >> 20} MB", "<text>")
    with collector_paused():
        return _check(Source("<text>", clean(text)), sources, [], checks)


class Examination(NamedTuple):
    """`declared` has the declarations by keyword, those of tables too. It is None after a syntax error."""

    diagnostics: tuple[Diagnostic, ...]
    declared: dict[str, list[Declaration]] | None


def examine(source: Source, checks: Checks, sources: Sources) -> Examination:
    """For an editor, which needs the names in a file even where it has errors."""
    reader = None
    try:
        if len(source.text) > limits.FILE_BYTES:
            raise InputError(f"the file is larger than the limit of {limits.FILE_BYTES >> 20} MB", source.name)
        with collector_paused():
            reader = Reader(parse(source), Findings())
            return Examination(_problem(reader, source, sources, checks).warnings, reader.declared)
    except InputError as error:
        return Examination(error.diagnostics, reader.declared if reader else None)


def _check(source: Source, sources: Sources, doubts: list[str], checks: Checks) -> Problem:
    reader = Reader(parse(source), Findings())
    for doubt in doubts:
        reader.warn(reader.tree.name.at, doubt)
    return _problem(reader, source, sources, checks)


def _problem(reader: Reader, source: Source, sources: Sources, checks: Checks) -> Problem:
    tables = [found for keyword in TABLES for found in reader.declared[keyword]]
    named = [table.name.text for table in tables]
    for key in (key for key in sources.frames if key not in named):
        hint = suggestion(str(key), named) or f"; it reads {', '.join(map(repr, named)) or 'none'}"
        raise InputError(f"there is no table {key!r} in this file{hint}", source.name)
    if tables:
        from mfsl.compiler.tables.declarations import add_tables

        add_tables(reader, sources)
    return replace(checks[reader.tree.kind](reader), tables=tuple(str(table_path(sources.folder, t)) for t in tables))


def point_in_time(problem: Problem, text: str, option: str) -> float:
    """A time from the command line, spelled as in a file: `36`, `90 min` or `2026-03-04 14:00`."""
    return _time(problem, text, option, Point(), "a time such as 36, or a date such as '2026-03-04 14:00'")


def length_of_time(problem: Problem, text: str, option: str) -> float:
    return _time(problem, text, option, Duration(), "a duration such as 8 or '90 min'")


def _time(problem: Problem, text: str, option: str, kind: ValueKind, takes: str) -> float:
    try:
        tree = parse(Source(option, f"network n job j {{ release {clean(text)} }}"))
        (declaration,) = tree.declarations
        (attribute,) = declaration.attributes
    except ValueError:
        raise InputError(f"{option} takes {takes}, not '{text}'") from None
    reader = Reader(tree, Findings())
    reader.clock = problem.clock
    time: float = reader.read(kind, attribute.value, option)
    try:
        reader.findings.close()
    except InputError as error:
        message = error.diagnostics[0].message
        raise InputError(message if option in message else f"{option}: {message}") from None
    return time


@contextmanager
def collector_paused() -> Iterator[None]:
    """Millions of small nodes with no cycles make the garbage collector rescan them for nothing."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()
