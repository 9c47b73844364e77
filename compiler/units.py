"""The units in which a problem is solved.

Solvers have absolute tolerances, so a file in seconds or in millions would be solved less exactly than the same file
in hours. Each unit is a power of two of the file's own, by which numbers divide without rounding.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from statistics import fmean, median_low
from typing import NamedTuple

_FAIR_TIMES = (0.5, 512.0)
_FAIR_PRICES = (1 / 16, 4_096.0)
_AIM = 16.0
"""A typical time or the smallest price is left as it is within its fair range, and is else brought near this."""
_WIDEST_PRICES = 1e6
"""A price this many times under the median does not set the unit, since the others would grow too large."""
_OUTLIER = 20.0
NOISE = 1e-13
"""The share of a time by which sums of floating-point numbers can miss it."""


class Units(NamedTuple):
    """`origin` is the file's time at the solver's time 0. `time` and `money` are the solver's units in the file's."""

    origin: float = 0.0
    time: float = 1.0
    money: float = 1.0

    def point(self, time: float) -> float:
        return (time - self.origin) / self.time

    def rate(self, rate: float) -> float:
        return rate * self.time / self.money

    def file_point(self, time: float) -> float:
        return tidy(self.origin + time * self.time)


def natural_units(times: Iterable[float], rates: Iterable[float], fees: Iterable[float], origin: float = 0.0) -> Units:
    """Units in which a typical one of these `times`, and the least that a rate or a fee can cost, are near 1."""
    typical = median_low([time for time in times if time > 0] or [1.0])
    prices = [price for price in (*(rate * typical for rate in rates), *fees) if price > 0] or [1.0]
    least = max(min(prices), median_low(prices) / _WIDEST_PRICES)
    return Units(origin, _unit(typical, _FAIR_TIMES), _unit(least, _FAIR_PRICES))


def _unit(size: float, fair: tuple[float, float]) -> float:
    return 1.0 if fair[0] <= size <= fair[1] else 2.0 ** round(math.log2(size / _AIM))


def typical(values: Iterable[float]) -> float:
    """The mean, with any value that is far above the median counted as the median. It is 0 for no values."""
    values = list(values)
    middle = median_low([value for value in values if value > 0] or [0.0])
    return fmean([value if value <= _OUTLIER * middle else middle for value in values] or [0.0])


def tidy(number: float) -> float:
    """0.3 for 0.1 + 0.2. A number that is not a short decimal, such as 2/3, keeps all its digits."""
    short = round(number, 9)
    return (short if abs(short - number) <= NOISE / 10 * abs(number) else number) + 0.0


def lateness(completion: float, due: float, origin: float = 0.0) -> float:
    """By how much `completion` is after `due`. The noise in a sum of times, counted from `origin`, is no lateness."""
    late = completion - due
    return late if late > NOISE * abs(origin + completion) else 0.0
