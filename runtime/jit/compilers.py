"""The decorators that make kernels, from the compiler that the mode calls for."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar, cast

from mfsl.runtime.jit.mode import IS_PLAIN

if TYPE_CHECKING or not IS_PLAIN:
    from mfsl.runtime.jit.tuned import Apart, compile_kernel, compile_part
else:
    from mfsl.runtime.jit.plain import Apart, compile_kernel, compile_part

__all__ = ["Apart", "inline", "kernel", "part"]

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """A compiled function that Python calls. It is kept on disk."""
    return cast(F, compile_kernel(function))


def part(function: F) -> F:
    """A compiled function that only kernels call."""
    return cast(F, compile_part(function, forceinline=False))


def inline(function: F) -> F:
    """A small part, copied into its callers."""
    return cast(F, compile_part(function, forceinline=True))
