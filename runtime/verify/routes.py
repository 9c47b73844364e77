"""Matches a job's operations to one of its routes."""

from __future__ import annotations

from collections.abc import Container, Sequence

from mfsl.compiler.shop import Option, Route, Shop
from mfsl.runtime.plan import Item, Operation
from mfsl.runtime.verify.calendars import works_its_time


def options_along(operations: Sequence[Operation], route: Route) -> list[Option] | None:
    """The option at which each operation runs, if they are at the places of the first steps of `route`."""
    if len(operations) > len(route.steps):
        return None
    taken = []
    for number, (op, step) in enumerate(zip(operations, route.steps, strict=False), 1):
        here = [option for option in step if option.machine == op.place and option.factory == op.factory]
        if op.step != number or not here:
            return None
        taken.append(here[0])
    return taken


def follows(shop: Shop, operations: Sequence[Operation], route: Route, facts: Container[Item] = ()) -> bool:
    """Whether these operations are the first steps of `route`, and those that are no `facts` take its times too."""
    options = options_along(operations, route)
    return options is not None and all(
        op.item in facts or works_its_time(shop.machine[option.machine], option, op)
        for option, op in zip(options, operations, strict=True)
    )
