"""A plant in the units that suit a solver."""

from __future__ import annotations

from dataclasses import replace

from mfsl.compiler.plant.problem import Plant, Window
from mfsl.compiler.units import Units, natural_units, typical


def restated(plant: Plant) -> tuple[Plant, Units]:
    distance = typical(road.distance for road in plant.roads)
    fees = [recipe.cost for recipe in plant.wanted_recipes]
    fees += [fee for vehicle in plant.vehicles for fee in (vehicle.fixed_cost, vehicle.distance_cost * distance)]
    times = [recipe.time for recipe in plant.wanted_recipes] + [road.time for road in plant.roads]
    units = natural_units(times, [], fees)
    _, time, money = units
    windows = {window: Window(window.name, window.opens / time, window.closes / time) for window in plant.windows}
    in_units = replace(
        plant,
        recipes=tuple(recipe._replace(time=recipe.time / time, cost=recipe.cost / money) for recipe in plant.recipes),
        vehicles=tuple(
            vehicle._replace(fixed_cost=vehicle.fixed_cost / money, distance_cost=vehicle.distance_cost / money)
            for vehicle in plant.vehicles
        ),
        windows=tuple(windows.values()),
        orders=tuple(order._replace(window=windows[order.window]) for order in plant.orders),
        roads=tuple(road._replace(time=road.time / time) for road in plant.roads),
        service_times=tuple((name, service / time) for name, service in plant.service_times),
    )
    return in_units, units
