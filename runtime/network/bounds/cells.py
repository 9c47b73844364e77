"""The cells into which a grid cuts time."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mfsl.compiler.network.open_time import HAIR

DIGITS = 9
"""A length in cells is rounded to so many, so that one that is whole but for rounding is whole."""


class Cells(NamedTuple):
    """So many, from time 0 on. `blur` is how many cells before its own a start may truly lie."""

    number: int
    width: float
    blur: float

    @property
    def end(self) -> float:
        return self.number * self.width

    @property
    def borders(self) -> np.ndarray:
        return np.arange(self.number + 1) * self.width


def whole(cells: np.ndarray) -> np.ndarray:
    """Rounded down, unless it is a hair short of the next number."""
    return np.floor(cells + HAIR)
