"""Compiles kernels with Numba. Nothing outside this package imports Numba.

`tuned.py`, with `linking.py` and `cache.py`, uses its internals, to compile in half the time. `plain.py` gives the
same names without them. `rows.py` and `bits.py` serve both, through Numba's documented extension API.
"""

from mfsl.runtime.jit.bits import leading_zeros, trailing_zeros
from mfsl.runtime.jit.compilers import Apart, inline, kernel, part
from mfsl.runtime.jit.dice import below, seed_state, uniform
from mfsl.runtime.jit.loading import Call, prepare
from mfsl.runtime.jit.mode import IS_CHECKED
from mfsl.runtime.jit.rows import Rows, all_rows, copy_rows

__all__ = [
    "IS_CHECKED",
    "Apart",
    "Call",
    "Rows",
    "all_rows",
    "below",
    "copy_rows",
    "inline",
    "kernel",
    "leading_zeros",
    "part",
    "prepare",
    "seed_state",
    "trailing_zeros",
    "uniform",
]
