"""Lower bounds for a plant that need no solver."""

from __future__ import annotations

import math

from mfsl.compiler.plant.obstacles import shortest_drives
from mfsl.compiler.plant.problem import Plant
from mfsl.compiler.problem import fits


def production(plant: Plant) -> float:
    """Each product at its lowest cost per unit, or in its fewest lots at their lowest cost."""
    total = 0.0
    for product, quantity in plant.demand.items():
        recipes = [recipe for recipe in plant.recipes if recipe.product == product]
        fewest = math.ceil(quantity / max(recipe.largest for recipe in recipes) - 1e-9)
        total += max(quantity * min(r.cost / r.largest for r in recipes), fewest * min(r.cost for r in recipes))
    return total


def distribution(plant: Plant) -> float:
    """Each order pays its share, by weight, of a full vehicle's shortest way to its customer and back."""
    out, back = (shortest_drives(plant, outward=outward, measure="distance") for outward in (True, False))
    shares, dearest = 0.0, 0.0
    for order in plant.orders:
        way = out[order.customer] + back[order.customer]
        able = [v for v in plant.vehicles if v.fleet and fits(order.weight, v.heaviest)]
        trips = [(v.fixed_cost + v.distance_cost * way, v.heaviest or 1.0) for v in able]
        shares += min(cost * order.weight / heaviest for cost, heaviest in trips)
        dearest = max(dearest, min(cost for cost, _ in trips))
    return max(shares, dearest)
