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


class Visit(NamedTuple):
    """One stop, whose service must begin between `opens` and `closes`."""

    orders: tuple[int, ...]
    weight: float
    opens: float
    closes: float


class _Path(NamedTuple):
    """A trip up to its latest stop, which it reaches `time` after it leaves if it does not wait.

    It would have to wait if it left before `earliest`, and would miss a window if it left after `latest`.
    """

    places: tuple[str, ...]
    orders: tuple[int, ...] = ()
    weight: float = 0.0
    time: float = 0.0
    distance: float = 0.0
    earliest: float = 0.0
    latest: float = math.inf

    def then(self, leg: Road, visit: Visit, *, may_wait: bool) -> _Path | None:
        """With one more stop, if that can keep its window."""
        time = self.time + leg.time
        earliest, latest = max(self.earliest, visit.opens - time), min(self.latest, visit.closes - time)
        if earliest > (visit.closes - time if may_wait else latest) + SLACK or leg.destination in self.places:
            return None
        places, orders = (*self.places, leg.destination), self.orders + visit.orders
        return _Path(places, orders, self.weight + visit.weight, time, self.distance + leg.distance, earliest, latest)

    def tours(self, plant: Plant) -> Iterator[Tour]:
        """With the way home, once for each vehicle that can make it."""
        home, must_wait = plant.road.get((self.places[-1], plant.name)), self.earliest > self.latest + SLACK
        for index, vehicle in enumerate(plant.vehicles):
            carries = fits(self.weight, vehicle.heaviest) and fits(vehicle.lightest, self.weight)
            if home and vehicle.fleet and carries and (vehicle.waits or not must_wait):
                cost = vehicle.fixed_cost + vehicle.distance_cost * (self.distance + home.distance)
                yield Tour(index, self.orders, max(0.0, self.latest), cost)


def visits_along(plant: Plant, orders: Sequence[int]) -> Iterator[tuple[str, Visit]]:
    """The customer and the stop for each run of one customer's orders."""
    for customer, run in groupby(orders, lambda order: plant.orders[order].customer):
        served = tuple(run)
        windows, weight = [plant.orders[o].window for o in served], sum(plant.orders[o].weight for o in served)
        yield customer, Visit(served, weight, max(w.opens for w in windows), min(w.closes for w in windows))


def tours_along(plant: Plant, orders: Sequence[int]) -> list[Tour]:
    """The tour that delivers `orders` in this order, once for each vehicle that can make it."""
    path = _Path((plant.name,))
    for customer, visit in visits_along(plant, orders):
        leg = plant.leg.get((path.places[-1], customer))
        if leg is None or (longer := path.then(leg, visit, may_wait=True)) is None:
            return []
        path = longer
    return list(path.tours(plant))


def _visits(plant: Plant, heaviest: float, stop: Callable[[], bool]) -> dict[str, list[Visit]]:
    """For each customer, the sets of its orders that one stop can serve."""
    visits: dict[str, list[Visit]] = defaultdict(list)
    for index, order in enumerate(plant.orders):
        for orders, weight, opens, closes in [Visit((), 0.0, -math.inf, math.inf), *visits[order.customer]]:
            opens, closes = max(opens, order.window.opens), min(closes, order.window.closes)
            if opens <= closes + SLACK and fits(weight + order.weight, heaviest) and not stop():
                visits[order.customer].append(Visit((*orders, index), weight + order.weight, opens, closes))
    return visits


def all_tours(plant: Plant, most_paths: int) -> list[Tour] | None:
    """Every tour that could be in an optimal plan, or None if that takes more than `most_paths` partial routes."""
    heaviest, paths = max(vehicle.heaviest for vehicle in plant.vehicles if vehicle.fleet), 0

    def spent() -> bool:
        nonlocal paths
        paths += 1
        return paths > most_paths

    visits = _visits(plant, heaviest, spent)
    may_wait = any(vehicle.waits and vehicle.fleet for vehicle in plant.vehicles)
    onward: dict[str, list[tuple[Road, Visit]]] = defaultdict(list)
    for leg in plant.leg.values():
        onward[leg.origin] += [(leg, visit) for visit in visits.get(leg.destination, ())]
    found, stack = list[Tour](), [_Path((plant.name,))]
    while stack:
        if spent():
            return None
        path = stack.pop()
        found += path.tours(plant)
        room = heaviest * (1 + SLACK) - path.weight
        for leg, visit in onward[path.places[-1]]:
            if visit.weight <= room and (longer := path.then(leg, visit, may_wait=may_wait)):
                stack.append(longer)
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
