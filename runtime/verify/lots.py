"""A plant makes each lot by a recipe, one at a time on a unit, and no more of it than its vehicles take."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from mfsl.compiler.plant.problem import Plant, Recipe
from mfsl.compiler.problem import figure
from mfsl.runtime.plan import Lot, Plan
from mfsl.runtime.resolved.tolerance import differ, less
from mfsl.runtime.verify.overlaps import overlaps
from mfsl.runtime.verify.verdict import Violation


def check_lots(plant: Plant, plan: Plan) -> Iterator[Violation]:
    ids: set[int] = set()
    for lot, recipe in _with_recipes(plant, plan):
        if lot.id in ids:
            yield Violation("lot id", f"two lots have the id {lot.id}")
        ids.add(lot.id)

        if recipe is None:
            yield Violation("unit", f"lot {lot.id}: no unit '{lot.unit}' makes '{lot.product}'")
        else:
            yield from _check_lot(lot, recipe)

    yield from _check_units(plan)


def _with_recipes(plant: Plant, plan: Plan) -> list[tuple[Lot, Recipe | None]]:
    recipes = {(recipe.unit, recipe.product): recipe for recipe in plant.recipes}
    return [(lot, recipes.get((lot.unit, lot.product))) for lot in plan.lots]


def _check_lot(lot: Lot, recipe: Recipe) -> Iterator[Violation]:
    if less(lot.size, recipe.smallest) or less(recipe.largest, lot.size):
        sizes = f"{figure(recipe.smallest)}..{figure(recipe.largest)}"
        yield Violation("lot size", f"lot {lot.id} has size {lot.size:.10g}, outside {sizes}")

    if differ(lot.end, lot.start + recipe.time):
        yield Violation("duration", f"lot {lot.id} takes {lot.end - lot.start:.10g}, but needs {recipe.time:.10g}")

    if less(lot.start, 0):
        yield Violation("start", f"lot {lot.id} starts before time 0")


def _check_units(plan: Plan) -> Iterator[Violation]:
    by_unit = defaultdict(list)
    for lot in plan.lots:
        by_unit[lot.unit].append(lot)

    for unit, lots in by_unit.items():
        for first, second in overlaps(lots):
            yield Violation("overlap", f"{unit} starts lot {second.id} before it ends lot {first.id}")


def check_lots_are_taken(plan: Plan) -> Iterator[Violation]:
    taken: dict[int, float] = defaultdict(float)
    for trip in plan.trips:
        for share in trip.load:
            taken[share.lot] += max(0.0, share.quantity)  # a share under 0 is its trip's fault

    sizes = {lot.id: lot.size for lot in plan.lots}
    for number, size in sizes.items():
        if differ(taken[number], size):
            amounts = f"has size {size:.10g}, but vehicles take {taken[number]:.10g}"
            yield Violation("ordered total", f"lot {number} {amounts}")


def production_cost(plant: Plant, plan: Plan) -> float:
    return sum((recipe.cost for _, recipe in _with_recipes(plant, plan) if recipe), 0.0)
