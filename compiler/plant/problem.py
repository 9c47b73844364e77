"""The plant problem."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from mfsl.compiler.problem import Problem, counted


class Product(NamedTuple):
    name: str
    weight: float


class Recipe(NamedTuple):
    """One lot of a product on a unit."""

    unit: str
    product: str
    time: float
    smallest: float
    largest: float
    cost: float


class Vehicle(NamedTuple):
    name: str
    fleet: int
    lightest: float
    heaviest: float
    fixed_cost: float
    distance_cost: float
    waits: bool = False


class Window(NamedTuple):
    name: str
    opens: float
    closes: float


class Order(NamedTuple):
    customer: str
    window: Window
    quantities: tuple[tuple[str, float], ...]
    weight: float


class Road(NamedTuple):
    origin: str
    destination: str
    distance: float
    time: float


@dataclass(frozen=True, kw_only=True)
class Plant(Problem):
    """Lots on parallel units, delivered by vehicles that start and end at the depot `name`."""

    kind = "plant"
    products: tuple[Product, ...]
    units: tuple[str, ...]
    recipes: tuple[Recipe, ...]
    vehicles: tuple[Vehicle, ...]
    windows: tuple[Window, ...]
    customers: tuple[str, ...]
    orders: tuple[Order, ...]
    roads: tuple[Road, ...]
    service_times: tuple[tuple[str, float], ...] = ()

    @cached_property
    def road(self) -> dict[tuple[str, str], Road]:
        return {(road.origin, road.destination): road for road in self.roads}

    @cached_property
    def service(self) -> dict[str, float]:
        """How long a stop takes at each place."""
        return dict.fromkeys((self.name, *self.customers), 0.0) | dict(self.service_times)

    @cached_property
    def leg(self) -> dict[tuple[str, str], Road]:
        """Each road with the stop at its origin in its time: from one arrival to the next, if there is no wait."""
        return {hop: road._replace(time=self.service[road.origin] + road.time) for hop, road in self.road.items()}

    @cached_property
    def demand(self) -> dict[str, float]:
        """The ordered total of each product that is ordered."""
        totals = dict.fromkeys((product.name for product in self.products), 0.0)
        for order in self.orders:
            for product, quantity in order.quantities:
                totals[product] += quantity
        return {product: total for product, total in totals.items() if total}

    @cached_property
    def wanted_recipes(self) -> list[Recipe]:
        """The recipes of what is ordered, with no lot larger than could be of use."""
        return [
            recipe._replace(largest=min(recipe.largest, max(recipe.smallest, self.demand[recipe.product])))
            for recipe in self.recipes
            if recipe.product in self.demand
        ]

    @cached_property
    def longest_trip(self) -> float:
        """No vehicle takes longer to its last stop, apart from waits."""
        slowest = dict.fromkeys((order.customer for order in self.orders), 0.0)
        for road in self.leg.values():
            if road.destination in slowest:
                slowest[road.destination] = max(slowest[road.destination], road.time)
        return sum(slowest.values())

    @cached_property
    def last_departure(self) -> float:
        """No vehicle need leave later: it would miss every window, or all is made and every window has opened."""
        drives = [road.time for road in self.roads if road.origin == self.name]
        closes = max(order.window.closes for order in self.orders) - min(drives, default=0.0)
        made = sum(r.time * math.ceil(self.demand[r.product] / r.largest) for r in self.wanted_recipes)
        return min(closes, max(made, *(order.window.opens for order in self.orders)))

    def _sizes(self) -> list[str]:
        return [
            counted(len(self.orders), "order"),
            counted(len(self.customers), "customer"),
            counted(len(self.products), "product"),
            counted(len(self.units), "unit"),
            counted(sum(vehicle.fleet for vehicle in self.vehicles), "vehicle"),
        ]
