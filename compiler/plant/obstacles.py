"""Reasons why a plant has no plan that show without solving it."""

from __future__ import annotations

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator

from mfsl.compiler import limits
from mfsl.compiler.plant.problem import Order, Plant, Recipe
from mfsl.compiler.problem import figure, fits

Obstacle = tuple[Order | str | None, str]
"""The order or product at fault (None for the plant as a whole), and the reason."""

_SLACK = 1e-7
_MOST_INTERVALS = 20_000


def obstacles(plant: Plant) -> list[Obstacle]:
    drive = shortest_drives(plant, outward=True)
    found = [*_vehicles(plant), *_lot_sizes(plant)]
    if not any(isinstance(subject, str) for subject, _ in found):
        found += _windows(plant, drive)
    return found or list(_unit_time(plant, drive))[:1]


def shortest_drives(plant: Plant, *, outward: bool, measure: str = "time") -> dict[str, float]:
    """The least time or distance from the plant to each customer, or back, by way of customers with orders."""
    served = {order.customer for order in plant.orders}
    onward: dict[str, list[tuple[str, float]]] = defaultdict(list)
    for road in plant.leg.values():
        near, far = (road.origin, road.destination) if outward else (road.destination, road.origin)
        if far in served:
            onward[near].append((far, getattr(road, measure)))
    least: dict[str, float] = {}
    heap = [(0.0, plant.name)]
    while heap:
        time, place = heapq.heappop(heap)
        if place not in least:
            least[place] = time
            for far, drive in onward[place]:
                if far not in least:
                    heapq.heappush(heap, (time + drive, far))
    return least


def _describe(order: Order) -> str:
    return f"the order of '{order.customer}' in '{order.window.name}'"


def _vehicles(plant: Plant) -> Iterator[Obstacle]:
    fleet = [vehicle for vehicle in plant.vehicles if vehicle.fleet]
    if not fleet:
        yield None, "the plant has no vehicle"
        return
    heaviest, total = max(vehicle.heaviest for vehicle in fleet), sum(order.weight for order in plant.orders)
    too_heavy = [order for order in plant.orders if not fits(order.weight, heaviest)]
    for order in too_heavy:
        weights = f"it weighs {figure(order.weight)}, and the largest load is {figure(heaviest)}"
        yield order, f"no vehicle can carry {_describe(order)}: {weights}"
    room, lightest = sum(v.fleet * v.heaviest for v in fleet), min(v.lightest for v in fleet)
    if not too_heavy and not fits(total, room):
        yield None, f"the orders weigh {figure(total)}, but all vehicles together carry {figure(room)}"
    if not fits(lightest, total):
        yield None, f"the orders weigh {figure(total)}, but no vehicle leaves with a load under {figure(lightest)}"


def _lot_sizes(plant: Plant) -> Iterator[Obstacle]:
    for product, total in plant.demand.items():
        recipes = [recipe for recipe in plant.recipes if recipe.product == product]
        if not recipes:
            yield product, f"product '{product}' is ordered, but no unit makes it"
        elif total / max(recipe.largest for recipe in recipes) > limits.LOTS:
            yield product, f"product '{product}' needs more than the limit of {limits.LOTS:,} lots"
        elif not _adds_up(total, recipes):
            sizes = ", ".join(dict.fromkeys(f"{figure(r.smallest)}..{figure(r.largest)}" for r in recipes))
            yield product, f"no lot sizes ({sizes}) add up to the {figure(total)} of '{product}' that are ordered"


def _adds_up(total: float, recipes: list[Recipe]) -> bool:
    """Whether some lots make exactly `total`. True also where there are too many sums to tell."""
    slack = _SLACK * total
    if any(math.ceil((total - slack) / recipe.largest) * recipe.smallest <= total + slack for recipe in recipes):
        return True
    sums, seen = [(0.0, 0.0)], set[tuple[float, float]]()
    while sums and len(seen) < _MOST_INTERVALS:
        low, high = heapq.heappop(sums)
        if high >= total - slack:
            return True
        for recipe in recipes:
            grown = round(low + recipe.smallest, 9), round(high + recipe.largest, 9)
            if grown[0] <= total + slack and grown not in seen:
                seen.add(grown)
                heapq.heappush(sums, grown)
    return bool(sums)


def _windows(plant: Plant, drive: dict[str, float]) -> Iterator[Obstacle]:
    home = shortest_drives(plant, outward=False)
    first_lot = {product: min(r.time for r in plant.recipes if r.product == product) for product in plant.demand}
    for order in plant.orders:
        if order.customer not in drive:
            yield order, f"no lanes lead from the plant to '{order.customer}'"
        elif order.customer not in home:
            yield order, f"no lanes lead from '{order.customer}' back to the plant"
        elif (made := max(first_lot[p] for p, _ in order.quantities)) + drive[order.customer] > (
            order.window.closes + _SLACK
        ):
            needs = f"its first lots take {plant.how_long(made)} and the drive {plant.how_long(drive[order.customer])}"
            closes = f"the window closes at {plant.when(order.window.closes)}"
            yield order, f"{_describe(order)} cannot be reached in time: {closes}, but {needs}"


def _unit_time(plant: Plant, drive: dict[str, float]) -> Iterator[Obstacle]:
    """By each order's last departure, the units must have had time for all that leaves by then."""
    needed: dict[str, float] = defaultdict(float)
    recipes = {product: [r for r in plant.recipes if r.product == product] for product in plant.demand}
    for order in sorted(plant.orders, key=lambda order: order.window.closes - drive[order.customer]):
        leaves = order.window.closes - drive[order.customer]
        for product, quantity in order.quantities:
            needed[product] += quantity
            most = sum(_made(recipe, leaves) for recipe in recipes[product])
            if not fits(needed[product], most):
                amounts = f"{figure(needed[product])} of '{product}' must leave by {plant.when(leaves)}"
                yield product, f"too little unit time: {amounts}, and the units can make {figure(most)} by then"
        work = sum(quantity * min(r.time / r.largest for r in recipes[p]) for p, quantity in needed.items())
        if not fits(work, leaves * len(plant.units)):
            have = f"the units have {plant.how_long(leaves * len(plant.units))}"
            yield (
                None,
                f"too little unit time: what leaves by {plant.when(leaves)} takes {plant.how_long(work)}; {have}",
            )


def _made(recipe: Recipe, time: float) -> float:
    return recipe.largest * math.floor(time / recipe.time + _SLACK) if recipe.time else math.inf
