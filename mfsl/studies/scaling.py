"""A problem with one of its figures multiplied by a factor."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from mfsl.compiler.plant.obstacles import obstacles
from mfsl.compiler.plant.problem import Plant, Window
from mfsl.compiler.shop import Route, Shop
from mfsl.compiler.shop_check import misfit


def _each(field: str, *attributes: str) -> Callable[[Any, float], Any]:
    """Scales these attributes of each record in a field of the problem."""

    def scale(problem: Any, factor: float) -> Any:
        def scaled(record: Any) -> Any:
            values = {name: getattr(record, name) for name in attributes}
            return record._replace(**{name: value * factor for name, value in values.items() if value is not None})

        return replace(problem, **{field: tuple(map(scaled, getattr(problem, field)))})

    return scale


def _holding(shop: Shop, factor: float) -> Shop:
    def scaled(route: Route) -> Route:
        return route._replace(steps=tuple(step._replace(holding=step.holding * factor) for step in route.steps))

    return replace(shop, jobs=tuple(job._replace(routes=tuple(map(scaled, job.routes))) for job in shop.jobs))


def _windows(plant: Plant, factor: float) -> Plant:
    windows = {window: Window(window.name, window.opens * factor, window.closes * factor) for window in plant.windows}
    orders = tuple(order._replace(window=windows[order.window]) for order in plant.orders)
    return replace(plant, windows=tuple(windows.values()), orders=orders)


def _shop_obstacle(shop: Shop) -> str:
    faults = ((job.name, [misfit(route, shop.batches) for route in job.routes]) for job in shop.jobs)
    return next((f"job '{name}': {found[0]}" for name, found in faults if all(found)), "")


_SHOP = {
    "due": _each("jobs", "due"),
    "batch-cost": _each("batches", "cost"),
    "capacity": _each("batches", "capacity"),
    "tardiness": _each("jobs", "tardiness"),
    "travel": _each("lanes", "time"),
}
SCALES: dict[str, dict[str, Callable[[Any, float], Any]]] = {
    "network": {**_SHOP, "holding": _holding},
    "chain": {**_SHOP, "holding": lambda chain, factor: replace(chain, flow_weight=chain.flow_weight * factor)},
    "plant": {
        "due": _windows,
        "batch-cost": _each("recipes", "cost"),
        "capacity": _each("vehicles", "lightest", "heaviest"),
        "travel": _each("roads", "time"),
    },
}
OBSTACLES: dict[str, Callable[[Any], str]] = {
    "network": _shop_obstacle,
    "chain": _shop_obstacle,
    "plant": lambda plant: next((reason for _, reason in obstacles(plant)), ""),
}
"""Why a scaled problem has no plan, where the checks of a file would have said so."""
