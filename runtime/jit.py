"""Compiles kernels with Numba, and keeps them on disk."""

from __future__ import annotations

import hashlib
import inspect
import threading
import time
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event

from mfsl.runtime.kernel_cache import KernelCache
from mfsl.runtime.linking import KernelCompiler, PartCompiler
from mfsl.runtime.plan import StillCompilingError
from mfsl.runtime.run import Run

F = TypeVar("F", bound=Callable[..., Any])

# Kernels allocate nothing, so they can do without reference counts, which would cost more than their work.
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "fastmath": {"nnan", "nsz"}, "no_cfunc_wrapper": True}
_SCALARS = {"int": numba.int64, "float": numba.float64, "bool": numba.boolean}


def kernel(function: F) -> F:
    """A compiled function that Python calls."""
    dispatcher = numba.njit(pipeline_class=KernelCompiler, **_OPTIONS)(function)
    dispatcher._cache = KernelCache(function)
    return cast(F, dispatcher)


def part(function: F, *, forceinline: bool = False) -> F:
    """A compiled function that only kernels call.

    Its numbers are cast to their annotated types. Numba would otherwise compile it again for every
    constant and every width of integer that it is called with.
    """
    dispatcher = numba.njit(pipeline_class=PartCompiler, no_cpython_wrapper=True, forceinline=forceinline, **_OPTIONS)(
        function
    )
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
