"""How the kernels are compiled. The variable MFSL_KERNELS may say `plain`, `checked`, or both."""

from __future__ import annotations

import os
import re
from typing import Any

import numba

NEWEST_TUNED = (0, 68)
"""The last release of Numba with which `tuned.py` has been tried."""


def is_newer_than_tuned(version: str) -> bool:
    release = tuple(int(number) for number in re.findall(r"\d+", version)[:2])
    return release > NEWEST_TUNED


_WORDS = re.findall(r"\w+", os.environ.get("MFSL_KERNELS", "").lower())
IS_PLAIN = "plain" in _WORDS or is_newer_than_tuned(numba.__version__)
"""Whether to do without Numba's internals."""
IS_CHECKED = "checked" in _WORDS
"""Whether every index is checked, and the annealer's cost is worked out anew after each move that it keeps."""

OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"nnan", "nsz"},
    "boundscheck": IS_CHECKED,
}
