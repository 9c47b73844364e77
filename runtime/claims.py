"""When a bound proves a plan optimal, and when it cannot be true. Costs are in the solver's units."""

from __future__ import annotations

import logging

_TOLERANCE = 1e-5
_SHARE, _MOST = 1e-7, 1e-3
"""A MIP solver's bound may miss the optimum by this share, but never by an amount that a choice could save."""
_NOISE = 1e-13

LOG = logging.getLogger("mfsl")
"""Has an error for each fault of ours that the user is spared. Any of them fails a test."""
LOG.addHandler(logging.NullHandler())


def closed(cost: float, bound: float) -> bool:
    """Whether `bound` proves `cost` optimal."""
    size = abs(bound)
    return cost - bound <= _TOLERANCE + min(_SHARE * size, _MOST) + _NOISE * size


def believable(name: str, bound: float, cost: float) -> bool:
    """A solver's tolerances can leave its bound a hair above a plan's cost. More than that, and it is wrong."""
    if bound <= cost + _TOLERANCE + _SHARE * abs(cost):
        return True
    LOG.error("the bound '%s' is %r, above a plan's cost of %r", name, bound, cost)
    return False
