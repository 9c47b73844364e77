"""Cuts a quantity into lots."""

from __future__ import annotations

import math
from typing import NamedTuple

from mfsl.compiler.materials.records import LotRule

_DECIMALS = 9
_DUST = 1e-7
_DUST_SHARE = 1e-12
"""So much, and this share of a quantity, is only what the rounding of many sums and products leaves over."""


def rounded(quantity: float) -> float:
    """Without the noise of sums and products."""
    return round(quantity, _DECIMALS)


def dust(quantity: float) -> float:
    return _DUST + _DUST_SHARE * quantity


def less_by(quantity: float, taken: float) -> float:
    """What is left, unless that is dust."""
    if taken == quantity:
        return 0.0
    rest = rounded(quantity - taken)
    return rest if rest > dust(quantity) else 0.0


def _units_to_reach(quantity: float, unit: float) -> int:
    return max(1, math.ceil((quantity - dust(quantity) / 2) / unit))


def _units_within(quantity: float, unit: float) -> float:
    return quantity if quantity == math.inf else math.floor((quantity + dust(quantity) / 2) / unit)


def has_a_size(rule: LotRule, unit: float) -> bool:
    """Whether some whole number of this unit lies between the smallest and the largest lot."""
    return _units_to_reach(rule.least, unit) <= _units_within(rule.most, unit)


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
        lots = _units_to_reach(quantity, rule.most)
        return Sizes(lots=lots, size=max(rule.least, quantity / lots))

    units = _units_to_reach(quantity, unit)
    lots = max(1, math.ceil(units / _units_within(rule.most, unit)))
    each, larger = divmod(max(units, lots * _units_to_reach(rule.least, unit)), lots)
    return Sizes(lots=lots, size=rounded(each * unit), larger=larger, unit=unit)
