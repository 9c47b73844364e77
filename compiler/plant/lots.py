"""How many lots a plant can need, and the first stage of the sequential approach."""

from __future__ import annotations

import math

from mfsl.compiler.modelling import Expression, S, SolvableModel, labels, value
from mfsl.compiler.plant.problem import Plant, Recipe


def most_lots(plant: Plant, recipe: Recipe, by: float) -> int:
    """More lots of this recipe would not fit before `by`, or would be surplus."""
    total = plant.demand[recipe.product]
    limits = [math.ceil(total / recipe.largest - 1e-9)]
    limits += [math.floor(total / recipe.smallest + 1e-9)] if recipe.smallest else []
    limits += [math.floor(by / recipe.time + 1e-9)] if recipe.time else []
    return max(0, min(limits))


class PlantModel(SolvableModel[S]):
    """What the plant's models share: labels, and the rule that lots can add up to the ordered totals."""

    def __init__(self, plant: Plant) -> None:
        super().__init__(plant.name)
        self.plant, self.recipes = plant, plant.wanted_recipes
        self.unit_label, self.product_label = labels(plant.units), labels(plant.demand)
        self.place_label = labels([plant.name, *plant.customers])
        self.vehicle_labels = list(labels(vehicle.name for vehicle in plant.vehicles).values())
        window_label = labels(window.name for window in plant.windows)
        self.order_labels = [f"{self.place_label[o.customer]}_{window_label[o.window.name]}" for o in plant.orders]
        self.recipe_labels = [f"{self.unit_label[r.unit]}_{self.product_label[r.product]}" for r in self.recipes]

    def of_product(self, product: str, counts: list[Expression]) -> list[tuple[Recipe, Expression]]:
        return [
            (recipe, count) for recipe, count in zip(self.recipes, counts, strict=True) if recipe.product == product
        ]

    def make_the_totals(self, counts: list[Expression]) -> None:
        """Pay for these many lots of each recipe, whose sizes can add up to exactly what is ordered."""
        self.costs += [recipe.cost * count for recipe, count in zip(self.recipes, counts, strict=True)]
        for product, total in self.plant.demand.items():
            key, lots = self.product_label[product], self.of_product(product, counts)
            self.require("makes_enough", key, sum(recipe.largest * count for recipe, count in lots) >= total)
            self.require("makes_no_surplus", key, sum(recipe.smallest * count for recipe, count in lots) <= total)
            fewest = math.ceil(total / max(recipe.largest for recipe, _ in lots) - 1e-9)
            self.require("enough_lots", key, sum(count for _, count in lots) >= fewest)

    def fit_unit_time(self, counts: list[Expression], by: float, suffix: str = "") -> None:
        """Each unit can make its lots by this time."""
        for unit, key in self.unit_label.items():
            busy = sum(r.time * count for r, count in zip(self.recipes, counts, strict=True) if r.unit == unit)
            self.require("unit_has_time", key + suffix, busy <= max(0.0, by) + 1e-9)


class ProductionModel(PlantModel[tuple[int, ...]]):
    """The cheapest lots that the units can make in time for the last departure, with no thought for trips."""

    def __init__(self, plant: Plant) -> None:
        super().__init__(plant)
        self.counts = [
            self.whole("lots", key, most_lots(plant, recipe, plant.last_departure))
            for recipe, key in zip(self.recipes, self.recipe_labels, strict=True)
        ]
        self.make_the_totals(self.counts)
        self.fit_unit_time(self.counts, plant.last_departure)
        self.minimise()

    def solution(self) -> tuple[int, ...]:
        return tuple(round(value(count)) for count in self.counts)
