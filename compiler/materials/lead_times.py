"""The least time that work takes, for need dates: steps, rests and lanes, with no queues or closed hours."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise, product
from typing import NamedTuple

from mfsl.compiler.materials.records import Item, Materials
from mfsl.compiler.routings import Linear, OptionRule, RouteRule
from mfsl.compiler.shop import ANYWHERE, Job, Option, Shop

Sites = tuple[str, ...]
_Step = Sequence[Option] | Sequence[OptionRule]


def sites(*steps: _Step) -> Sites:
    return tuple(sorted({option.factory for step in steps for option in step}))


class _RouteTime(NamedTuple):
    """`fixed` has the travel, and the steps with one option. Of the `choices`, the quickest counts."""

    fixed: Linear
    choices: list[list[Linear]]

    def of(self, quantity: float) -> float:
        time = self.fixed[0] + self.fixed[1] * quantity
        for choice in self.choices:
            time += min([fixed + per_unit * quantity for fixed, per_unit in choice])
        return time


class Making(NamedTuple):
    """Where a job can begin and end, and its routes' times."""

    firsts: Sites
    lasts: Sites
    routes: list[_RouteTime]

    def time(self, quantity: float) -> float:
        return min([route.of(quantity) for route in self.routes])


class LeadTimes:
    """`soonest` is when a new purchase or a new lot of each item could be there, were all its materials bought."""

    def __init__(self, shop: Shop, materials: Materials, now: float) -> None:
        self._shop = shop
        self._ways: dict[tuple[Sites, Sites], float] = {}
        self.making = {item.name: self._of_item(item) for item in materials.items if item.is_made}

        self.soonest: dict[str, float] = {}
        for item in reversed(materials.items):
            if item.is_made:
                begins = max([now, *(self.soonest[component] for component, _ in item.uses)])
                self.soonest[item.name] = begins + self.making[item.name].time(max(1.0, item.lots.least))
            else:
                self.soonest[item.name] = now + (item.lead or 0.0)

    def way(self, origins: Sites, destinations: Sites) -> float:
        """The time on the quickest lane. It is 0 within a factory and from ANYWHERE, and infinite with no lane."""
        if (origins, destinations) not in self._ways:
            lanes = [self._shop.lane.get(hop) for hop in product(origins, destinations)]
            time = min([lane.time for lane in lanes if lane], default=math.inf)
            is_there = ANYWHERE in origins or not set(origins).isdisjoint(destinations)
            self._ways[origins, destinations] = 0.0 if is_there else time
        return self._ways[origins, destinations]

    def travel(self, origins: Sites, destinations: Sites) -> float:
        """A missing lane is left to the checks."""
        time = self.way(origins, destinations)
        return time if time < math.inf else 0.0

    def of_job(self, job: Job) -> Making:
        routes = [route.steps for route in job.routes]
        times = [sum(min(option.time + option.min_wait for option in step) for step in steps) for steps in routes]
        fixed = [(time + self._on_the_road(steps), 0.0) for time, steps in zip(times, routes, strict=True)]
        return _making(routes, [_RouteTime(time, choices=[]) for time in fixed])

    def _of_item(self, item: Item) -> Making:
        return _making([rule.steps for rule in item.routes], [self._of_rule(rule) for rule in item.routes])

    def _of_rule(self, rule: RouteRule) -> _RouteTime:
        certain = [_with_its_rest(step[0]) for step in rule.steps if len(step) == 1]
        fixed = self._on_the_road(rule.steps) + sum(fixed for fixed, _ in certain)
        per_unit = sum(per_unit for _, per_unit in certain)
        choices = [[_with_its_rest(option) for option in step] for step in rule.steps if len(step) > 1]
        return _RouteTime((fixed, per_unit), choices)

    def _on_the_road(self, steps: Sequence[_Step]) -> float:
        return sum(self.travel(sites(step), sites(following)) for step, following in pairwise(steps))


def _with_its_rest(option: OptionRule) -> Linear:
    return option.time[0] + option.min_wait, option.time[1]


def _making(routes: Sequence[Sequence[_Step]], times: list[_RouteTime]) -> Making:
    firsts = sites(*(steps[0] for steps in routes))
    lasts = sites(*(steps[-1] for steps in routes))
    return Making(firsts=firsts, lasts=lasts, routes=times)
