"""Compiles kernels with Numba, and keeps them on disk."""

from __future__ import annotations

import hashlib
import inspect
import os
import tempfile
import threading
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event

from mfsl.runtime.plan import StillCompilingError
from mfsl.runtime.run import Run

F = TypeVar("F", bound=Callable[..., Any])

# Kernels allocate nothing, so they can do without reference counts, which would cost more than their work.
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "fastmath": {"nnan", "nsz"}, "no_cfunc_wrapper": True}
_SCALARS = {"int": numba.int64, "float": numba.float64, "bool": numba.boolean}


@cache
def _cache_folder(package: Path) -> str:
    """A folder per version of the kernels' source: Numba alone misses a change in a callee's file."""
    digest = hashlib.sha256(numba.__version__.encode())
    for path in [Path(__file__), Path(__file__).with_name("rows.py"), *sorted(package.glob("*.py"))]:
        digest.update(path.read_bytes())
    homes = [os.environ.get("NUMBA_CACHE_DIR"), os.environ.get("XDG_CACHE_HOME"), os.path.expanduser("~/.cache")]
    for home in filter(None, homes):
        folder = Path(home, "mfsl", digest.hexdigest()[:16])
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return str(folder)
    return tempfile.mkdtemp(prefix="mfsl-")


def kernel(function: F) -> F:
    """A compiled function that Python calls."""
    configured = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = _cache_folder(Path(function.__code__.co_filename).parent)
    try:
        return cast(F, numba.njit(cache=True, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = configured


def part(function: F, *, forceinline: bool = False) -> F:
    """A compiled function that only kernels call.

    Its numbers are cast to their annotated types. Numba would otherwise compile it again for every
    constant and every width of integer that it is called with.
    """
    dispatcher = numba.njit(no_cpython_wrapper=True, forceinline=forceinline, **_OPTIONS)(function)
    declared = [_SCALARS.get(parameter.annotation) for parameter in inspect.signature(function).parameters.values()]
    resolve = dispatcher.get_call_template
    dispatcher.get_call_template = lambda given, keywords: resolve(
        tuple(wanted or found for wanted, found in zip(declared, given, strict=True)), keywords
    )
    return cast(F, dispatcher)


def inline(function: F) -> F:
    """A small part, copied into its callers."""
    return part(function, forceinline=True)


@inline
def uniform(dice: Any) -> float:
    """A number in [0, 1), from the xorshift* state in the record's `random` field."""
    x = dice.random
    x ^= x >> np.uint64(12)
    x ^= x << np.uint64(25)
    x ^= x >> np.uint64(27)
    dice.random = x
    return float(np.int64((x * np.uint64(0x2545F4914F6CDD1D)) >> np.uint64(11))) * 2.0**-53


@inline
def below(dice: Any, count: int) -> int:
    return int(uniform(dice) * count)


def seed_state(*parts: int) -> int:
    """A non-zero generator state that differs for every seed, worker and round."""
    return int.from_bytes(hashlib.sha256(repr(parts).encode()).digest()[:8]) | 1


class _Announcer(event.Listener):
    def __init__(self, run: Run) -> None:
        self.run = run
        self.compiled = False

    def on_start(self, _: Any) -> None:
        if not self.compiled:
            self.compiled = True
            self.run.tell("compiling the search kernels; this happens once, and does not use up the time limit")

    def on_end(self, _: Any) -> None:
        pass


def prepare(run: Run, first_calls: Callable[[], object]) -> None:
    """Make the first calls of some kernels, with the clock stopped if they must be compiled."""
    announcer, began = _Announcer(run), time.monotonic()
    failures: list[BaseException] = []

    def call() -> None:
        try:
            first_calls()
        except Exception as error:
            failures.append(error)

    # On a thread, because the compiler cannot be interrupted.
    thread = threading.Thread(target=call, daemon=True)
    with event.install_listener("numba:compile", announcer):
        thread.start()
        while thread.is_alive():
            thread.join(0.05)
            if run.interrupted and announcer.compiled:
                raise StillCompilingError("interrupted before any plan was found")
    if failures:
        raise failures[0]
    if announcer.compiled:
        run.postpone(time.monotonic() - began)
