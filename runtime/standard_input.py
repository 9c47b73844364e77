"""Lets a thread wait on standard input while another loads libraries.

On Windows, BLAS's Fortran runtime looks at standard input as it is loaded, and that waits for any read that is pending
on the pipe (NumPy issue 24290). NumPy and SciPy each bring a BLAS, and are loaded when they are first needed.
"""

from __future__ import annotations

import os
from typing import BinaryIO


def take() -> BinaryIO:
    """Standard input, as a stream that only the caller has. Libraries and child processes find an empty one instead."""
    stream = os.fdopen(os.dup(0), "rb")
    nothing = os.open(os.devnull, os.O_RDONLY)
    os.dup2(nothing, 0)
    os.close(nothing)
    import numpy  # noqa: F401  (before any read, in case a runtime has kept its own handle of the pipe)

    return stream
