"""The rules of a plant."""

from __future__ import annotations

from collections import Counter, defaultdict

from mfsl.compiler.plant.problem import Order, Plant
from mfsl.compiler.problem import figure
from mfsl.runtime.plan import Lot, Plan, Trip
from mfsl.runtime.verify.verdict import Audit, differ, less, overlaps


def audit_plant(problem: Plant, plan: Plan) -> Audit:
    return _PlantAudit(problem, plan)


class _PlantAudit(Audit):
    def __init__(self, plant: Plant, plan: Plan) -> None:
        super().__init__(plant, ("production", "distribution"))
        self.plant, self.plan = plant, plan
        self.lots: dict[int, Lot] = {}
        self.drawn: dict[int, float] = defaultdict(float)
        self.orders = {(order.customer, order.window.name): order for order in plant.orders}
        self.served: Counter[Order] = Counter()
        self._check_lots()
        for number, trip in enumerate(plan.trips, 1):
            name = f"trip {number} ({trip.vehicle})"
            distance, orders = self._check_route(trip, name)
            self._check_load(trip, name, orders, distance)
        self._check_totals()

    def _check_lots(self) -> None:
        recipes = {(recipe.unit, recipe.product): recipe for recipe in self.plant.recipes}
        units = defaultdict(list)
        for lot in self.plan.lots:
            if lot.id in self.lots:
                self.broken("lot id", f"two lots have the id {lot.id}")
            self.lots[lot.id] = lot
            units[lot.unit].append(lot)
            recipe = recipes.get((lot.unit, lot.product))
            if recipe is None:
                self.broken("unit", f"lot {lot.id}: no unit '{lot.unit}' makes '{lot.product}'")
                continue
            self.cost["production"] += recipe.cost
            if less(lot.size, recipe.smallest) or less(recipe.largest, lot.size):
                sizes = f"{figure(recipe.smallest)}..{figure(recipe.largest)}"
                self.broken("lot size", f"lot {lot.id} has size {lot.size:.10g}, outside {sizes}")
            if differ(lot.end, lot.start + recipe.time):
                self.broken("duration", f"lot {lot.id} takes {lot.end - lot.start:.10g}, but needs {recipe.time:.10g}")
            if less(lot.start, 0):
                self.broken("start", f"lot {lot.id} starts before time 0")
        for lots in units.values():
            for first, second in overlaps(lots):
                self.broken("overlap", f"{second.unit} starts lot {second.id} before it ends lot {first.id}")

    def _check_route(self, trip: Trip, name: str) -> tuple[float, list[Order]]:
        places = [self.plant.name, *(stop.customer for stop in trip.stops), self.plant.name]
        if not trip.stops:
            self.broken("stops", f"{name} has no stop")
            return 0.0, []
        if len(set(places)) < len(places) - 1:
            self.broken("stops", f"{name} stops twice at one place")
        time, distance, orders = trip.depart, 0.0, []
        waits = any(vehicle.waits for vehicle in self.plant.vehicles if vehicle.name == trip.vehicle)
        for origin, destination, stop in zip(places, places[1:], [*trip.stops, None], strict=False):
            road = self.plant.road.get((origin, destination))
            if road is None:
                self.broken("lane", f"{name} drives {origin} -> {destination}, where no lane runs")
            distance += road.distance if road else 0.0
            if stop is None:
                break
            soonest = time + self.plant.service.get(origin, 0.0) + road.time if road else stop.arrive
            if less(stop.arrive, soonest) or (less(soonest, stop.arrive) and not waits):
                times = f"at {self.when(stop.arrive)}, but driving without a wait gives {self.when(soonest)}"
                self.broken("travel time", f"{name} reaches {destination} {times}")
            time = stop.arrive
            if not stop.windows:
                self.broken("stops", f"{name} stops at {destination} and delivers nothing")
            for window in stop.windows:
                order = self.orders.get((destination, window))
                if order is None:
                    self.broken("order", f"{name} serves '{destination}' in '{window}', but there is no such order")
                    continue
                orders.append(order)
                if less(time, order.window.opens) or less(order.window.closes, time):
                    self.broken("window", f"{name} reaches {destination} at {self.when(time)}, outside '{window}'")
        self.served.update(orders)
        return distance, orders

    def _check_load(self, trip: Trip, name: str, orders: list[Order], distance: float) -> None:
        aboard: dict[str, float] = defaultdict(float)
        ordered: dict[str, float] = defaultdict(float)
        for share in trip.load:
            lot = self.lots.get(share.lot)
            if lot is None or share.quantity < 0:
                self.broken("load", f"{name} cannot draw {share.quantity:.10g} from lot {share.lot}")
                continue
            if less(trip.depart, lot.end):
                self.broken("departure", f"{name} leaves at {self.when(trip.depart)}, before lot {lot.id} is made")
            aboard[lot.product] += share.quantity
            self.drawn[lot.id] += share.quantity
        for product, quantity in (pair for order in orders for pair in order.quantities):
            ordered[product] += quantity
        for product in sorted(aboard.keys() | ordered.keys()):
            if differ(aboard[product], ordered[product]):
                amounts = f"{aboard[product]:.10g} of '{product}', but its orders ask for {ordered[product]:.10g}"
                self.broken("load", f"{name} carries {amounts}")
        vehicle = next((vehicle for vehicle in self.plant.vehicles if vehicle.name == trip.vehicle), None)
        if vehicle is None:
            self.broken("vehicle", f"{name} uses a vehicle that the file does not have")
            return
        self.cost["distribution"] += vehicle.fixed_cost + vehicle.distance_cost * distance
        weight = sum(product.weight * aboard[product.name] for product in self.plant.products)
        if less(weight, vehicle.lightest) or less(vehicle.heaviest, weight):
            loads = f"{figure(vehicle.lightest)}..{figure(vehicle.heaviest)}"
            self.broken("vehicle load", f"{name} weighs {figure(weight)}, outside {loads}")

    def _check_totals(self) -> None:
        for order in self.plant.orders:
            if self.served[order] != 1:
                times = "never" if not self.served[order] else f"{self.served[order]} times"
                self.broken("order", f"the order of '{order.customer}' in '{order.window.name}' is delivered {times}")
        for lot in self.lots.values():
            if differ(self.drawn[lot.id], lot.size):
                amounts = f"has size {lot.size:.10g}, but vehicles take {self.drawn[lot.id]:.10g}"
                self.broken("ordered total", f"lot {lot.id} {amounts}")
        trips = Counter(trip.vehicle for trip in self.plan.trips)
        for vehicle in self.plant.vehicles:
            if trips[vehicle.name] > vehicle.fleet:
                self.broken(
                    "count", f"'{vehicle.name}' makes {trips[vehicle.name]} trips, but its count is {vehicle.fleet}"
                )
