"""A plant's vehicle drives over lanes, reaches each customer in its windows, and carries just what they ordered."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise

from mfsl.compiler.plant.problem import Order, Plant, Vehicle
from mfsl.compiler.problem import figure
from mfsl.runtime.plan import Lot, Plan, Stop, Trip
from mfsl.runtime.resolved.tolerance import differ, less
from mfsl.runtime.verify.verdict import Violation
from mfsl.runtime.verify.wording import when

_Orders = dict[tuple[str, str], Order]
"""By customer and window."""


def check_trips(plant: Plant, plan: Plan) -> Iterator[Violation]:
    """The checks of one trip yield messages that lack its name."""
    lots = {lot.id: lot for lot in plan.lots}
    orders = {(order.customer, order.window.name): order for order in plant.orders}
    vehicles = {vehicle.name: vehicle for vehicle in plant.vehicles}

    for number, trip in enumerate(plan.trips, 1):
        vehicle = vehicles.get(trip.vehicle)
        aboard = _aboard(trip, lots)
        faults = [
            *_check_route(plant, trip, orders, may_wait=vehicle is not None and vehicle.waits),
            *_check_shares(plant, trip, lots),
            *_check_amounts(aboard, _ordered(trip, orders)),
            *_check_vehicle(plant, vehicle, aboard),
        ]
        for fault in faults:
            yield Violation(fault.rule, f"trip {number} ({trip.vehicle}) {fault.message}")


def _hops(plant: Plant, trip: Trip) -> list[tuple[str, str]]:
    """To each stop, and then home."""
    if not trip.stops:
        return []
    return list(pairwise([plant.name, *(stop.customer for stop in trip.stops), plant.name]))


def _check_route(plant: Plant, trip: Trip, orders: _Orders, *, may_wait: bool) -> Iterator[Violation]:
    if not trip.stops:
        yield Violation("stops", "has no stop")
        return

    hops = _hops(plant, trip)
    if len({origin for origin, _ in hops}) < len(hops):
        yield Violation("stops", "stops twice at one place")

    time = trip.depart
    for (origin, destination), stop in zip(hops, [*trip.stops, None], strict=True):
        road = plant.road.get((origin, destination))
        if road is None:
            yield Violation("lane", f"drives {origin} -> {destination}, where no lane runs")
        if stop is None:
            break

        if road:
            soonest = time + plant.service.get(origin, 0.0) + road.time
            if less(stop.arrive, soonest) or (less(soonest, stop.arrive) and not may_wait):
                times = f"at {when(plant, stop.arrive)}, but driving without a wait gives {when(plant, soonest)}"
                yield Violation("travel time", f"reaches {destination} {times}")

        yield from _check_stop(plant, stop, orders)
        time = stop.arrive


def _check_stop(plant: Plant, stop: Stop, orders: _Orders) -> Iterator[Violation]:
    if not stop.windows:
        yield Violation("stops", f"stops at {stop.customer} and delivers nothing")

    for window in stop.windows:
        order = orders.get((stop.customer, window))
        if order is None:
            yield Violation("order", f"serves '{stop.customer}' in '{window}', but there is no such order")
        elif less(stop.arrive, order.window.opens) or less(order.window.closes, stop.arrive):
            yield Violation("window", f"reaches {stop.customer} at {when(plant, stop.arrive)}, outside '{window}'")


def _check_shares(plant: Plant, trip: Trip, lots: dict[int, Lot]) -> Iterator[Violation]:
    for share in trip.load:
        lot = lots.get(share.lot)
        if lot is None or share.quantity < 0:
            yield Violation("load", f"cannot draw {share.quantity:.10g} from lot {share.lot}")
        elif less(trip.depart, lot.end):
            yield Violation("departure", f"leaves at {when(plant, trip.depart)}, before lot {lot.id} is made")


def _aboard(trip: Trip, lots: dict[int, Lot]) -> dict[str, float]:
    """The quantity of each product."""
    aboard: dict[str, float] = defaultdict(float)
    for share in trip.load:
        if share.lot in lots and share.quantity >= 0:
            aboard[lots[share.lot].product] += share.quantity
    return aboard


def _ordered(trip: Trip, orders: _Orders) -> dict[str, float]:
    served = [orders.get((stop.customer, window)) for stop in trip.stops for window in stop.windows]

    ordered: dict[str, float] = defaultdict(float)
    for order in filter(None, served):
        for product, quantity in order.quantities:
            ordered[product] += quantity
    return ordered


def _check_amounts(aboard: dict[str, float], ordered: dict[str, float]) -> Iterator[Violation]:
    for product in sorted(aboard.keys() | ordered.keys()):
        carried = aboard.get(product, 0.0)
        wanted = ordered.get(product, 0.0)
        if differ(carried, wanted):
            yield Violation("load", f"carries {carried:.10g} of '{product}', but its orders ask for {wanted:.10g}")


def _check_vehicle(plant: Plant, vehicle: Vehicle | None, aboard: dict[str, float]) -> Iterator[Violation]:
    if vehicle is None:
        yield Violation("vehicle", "uses a vehicle that the file does not have")
        return

    weight = sum(product.weight * aboard.get(product.name, 0.0) for product in plant.products)
    if less(weight, vehicle.lightest) or less(vehicle.heaviest, weight):
        limits = f"{figure(vehicle.lightest)}..{figure(vehicle.heaviest)}"
        yield Violation("vehicle load", f"weighs {figure(weight)}, outside {limits}")


def check_fleets(plant: Plant, plan: Plan) -> Iterator[Violation]:
    trips = Counter(trip.vehicle for trip in plan.trips)
    for vehicle in plant.vehicles:
        made = trips[vehicle.name]
        if made > vehicle.fleet:
            yield Violation("count", f"'{vehicle.name}' makes {made} trips, but its count is {vehicle.fleet}")


def distribution_cost(plant: Plant, plan: Plan) -> float:
    vehicles = {vehicle.name: vehicle for vehicle in plant.vehicles}

    total = 0.0
    for trip in plan.trips:
        if vehicle := vehicles.get(trip.vehicle):
            distance = sum(plant.road[hop].distance for hop in _hops(plant, trip) if hop in plant.road)
            total += vehicle.fixed_cost + vehicle.distance_cost * distance
    return total
