"""A bare pointer to an array's rows, for kernels.

Numba passes an array as seven words and copies a record byte by byte. A search that hands a dozen
arrays to every small function spends more time on that than on searching, and compiles slowly.
"""

from __future__ import annotations

import hashlib
import operator
from typing import Any

from numba import types
from numba.core import cgutils
from numba.core.typing import signature
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

Rows = Any
"""Indexed like a flat array, from 0 only. Its array must outlive it."""


class _RowsType(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        # Every symbol spells out its arguments' types, so the fields of a record would slow the compiler down.
        super().__init__(f"Rows{hashlib.sha256(str(dtype).encode()).hexdigest()[:12]}")


@register_model(_RowsType)
class _RowsModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _RowsType) -> None:
        super().__init__(manager, kind, manager.lookup(kind.dtype).get_data_type().as_pointer())


@intrinsic
def rows(_: Any, array: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return context.make_array(array)(context, builder, arguments[0]).data

    return (_RowsType(array.dtype)(array), emit) if array.layout == "C" else None


def type_as_rows(arrays: Any) -> Any:
    """The type of what `all_rows` makes of this type."""
    return types.NamedTuple([_RowsType(array.dtype) for array in arrays], arrays.instance_class)


@intrinsic
def all_rows(_: Any, arrays: Any) -> Any:
    """A named tuple of arrays as the same tuple of their Rows."""
    kind = type_as_rows(arrays)

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        fields = zip(arrays, cgutils.unpack_tuple(builder, arguments[0]), strict=True)
        return context.make_tuple(builder, kind, [context.make_array(a)(context, builder, v).data for a, v in fields])

    return (kind(arrays), emit) if all(array.layout == "C" for array in arrays) else None


@intrinsic
def copy_rows(_: Any, target: Any, to: Any, source: Any, start: Any, count: Any) -> Any:
    """`target[to : to + count] = source[start : start + count]`, between different arrays."""

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        ends = [builder.gep(arguments[k], [arguments[k + 1]]) for k in (0, 2)]
        cgutils.raw_memcpy(builder, *ends, arguments[4], context.get_abi_sizeof(context.get_data_type(target.dtype)))
        return context.get_dummy_value()

    return types.none(target, types.intp, target, types.intp, types.intp), emit


@type_callable(operator.getitem)
def _type_of_get(_: Any) -> Any:
    def typer(table: Any, index: Any) -> Any:
        return signature(table.dtype, table, types.intp) if isinstance(table, _RowsType) else None

    return typer


@lower_builtin(operator.getitem, _RowsType, types.intp)
def _get(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    return context.unpack_value(builder, call.return_type, builder.gep(arguments[0], [arguments[1]]))


@type_callable(operator.setitem)
def _type_of_set(_: Any) -> Any:
    def typer(table: Any, index: Any, value: Any) -> Any:
        return signature(types.none, table, types.intp, table.dtype) if isinstance(table, _RowsType) else None

    return typer


@lower_builtin(operator.setitem, _RowsType, types.intp, types.Any)
def _set(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    dtype, target = call.args[0].dtype, builder.gep(arguments[0], [arguments[1]])
    if isinstance(dtype, types.Record):
        cgutils.raw_memcpy(builder, target, arguments[2], context.get_constant(types.intp, 1), dtype.size)
    else:
        context.pack_value(builder, dtype, arguments[2], target)
    return context.get_dummy_value()
