"""A plant's deliveries as NumPy arrays, for the annealing kernel. Place 0 is the plant."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mfsl.compiler.plant.problem import Plant

ORDER = np.dtype([("place", "i8"), ("opens", "f8"), ("closes", "f8"), ("weight", "f8"), ("work", "f8")])
ROAD = np.dtype([("distance", "f8"), ("time", "f8"), ("missing", "f8")])
VEHICLE = np.dtype(
    [("fleet", "i8"), ("lightest", "f8"), ("heaviest", "f8"), ("fixed", "f8"), ("rate", "f8"), ("waits", "i8")]
)


class Encoding(NamedTuple):
    """An order's `work` is how long all the units together would take to make it."""

    orders: np.ndarray
    roads: np.ndarray
    vehicles: np.ndarray


def encode(plant: Plant) -> Encoding:
    place = {name: n for n, name in enumerate(dict.fromkeys([plant.name, *(order.customer for order in plant.orders)]))}
    rate = dict.fromkeys(plant.demand, 0.0)
    for recipe in plant.wanted_recipes:
        rate[recipe.product] += recipe.largest / max(recipe.time, 1e-9)
    orders = [
        (place[o.customer], o.window.opens, o.window.closes, o.weight, sum(q / rate[p] for p, q in o.quantities))
        for o in plant.orders
    ]
    roads = np.zeros((len(place), len(place)), ROAD)
    roads["missing"] = 1 - np.eye(len(place))
    for road in plant.leg.values():
        if road.origin in place and road.destination in place:
            roads[place[road.origin], place[road.destination]] = road.distance, road.time, 0
    vehicles = [(v.fleet, v.lightest, v.heaviest, v.fixed_cost, v.distance_cost, v.waits) for v in plant.vehicles]
    return Encoding(np.array(orders, ORDER), roads, np.array(vehicles, VEHICLE))
