"""The trips that a plant's vehicles could make, each at its latest departure."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from mfsl.compiler.plant.problem import Plant, Road
from mfsl.compiler.problem import fits

SLACK = 1e-9


class Tour(NamedTuple):
    """`orders` are indices in visiting order. Leaving later than `depart` would miss a window."""

    vehicle: int
    orders: tuple[int, ...]
    depart: float
    cost: float


class Solution(NamedTuple):
    """`lots` are indices into the plant's wanted recipes; each unit makes its own in this order, without a pause."""

    tours: tuple[Tour, ...]
    lots: tuple[int, ...]


def tours_along(plant: Plant, orders: Sequence[int]) -> list[Tour]:
    """The tour that delivers `orders` in this order, once for each vehicle that can make it."""
    place, seen, time, distance, earliest, latest = plant.name, set(), 0.0, 0.0, 0.0, math.inf
    for customer, served in groupby((plant.orders[o] for o in orders), lambda order: order.customer):
        road = plant.road.get((place, customer))
        if road is None or customer in seen:
            return []
        seen.add(place := customer)
        time, distance = time + road.time, distance + road.distance
        for order in served:
            earliest, latest = max(earliest, order.window.opens - time), min(latest, order.window.closes - time)
    home = plant.road.get((place, plant.name))
    if home is None or earliest > latest + SLACK:
        return []
    weight = sum(plant.orders[o].weight for o in orders)
    return list(_by_vehicle(plant, tuple(orders), weight, distance + home.distance, max(0.0, latest)))


def _by_vehicle(plant: Plant, orders: tuple[int, ...], weight: float, distance: float, depart: float) -> Iterator[Tour]:
    for index, vehicle in enumerate(plant.vehicles):
        if vehicle.fleet and fits(weight, vehicle.heaviest) and fits(vehicle.lightest, weight):
            yield Tour(index, orders, depart, vehicle.fixed_cost + vehicle.distance_cost * distance)


class _Visit(NamedTuple):
    orders: tuple[int, ...]
    weight: float
    opens: float
    closes: float


def _visits(plant: Plant, heaviest: float, stop: Callable[[], bool]) -> dict[str, list[_Visit]]:
    """For each customer, the sets of its orders that one stop can serve."""
    visits: dict[str, list[_Visit]] = defaultdict(list)
    for index, order in enumerate(plant.orders):
        for orders, weight, opens, closes in [_Visit((), 0.0, -math.inf, math.inf), *visits[order.customer]]:
            opens, closes = max(opens, order.window.opens), min(closes, order.window.closes)
            if opens <= closes + SLACK and fits(weight + order.weight, heaviest) and not stop():
                visits[order.customer].append(_Visit((*orders, index), weight + order.weight, opens, closes))
    return visits


def all_tours(plant: Plant, most_paths: int) -> list[Tour] | None:
    """Every tour that could be in an optimal plan, or None if that takes more than `most_paths` partial routes."""
    heaviest, paths = max(vehicle.heaviest for vehicle in plant.vehicles if vehicle.fleet), 0

    def spent() -> bool:
        nonlocal paths
        paths += 1
        return paths > most_paths

    visits = _visits(plant, heaviest, spent)
    onward: dict[str, list[tuple[Road, _Visit]]] = defaultdict(list)
    for road in plant.roads:
        onward[road.origin] += [(road, visit) for visit in visits.get(road.destination, ())]
    found: list[Tour] = []
    stack: list[tuple[tuple[str, ...], tuple[int, ...], float, float, float, float, float]]
    stack = [((plant.name,), (), 0.0, 0.0, 0.0, 0.0, math.inf)]
    while stack:
        if spent():
            return None
        places, orders, weight, time, distance, earliest, latest = stack.pop()
        if home := plant.road.get((places[-1], plant.name)):
            found += _by_vehicle(plant, orders, weight, distance + home.distance, max(0.0, latest))
        room = heaviest * (1 + SLACK) - weight
        for road, visit in onward[places[-1]]:
            if visit.weight <= room and road.destination not in places:
                arrives = time + road.time
                low, high = max(earliest, visit.opens - arrives), min(latest, visit.closes - arrives)
                if low <= high + SLACK:
                    onto = (*places, road.destination), orders + visit.orders, weight + visit.weight
                    stack.append((*onto, arrives, distance + road.distance, low, high))
    return undominated(found)


def undominated(tours: Iterable[Tour]) -> list[Tour]:
    """Of the tours of one vehicle with the same orders, those that no other beats on both cost and departure."""
    latest: dict[tuple[int, frozenset[int]], float] = {}
    kept = []
    for tour in sorted(tours, key=lambda tour: (round(tour.cost, 9), -tour.depart, tour)):
        key = tour.vehicle, frozenset(tour.orders)
        if tour.depart > latest.get(key, -1.0) + SLACK:
            latest[key] = tour.depart
            kept.append(tour)
    return kept
