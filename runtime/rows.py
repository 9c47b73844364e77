"""A bare pointer to an array's rows, for kernels.

Numba passes an array as seven words and copies a record byte by byte. A search that hands a dozen
arrays to every small function spends more time on that than on searching, and compiles slowly.
"""

from __future__ import annotations

import operator
from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

Rows = Any
"""Indexed like a flat array, from 0 only. Its array must outlive it."""


class _RowsType(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"Rows({dtype})")


@register_model(_RowsType)
class _RowsModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _RowsType) -> None:
        super().__init__(manager, kind, manager.lookup(kind.dtype).get_data_type().as_pointer())


@intrinsic
def rows(_: Any, array: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return context.make_array(array)(context, builder, arguments[0]).data

    return (_RowsType(array.dtype)(array), emit) if array.layout == "C" else None


@intrinsic
def _get(_: Any, table: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return context.unpack_value(builder, table.dtype, builder.gep(arguments[0], [arguments[1]]))

    return table.dtype(table, types.intp), emit


@intrinsic
def _set(_: Any, table: Any, index: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        target = builder.gep(arguments[0], [arguments[1]])
        if isinstance(table.dtype, types.Record):
            cgutils.raw_memcpy(builder, target, arguments[2], context.get_constant(types.intp, 1), table.dtype.size)
        else:
            context.pack_value(builder, table.dtype, arguments[2], target)
        return context.get_dummy_value()

    return types.none(table, types.intp, table.dtype), emit


@intrinsic
def copy_rows(_: Any, target: Any, to: Any, source: Any, start: Any, count: Any) -> Any:
    """`target[to : to + count] = source[start : start + count]`, between different arrays."""

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        ends = [builder.gep(arguments[k], [arguments[k + 1]]) for k in (0, 2)]
        cgutils.raw_memcpy(builder, *ends, arguments[4], context.get_abi_sizeof(context.get_data_type(target.dtype)))
        return context.get_dummy_value()

    return types.none(target, types.intp, target, types.intp, types.intp), emit


@overload(operator.getitem, jit_options={"forceinline": True, "_nrt": False})
def _getitem(table, index):  # type: ignore[no-untyped-def]  # Numba wants the lambda's signature, annotations too
    return (lambda table, index: _get(table, index)) if isinstance(table, _RowsType) else None


@overload(operator.setitem, jit_options={"forceinline": True, "_nrt": False})
def _setitem(table, index, value):  # type: ignore[no-untyped-def]
    return (lambda table, index, value: _set(table, index, value)) if isinstance(table, _RowsType) else None
