"""From a plant's tours and lots to a plan."""

from __future__ import annotations

from collections import defaultdict, deque
from itertools import accumulate, pairwise

from mfsl.compiler.plant.problem import Plant
from mfsl.compiler.plant.tours import Solution, Tour, visits_along
from mfsl.compiler.units import tidy
from mfsl.runtime.plan import Lot, Plan, Share, Stop, Trip


def to_plan(plant: Plant, solution: Solution) -> Plan:
    """Lots go to vehicles first in, first out, and each vehicle leaves as early as its lots and windows allow."""
    lots = _lots(plant, solution.lots)
    stock: dict[str, deque[Share]] = defaultdict(deque)
    for lot in sorted(lots, key=lambda lot: lot.end):
        stock[lot.product].append(Share(lot.id, lot.size))
    trips = []
    for tour in sorted(solution.tours, key=lambda tour: tour.depart):
        load: dict[int, float] = defaultdict(float)
        for product, quantity in (pair for order in tour.orders for pair in plant.orders[order].quantities):
            while quantity > 1e-9 and stock[product]:
                lot_id, left = stock[product].popleft()
                load[lot_id] += min(left, quantity)
                if left > quantity + 1e-9:
                    stock[product].appendleft(Share(lot_id, left - quantity))
                quantity -= left
        ready = max((lots[lot_id - 1].end for lot_id in load), default=0.0)
        trips.append(_trip(plant, tour, ready, tuple(Share(n, round(load[n], 9)) for n in sorted(load))))
    return Plan(plant.name, plant.kind, lots=tuple(lots), trips=tuple(sorted(trips, key=lambda trip: trip.depart)))


def _lots(plant: Plant, indices: tuple[int, ...]) -> list[Lot]:
    """The earliest lots are as large as the total allows, which leaves the most for every departure."""
    busy: dict[str, float] = defaultdict(float)
    spare, timed = dict(plant.demand), []
    for recipe in (plant.wanted_recipes[index] for index in indices):
        start, busy[recipe.unit] = busy[recipe.unit], tidy(busy[recipe.unit] + recipe.time)
        timed.append((busy[recipe.unit], start, recipe))
        spare[recipe.product] -= recipe.smallest
    sized = []
    for end, start, recipe in sorted(timed):
        extra = max(0.0, min(spare[recipe.product], recipe.largest - recipe.smallest))
        spare[recipe.product] -= extra
        if recipe.smallest + extra > 1e-9:
            sized.append(Lot(0, recipe.unit, recipe.product, round(recipe.smallest + extra, 9), start, end))
    sized.sort(key=lambda lot: plant.units.index(lot.unit))
    return [lot._replace(id=number) for number, lot in enumerate(sized, 1)]


def _trip(plant: Plant, tour: Tour, ready: float, load: tuple[Share, ...]) -> Trip:
    """It leaves as soon as it need not wait on the road; or, if it must, as late as it can."""
    visits = list(visits_along(plant, tour.orders))
    drives = [plant.leg[hop].time for hop in pairwise([plant.name, *(customer for customer, _ in visits)])]
    reached = [(visit, time) for (_, visit), time in zip(visits, accumulate(drives), strict=True)]
    earliest = max(visit.opens - time for visit, time in reached)
    if plant.vehicles[tour.vehicle].waits:
        earliest = min(earliest, *(visit.closes - time for visit, time in reached))
    time = depart = max(ready, earliest)
    stops = []
    for (customer, visit), drive in zip(visits, drives, strict=True):
        time = max(time + drive, visit.opens)
        stops.append(Stop(customer, tidy(time), tuple(plant.orders[order].window.name for order in visit.orders)))
    return Trip(plant.vehicles[tour.vehicle].name, tidy(depart), tuple(stops), load)


def greedy_lots(plant: Plant, tours: tuple[Tour, ...], haste: float) -> tuple[int, ...]:
    """Lots for these tours, by departure: each the cheapest per unit, with `haste` as the price of finishing later."""
    busy: dict[str, float] = defaultdict(float)
    short: dict[str, float] = defaultdict(float)
    lots, recipes = [], plant.wanted_recipes
    for tour in sorted(tours, key=lambda tour: tour.depart):
        for product, quantity in (pair for order in tour.orders for pair in plant.orders[order].quantities):
            short[product] += quantity
            while short[product] > 1e-9:
                scores = [
                    ((r.cost + 1) / r.largest * (r.time * (busy[r.unit] + r.time) + 1e-9) ** haste, index)
                    for index, r in enumerate(recipes)
                    if r.product == product and busy[r.unit] + r.time <= tour.depart + 1e-9
                ]
                if not scores:
                    return ()
                lots.append(min(scores)[1])
                busy[recipes[lots[-1]].unit] += recipes[lots[-1]].time
                short[product] -= recipes[lots[-1]].largest
    return tuple(lots)
