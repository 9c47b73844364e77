"""Compiles kernels quickly, by way of Numba's internals."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numba.core import cgutils
from numba.extending import intrinsic

from mfsl.runtime.jit.cache import KernelCache
from mfsl.runtime.jit.linking import KernelCompiler, PartCompiler
from mfsl.runtime.jit.mode import IS_CHECKED, OPTIONS
from mfsl.runtime.jit.rows import type_as_rows

# Kernels allocate nothing, so they can do without reference counts, which would cost more than their work.
_OPTIONS = OPTIONS | {"_nrt": False, "no_cfunc_wrapper": True}
_SCALARS = {"int": numba.int64, "float": numba.float64, "bool": numba.boolean}


def compile_kernel(function: Callable[..., Any], **options: bool) -> Any:
    dispatcher = numba.njit(pipeline_class=KernelCompiler, **_OPTIONS, **options)(function)
    dispatcher._cache = KernelCache(function)
    return dispatcher


def compile_part(function: Callable[..., Any], *, forceinline: bool) -> Any:
    """Its numbers are cast to their annotated types.

    Numba would otherwise compile it again for every constant and every width of integer that it is called with.
    """
    compiler = numba.njit(pipeline_class=PartCompiler, no_cpython_wrapper=True, forceinline=forceinline, **_OPTIONS)
    dispatcher = compiler(function)
    declared = [_SCALARS.get(parameter.annotation) for parameter in inspect.signature(function).parameters.values()]
    resolve = dispatcher.get_call_template

    def resolve_as_declared(given: tuple[Any, ...], keywords: Any) -> Any:
        return resolve(tuple(wanted or found for wanted, found in zip(declared, given, strict=True)), keywords)

    dispatcher.get_call_template = resolve_as_declared
    return dispatcher


class Apart:
    """A function of some Rows, a float and a bool, which returns a bool and has machine code of its own.

    Kernels `call` it by its `address`, so one core can compile it while another compiles them.
    """

    def __init__(self, function: Callable[[Any, float, bool], bool]) -> None:
        self._dispatcher = compile_kernel(function, no_cpython_wrapper=True)
        self.call: Callable[[int, Any, float, bool], bool] = _call

    def address(self, arrays: tuple[np.ndarray, ...]) -> int:
        """For the Rows of such arrays. It loads or compiles the function."""
        given = (type_as_rows(numba.typeof(arrays)), numba.float64, numba.boolean)
        self._dispatcher.compile(given)
        compiled = self._dispatcher.overloads[given]
        return int(compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name))


@intrinsic
def _call(_: Any, address: Any, tables: Any, number: Any, flag: Any) -> Any:
    given = (tables, numba.float64, numba.boolean)

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        kind = context.call_conv.get_function_type(numba.boolean, given)
        function = builder.inttoptr(arguments[0], kind.as_pointer())
        status, result = context.call_conv.call_function(builder, function, numba.boolean, given, arguments[1:])
        if IS_CHECKED:
            with cgutils.if_unlikely(builder, status.is_error):
                context.call_conv.return_status_propagate(builder, status)
        return result

    return numba.boolean(numba.uint64, *given), emit
