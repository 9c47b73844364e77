"""The rules and the cost of a plant."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from mfsl.compiler.plant.problem import Plant
from mfsl.runtime.plan import Plan
from mfsl.runtime.verify.lots import check_lots, check_lots_are_taken, production_cost
from mfsl.runtime.verify.trips import check_fleets, check_trips, distribution_cost
from mfsl.runtime.verify.verdict import Violation


def check_plant(plant: Plant, plan: Plan) -> Iterator[Violation]:
    yield from check_lots(plant, plan)
    yield from check_trips(plant, plan)
    yield from _check_orders(plant, plan)
    yield from check_lots_are_taken(plan)
    yield from check_fleets(plant, plan)


def plant_cost(plant: Plant, plan: Plan) -> dict[str, float]:
    return {"production": production_cost(plant, plan), "distribution": distribution_cost(plant, plan)}


def _check_orders(plant: Plant, plan: Plan) -> Iterator[Violation]:
    """Each is delivered once."""
    stops = [stop for trip in plan.trips for stop in trip.stops]
    deliveries = Counter((stop.customer, window) for stop in stops for window in stop.windows)

    for order in plant.orders:
        count = deliveries[order.customer, order.window.name]
        if count != 1:
            times = f"{count} times" if count else "never"
            yield Violation("order", f"the order of '{order.customer}' in '{order.window.name}' is delivered {times}")
