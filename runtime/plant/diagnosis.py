"""Says what is to blame when a solver has proved that a plant has no plan."""

from __future__ import annotations

import math
from dataclasses import replace

from mfsl.compiler.plant.problem import Plant
from mfsl.compiler.plant.tours import Tour, all_tours
from mfsl.compiler.problem import counted, figure
from mfsl.runtime import worker
from mfsl.runtime.run import Run
from mfsl.runtime.settings import Settings

_MOST_PATHS = 30_000
_SECONDS = 2.0


def why_infeasible(plant: Plant, run: Run) -> str:
    unknown = "no lots and trips together deliver every order in its window"
    tours = all_tours(plant, _MOST_PATHS)
    if tours is None or run.interrupted:
        return unknown
    served = {order for tour in tours for order in tour.orders}
    for index, order in enumerate(plant.orders):
        if index not in served:
            what = f"the order of '{order.customer}' in '{order.window.name}' (weight {figure(order.weight)})"
            return f"no trip can deliver {what} in its window with a load in a vehicle's range"
    trial = Run(Settings(time_limit=_SECONDS))
    for can_deliver in list(worker.isolated(trial, trial.deadline, _deliver_from_stock, plant, tours, trial.deadline)):
        if can_deliver:
            return "the units cannot make the lots in time for any set of trips that the vehicles can drive"
        fleet = counted(sum(vehicle.fleet for vehicle in plant.vehicles), "vehicle")
        rules = "a vehicle makes one trip, with a load in its range"
        if not all(vehicle.waits for vehicle in plant.vehicles):
            rules += ", and does not wait on the road unless it has 'waits yes'"
        return f"even with everything in stock, {fleet} cannot meet the windows of all the orders: {rules}"
    return unknown


def _deliver_from_stock(send: worker.Send, plant: Plant, tours: list[Tour], until: float) -> None:
    """Send whether the tours can serve every order if lots take no time, unless that stays open."""
    from mfsl.compiler.plant.trip_model import TripModel
    from mfsl.runtime import mip

    stocked = replace(plant, recipes=tuple(recipe._replace(time=0.0, smallest=0.0) for recipe in plant.recipes))
    result = mip.solve(TripModel(stocked, [tour._replace(depart=0.0) for tour in tours]), "highs", until, gap=1.0)
    if result.solved or result.bound == math.inf:
        send(result.solved)
