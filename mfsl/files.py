"""Output files: checked before the work, and replaced in one step after it."""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Collection, Iterable
from pathlib import Path

from mfsl.compiler.problem import Problem
from mfsl.grammar.diagnostics import Diagnostic, InputError
from mfsl.runtime.plan import Plan

_SECONDS_A_STEP = {".xlsx": 2.5e-4, ".html": 1.2e-4, ".csv": 0.3e-4}


def writable(paths: Iterable[Path] | None, suffixes: Collection[str], inputs: Iterable[Path | str] = ()) -> list[Path]:
    """The paths, once it is clear that each has a known format, can be written, and is not an input."""
    sources, paths = {os.path.realpath(path) for path in inputs}, list(dict.fromkeys(paths or ()))
    for path in paths:
        if path.suffix.lower() not in suffixes:
            raise InputError(f"cannot write this format; the name must end in {', '.join(suffixes)}", str(path))
        if os.path.realpath(path) in sources:
            raise InputError("this is one of the input files; write to another name", str(path))
        check_writable(path)
    return paths


def check_writable(path: Path) -> None:
    target = Path(os.path.realpath(path))
    try:
        if target.exists():
            target.open("ab").close()
        tempfile.TemporaryFile(dir=target.parent).close()
    except OSError as error:
        cause = "its folder does not exist" if isinstance(error, FileNotFoundError) else error.strerror
        raise InputError(f"cannot write this file: {cause}", str(path)) from None


def write(path: Path, content: str | bytes) -> None:
    """Whatever happens, `path` holds either all of its old content or all of the new."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".mfsl-{os.getpid()}.tmp")
    try:
        with draft.open("wb") as file:
            file.write(content.encode("utf-8", "replace") if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"cannot write this file: {error.strerror}", str(path)) from None
    finally:
        draft.unlink(missing_ok=True)


def seconds_to_write(problem: Problem, paths: Iterable[Path]) -> float:
    """Roughly how long the outputs will take, which the solver must leave free."""
    steps = sum(len(job.routes[0].steps) for job in getattr(problem, "jobs", ()))
    return sum(_SECONDS_A_STEP.get(path.suffix.lower(), 0.0) * steps for path in paths)


def write_plan(problem: Problem, plan: Plan, paths: Iterable[Path]) -> None:
    """Write each path in the format of its name. One that fails does not keep the others from being written."""
    from mfsl.report import exports

    failures: list[Diagnostic] = []
    for path in paths:
        try:
            write(path, exports.FORMATS[path.suffix.lower()](problem, plan))
        except InputError as error:
            failures += error.diagnostics
    if failures:
        raise InputError(failures)
