"""The plant as a choice among listed trips, with each unit's lots counted up to each departure time."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence

from mfsl.compiler.modelling import Expression, assign, chosen, value
from mfsl.compiler.plant.lots import PlantModel, most_lots
from mfsl.compiler.plant.problem import Plant
from mfsl.compiler.plant.tours import Solution, Tour, undominated

_MOST_FINISHES = 3_000


def at_lot_finishes(plant: Plant, tours: Sequence[Tour]) -> list[Tour]:
    """The tours with `depart` moved back to the last time at which a lot can end, which loses nothing.

    Far fewer times then need their own lot counts, and more tours dominate others.
    """
    finishes, horizon = {0.0}, plant.last_departure + 1e-9
    for unit in plant.units:
        times, reached, fresh = {r.time for r in plant.wanted_recipes if r.unit == unit}, {0.0}, {0.0}
        while fresh:
            fresh = {round(end + time, 12) for end in fresh for time in times if end + time <= horizon} - reached
            reached |= fresh
            if len(reached) > _MOST_FINISHES:
                return undominated(tours)
        finishes |= reached
    ordered = sorted(finishes)
    return undominated(tour._replace(depart=ordered[bisect_right(ordered, tour.depart + 1e-9) - 1]) for tour in tours)


class TripModel(PlantModel[Solution]):
    """Exact if `tours` has every tour. `fixed_lots` gives the number of lots of each recipe."""

    def __init__(self, plant: Plant, tours: Sequence[Tour], fixed_lots: Sequence[int] | None = None) -> None:
        super().__init__(plant)
        self.tours = tours
        self.drives = [self.binary("trip", f"{self.vehicle_labels[t.vehicle]}_{n}") for n, t in enumerate(tours, 1)]
        self.costs += [tour.cost * drives for tour, drives in zip(tours, self.drives, strict=True)]
        self.times = sorted({tour.depart for tour in tours}) or [0.0]
        self.made = [
            [
                self.whole("lots_by", f"{key}_t{k}", most_lots(plant, recipe, time))
                for recipe, key in zip(self.recipes, self.recipe_labels, strict=True)
            ]
            for k, time in enumerate(self.times, 1)
        ]
        self.gone = {
            product: [self.real("gone_by", f"{key}_t{k}") for k in range(1, len(self.times) + 1)]
            for product, key in self.product_label.items()
        }
        self._serve_each_order()
        self._count_lots_in_time()
        self._leave_with_what_is_made()
        self.make_the_totals(self.made[-1])
        for key, count, fixed in zip(self.recipe_labels, self.made[-1], fixed_lots or (), strict=False):
            self.require("lots_are_fixed", key, count == fixed)
        self.minimise()

    def _serve_each_order(self) -> None:
        """Each order is on exactly one trip, and no kind of vehicle makes more trips than there are vehicles."""
        by_order: dict[int, list[Expression]] = defaultdict(list)
        by_vehicle: dict[int, list[Expression]] = defaultdict(list)
        for tour, drives in zip(self.tours, self.drives, strict=True):
            by_vehicle[tour.vehicle].append(drives)
            for order in tour.orders:
                by_order[order].append(drives)
        for order, key in enumerate(self.order_labels):
            self.require("served_once", key, sum(by_order[order]) == 1)
        for index, trips in sorted(by_vehicle.items()):
            self.require("within_fleet", self.vehicle_labels[index], sum(trips) <= self.plant.vehicles[index].fleet)

    def _count_lots_in_time(self) -> None:
        """The lots counted by each time fit before it, and stay counted."""
        for k, (time, counts) in enumerate(zip(self.times, self.made, strict=True)):
            self.fit_unit_time(counts, time, f"_t{k + 1}")
            for key, earlier, count in zip(self.recipe_labels, self.made[k - 1] if k else (), counts, strict=False):
                self.require("stays_made", f"{key}_t{k + 1}", count >= earlier)

    def _aboard(self, tour: Tour) -> dict[str, float]:
        load: dict[str, float] = defaultdict(float)
        for order in tour.orders:
            for product, quantity in self.plant.orders[order].quantities:
                load[product] += quantity
        return load

    def _leave_with_what_is_made(self) -> None:
        """What has left by each time was made by then, and leaves room for the later lots' smallest sizes."""
        leaving: dict[tuple[str, float], list[Expression]] = defaultdict(list)
        for tour, drives in zip(self.tours, self.drives, strict=True):
            for product, quantity in self._aboard(tour).items():
                leaving[product, tour.depart].append(quantity * drives)
        for product, gone in self.gone.items():
            in_all = self.of_product(product, self.made[-1])
            for k, time in enumerate(self.times):
                key, lots = f"{self.product_label[product]}_t{k + 1}", self.of_product(product, self.made[k])
                self.require("adds_up_loads", key, gone[k] == (gone[k - 1] if k else 0) + sum(leaving[product, time]))
                self.require("made_before_leaving", key, gone[k] <= sum(r.largest * count for r, count in lots))
                if k < len(self.times) - 1:
                    later = sum(r.smallest * (last - count) for (r, count), (_, last) in zip(lots, in_all, strict=True))
                    self.require("later_lots_are_needed", key, gone[k] + later <= self.plant.demand[product])

    def begin_at(self, solution: Solution) -> None:
        """Set every variable from `solution`, each of whose tours is listed or dominated by one that is."""
        wanted = {(tour.vehicle, frozenset(tour.orders)): tour.cost for tour in solution.tours}
        picked: dict[tuple[int, frozenset[int]], Tour] = {}
        for tour in self.tours:
            key = tour.vehicle, frozenset(tour.orders)
            if tour.cost <= wanted.get(key, -1.0) + 1e-6 and tour.depart >= picked.get(key, tour).depart:
                picked[key] = tour
        driven = set(picked.values())
        for tour, drives in zip(self.tours, self.drives, strict=True):
            assign(drives, tour in driven)
        busy: dict[str, float] = defaultdict(float)
        ends = defaultdict(list)
        for index in solution.lots:
            busy[self.recipes[index].unit] += self.recipes[index].time
            ends[index].append(busy[self.recipes[index].unit])
        for k, time in enumerate(self.times):
            for index, count in enumerate(self.made[k]):
                assign(count, bisect_right(ends[index], time + 1e-9))
            loads = [self._aboard(tour) for tour in driven if tour.depart <= time]
            for product, gone in self.gone.items():
                assign(gone[k], sum(load[product] for load in loads))

    def solution(self) -> Solution:
        lots, before = [], [0] * len(self.recipes)
        for counts in self.made:
            for index, count in enumerate(counts):
                lots += [index] * (round(value(count)) - before[index])
                before[index] = round(value(count))
        return Solution(
            tuple(t for t, drives in zip(self.tours, self.drives, strict=True) if chosen(drives)), tuple(lots)
        )
