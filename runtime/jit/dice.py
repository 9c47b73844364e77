"""Random numbers for kernels. The dice are any record with a field `random`, which holds a xorshift* state."""

from __future__ import annotations

import hashlib
from typing import Any

import numpy as np

from mfsl.runtime.jit.compilers import inline


@inline
def uniform(dice: Any) -> float:
    """A number in [0, 1)."""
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
    """A non-zero state that differs for every seed, worker and round."""
    return int.from_bytes(hashlib.sha256(repr(parts).encode()).digest()[:8]) | 1
