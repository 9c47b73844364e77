"""Checks `lot` and `multiple`, on an item or a job."""

from __future__ import annotations

import math

from mfsl.compiler import limits
from mfsl.compiler.materials.lot_sizes import has_a_size
from mfsl.compiler.materials.records import LotRule
from mfsl.compiler.problem import figure
from mfsl.compiler.reader import Block, Reader


def lot_rule(reader: Reader, block: Block) -> LotRule:
    least, most = block["lot"] or (0.0, math.inf)
    rule = LotRule(least=least, most=most if most < limits.MAGNITUDE else math.inf, multiple=block["multiple"] or 0.0)

    if not most:
        reader.error(block.at("lot"), "the largest lot must be more than 0")
    elif rule.multiple and least <= most and not has_a_size(rule, rule.multiple):
        sizes = f"{figure(least)}..{figure(most)}"
        reader.error(block.at("multiple"), f"no multiple of {figure(rule.multiple)} lies within the lot sizes {sizes}")
    elif least <= most:
        return rule
    return LotRule()
