"""Cuts a quantity into lots."""

from __future__ import annotations

import math
from typing import NamedTuple

from mfsl.compiler.materials.records import LotRule

_SLACK = 1e-9
"""The share of a unit by which a quotient such as 0.3 / 0.1 can miss a whole number."""
_DECIMALS = 9


def rounded(quantity: float) -> float:
    """Without the noise of sums and products."""
    return round(quantity, _DECIMALS)


def _up(number: float) -> int:
    return math.ceil(number - _SLACK * max(1.0, number))


def _down(number: float) -> float:
    return number if number == math.inf else math.floor(number + _SLACK * max(1.0, number))


def has_a_size(rule: LotRule, unit: float) -> bool:
    """Whether some whole number of this unit lies between the smallest and the largest lot."""
    return max(1, _up(rule.least / unit)) <= _down(rule.most / unit)


class Sizes(NamedTuple):
    """So many `lots` of one `size`, of which the first `larger` have one `unit` more."""

    lots: int
    size: float
    larger: int = 0
    unit: float = 0.0

    def each(self) -> list[float]:
        return [rounded(self.size + self.unit)] * self.larger + [self.size] * (self.lots - self.larger)


def sizes(rule: LotRule, quantity: float) -> Sizes:
    """As few and as equal lots as the rule allows, which have `quantity` or more between them."""
    if not rule.multiple and rule.least <= quantity <= rule.most:
        return Sizes(lots=1, size=quantity)

    stays_whole = quantity == int(quantity) and has_a_size(rule, 1.0)
    unit = rule.multiple or (1.0 if stays_whole else 0.0)
    if not unit:
        lots = max(1, _up(quantity / rule.most))
        return Sizes(lots=lots, size=max(rule.least, quantity / lots))

    units = max(1, _up(quantity / unit))
    lots = max(1, _up(units / _down(rule.most / unit)))
    each, larger = divmod(max(units, lots * _up(rule.least / unit)), lots)
    return Sizes(lots=lots, size=rounded(each * unit), larger=larger, unit=unit)
