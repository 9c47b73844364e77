"""A bare pointer to an array's rows, for kernels. In the checked mode it has their number too, and checks each index.

Numba passes an array as seven words and copies a record byte by byte. A search that hands a dozen
arrays to every small function spends more time on that than on searching, and compiles slowly.
"""

from __future__ import annotations

import hashlib
import operator
from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from mfsl.runtime.jit.mode import IS_CHECKED

Rows = Any
"""Indexed like a flat array, from 0 only. Its array must outlive it."""


class _RowsType(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        # Every symbol spells out its arguments' types, so the fields of a record would slow the compiler down.
        super().__init__(f"Rows{hashlib.sha256(str(dtype).encode()).hexdigest()[:12]}")


class _BareModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _RowsType) -> None:
        super().__init__(manager, kind, manager.lookup(kind.dtype).get_data_type().as_pointer())


class _CheckedModel(models.StructModel):
    def __init__(self, manager: Any, kind: _RowsType) -> None:
        super().__init__(manager, kind, [("data", types.CPointer(kind.dtype)), ("count", types.intp)])


register_model(_RowsType)(_CheckedModel if IS_CHECKED else _BareModel)


def _rows_of(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    """From an array of this kind."""
    array = context.make_array(kind)(context, builder, value)
    if not IS_CHECKED:
        return array.data
    rows = cgutils.get_null_value(context.get_value_type(_RowsType(kind.dtype)))
    return builder.insert_value(builder.insert_value(rows, array.data, 0), array.nitems, 1)


def _pointer(context: Any, builder: Any, kind: _RowsType, rows: Any, index: Any, count: Any = None) -> Any:
    """To the row at this `index`, which is the first of `count` if there are several."""
    if not IS_CHECKED:
        return builder.gep(rows, [index])

    end = builder.add(index, index.type(1) if count is None else count)
    is_before = builder.icmp_signed("<", index, index.type(0))
    is_past = builder.icmp_signed(">", end, builder.extract_value(rows, 1))
    with cgutils.if_unlikely(builder, builder.or_(is_before, is_past)):
        table = ", ".join(kind.dtype.fields) if isinstance(kind.dtype, types.Record) else str(kind.dtype)
        context.call_conv.return_user_exc(builder, IndexError, (f"a kernel left its table of {table}",))
    return builder.gep(builder.extract_value(rows, 0), [index])


def type_as_rows(arrays: Any) -> Any:
    """The type of what `all_rows` makes of this type."""
    return types.NamedTuple([_RowsType(array.dtype) for array in arrays], arrays.instance_class)


@intrinsic
def all_rows(_: Any, arrays: Any) -> Any:
    """A named tuple of arrays as the same tuple of their Rows."""
    kind = type_as_rows(arrays)

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        fields = zip(arrays, cgutils.unpack_tuple(builder, arguments[0]), strict=True)
        return context.make_tuple(builder, kind, [_rows_of(context, builder, *field) for field in fields])

    return (kind(arrays), emit) if all(array.layout == "C" for array in arrays) else None


@intrinsic
def copy_rows(_: Any, target: Any, to: Any, source: Any, start: Any, count: Any) -> Any:
    """`target[to : to + count] = source[start : start + count]`, between different arrays."""
    kind = target

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        target, to, source, start, count = arguments
        into = _pointer(context, builder, kind, target, to, count)
        out_of = _pointer(context, builder, kind, source, start, count)
        cgutils.raw_memcpy(builder, into, out_of, count, context.get_abi_sizeof(context.get_data_type(kind.dtype)))
        return context.get_dummy_value()

    return types.none(kind, types.intp, kind, types.intp, types.intp), emit


@type_callable(operator.getitem)
def _type_of_get(_: Any) -> Any:
    def typer(table: Any, index: Any) -> Any:
        return table.dtype(table, types.intp) if isinstance(table, _RowsType) else None

    return typer


@lower_builtin(operator.getitem, _RowsType, types.intp)
def _get(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    return context.unpack_value(builder, call.return_type, _pointer(context, builder, call.args[0], *arguments))


@type_callable(operator.setitem)
def _type_of_set(_: Any) -> Any:
    def typer(table: Any, index: Any, value: Any) -> Any:
        return types.none(table, types.intp, table.dtype) if isinstance(table, _RowsType) else None

    return typer


@lower_builtin(operator.setitem, _RowsType, types.intp, types.Any)
def _set(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    rows, index, value = arguments
    dtype = call.args[0].dtype
    target = _pointer(context, builder, call.args[0], rows, index)
    if isinstance(dtype, types.Record):
        cgutils.raw_memcpy(builder, target, value, context.get_constant(types.intp, 1), dtype.size)
    else:
        context.pack_value(builder, dtype, value, target)
    return context.get_dummy_value()
