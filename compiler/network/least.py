"""The least that a route can cost, apart from its completion."""

from __future__ import annotations

import math
from collections.abc import Sequence

from mfsl.compiler.network.work import NONE, Work


def least_route_costs(
    work: Work, load_prices: Sequence[float] = (), *, tolls: bool = True, holding: bool = True
) -> list[float]:
    """By route: the cheapest way through its options for `tolls`, `holding` on the road, and any prices of loads."""
    costs = []
    for route in work.routes:
        at_site: dict[int, float] = {}
        for task in route.tasks:
            onward: dict[int, float] = {}
            for index in work.tasks[task].options:
                option = work.options[index]
                so_far, rate = at_site.get(option.site, 0.0), option.holding if holding else 0.0
                for leg in option.legs:
                    price = load_prices[leg.load] if load_prices and leg.load != NONE else 0.0
                    cost = so_far + (leg.toll if tolls else 0.0) + rate * leg.travel + price
                    if cost < onward.get(leg.destination, math.inf):
                        onward[leg.destination] = cost
            at_site = onward
        costs.append(min(at_site.values()))
    return costs
