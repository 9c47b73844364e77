"""Compiles kernels with Numba, and keeps them on disk."""

from __future__ import annotations

import hashlib
import inspect
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.extending import intrinsic

from mfsl.runtime.cores import cores
from mfsl.runtime.kernel_cache import KernelCache, writable_home
from mfsl.runtime.linking import KernelCompiler, PartCompiler
from mfsl.runtime.plan import StillCompilingError
from mfsl.runtime.rows import type_as_rows
from mfsl.runtime.run import Run
from mfsl.runtime.settings import Settings
from mfsl.runtime.worker import Send, isolated

F = TypeVar("F", bound=Callable[..., Any])
Call = Callable[[], object]
_LONGEST_COMPILE = 600.0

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


class Apart:
    """A function of some Rows, a float and a bool, which returns a bool and has machine code of its own.

    Kernels `call` it by its `address`, so one core can compile it while another compiles them.
    """

    def __init__(self, function: Callable[[Any, float, bool], bool]) -> None:
        self._dispatcher = numba.njit(pipeline_class=KernelCompiler, no_cpython_wrapper=True, **_OPTIONS)(function)
        self._dispatcher._cache = KernelCache(function)

    def address(self, arrays: tuple[np.ndarray, ...]) -> int:
        """For the Rows of such arrays. It loads or compiles the function."""
        given = (type_as_rows(numba.typeof(arrays)), numba.float64, numba.boolean)
        self._dispatcher.compile(given)
        compiled = self._dispatcher.overloads[given]
        return int(compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name))


@intrinsic
def call(_: Any, address: Any, tables: Any, number: Any, flag: Any) -> Any:
    """Call a function that is compiled `Apart`."""
    given = (tables, numba.float64, numba.boolean)

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        kind = context.call_conv.get_function_type(numba.boolean, given)
        function = builder.inttoptr(arguments[0], kind.as_pointer())
        return context.call_conv.call_function(builder, function, numba.boolean, given, arguments[1:])[1]

    return numba.boolean(numba.uint64, *given), emit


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
    """Counts the functions that are compiled. At the first, it has `beside` called in another process."""

    def __init__(self, run: Run, beside: Sequence[Call]) -> None:
        self.run, self.compiled = run, False
        self._helping = Run(Settings(time_limit=_LONGEST_COMPILE))
        self._helper = threading.Thread(target=self._help, args=[beside], daemon=True)

    def _help(self, calls: Sequence[Call]) -> None:
        with suppress(Exception):  # then the caller compiles them itself, and meets the same fault
            if calls and cores() > 1 and writable_home():
                list(isolated(self._helping, self._helping.deadline, _call_all, calls))

    def on_start(self, _: Any) -> None:
        if not self.compiled:
            self.compiled = True
            self._helper.start()
        if not self.run.compiled_functions:
            self.run.tell("compiling the search kernels; this happens once, and does not use up the time limit")
        self.run.is_compiling, self.run.compiled_functions = True, self.run.compiled_functions + 1

    def on_end(self, _: Any) -> None:
        pass

    def wait_for_helper(self) -> None:
        if self.compiled:
            self._helper.join()

    def dismiss_helper(self) -> None:
        self._helping.interrupt()


def _call_all(_: Send, calls: Sequence[Call]) -> None:
    for call in calls:
        call()


def prepare(run: Run, first_calls: Call, *beside: Call) -> None:
    """Make the first calls of some kernels, with the clock stopped if they must be compiled.

    Meanwhile another core compiles those of `beside` into the cache, so these calls must be picklable.
    """
    announcer, began = _Announcer(run, beside), time.monotonic()
    failures: list[BaseException] = []

    def call() -> None:
        try:
            first_calls()
            announcer.wait_for_helper()
            for other in beside:
                other()
        except Exception as error:
            failures.append(error)

    # On a thread, because the compiler cannot be interrupted.
    thread = threading.Thread(target=call, daemon=True)
    with event.install_listener("numba:compile", announcer):
        thread.start()
        while thread.is_alive():
            thread.join(0.05)
            if run.interrupted and announcer.compiled:
                announcer.dismiss_helper()
                raise StillCompilingError("interrupted before any plan was found")
    run.is_compiling = False
    if failures:
        raise failures[0]
    if announcer.compiled:
        run.postpone(time.monotonic() - began)
