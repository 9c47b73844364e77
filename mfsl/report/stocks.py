"""Each item's stock over time, at each of its factories, for a page to draw on demand.

Coordinates are in a 100 by 100 box, with y downward.
"""

from __future__ import annotations

from collections import defaultdict
from itertools import groupby
from typing import NamedTuple

from mfsl.compiler.problem import figure
from mfsl.report.charts import ticks, time_ticks
from mfsl.report.goods import item_named, place
from mfsl.report.text import some
from mfsl.runtime.resolved.balances import Movement, movements
from mfsl.runtime.resolved.records import ResolvedPlan
from mfsl.runtime.resolved.tolerance import less

_RIGHT_MARGIN = 1.05
"""In the plan's length."""
_TIME_TICKS = 12
_LEVEL_TICKS = 4
_NO_FACTORY = "wherever it is needed"


class Level(NamedTuple):
    """The stock from a moment on, and what has changed it."""

    time: float
    quantity: float
    details: str


class Line(NamedTuple):
    """It is at 0 until its first point."""

    name: str
    points: list[tuple[float, float, str]]


class StockChart(NamedTuple):
    """materials.js reads these fields by position."""

    item: str
    title: str
    y_ticks: list[tuple[float, str]]
    lines: list[Line]
    remark: str


class Stocks:
    """What was made before the stocktake is in the count, so the lines begin there."""

    def __init__(self, plan: ResolvedPlan) -> None:
        assert plan.goods
        self._plan = plan
        self._end = _RIGHT_MARGIN * max(plan.last_completion, plan.stocktake) or 1.0
        self.begins = self._across(plan.stocktake)

        self._moved: dict[str, dict[str, list[Movement]]] = defaultdict(dict)
        for (item, factory), moved in sorted(movements(plan.goods).items()):
            self._moved[item][factory] = [it for it in moved if not less(it.time, plan.stocktake)]

    def axis(self) -> list[tuple[float, str]]:
        return [(self._across(time), label) for time, label in time_ticks(self._plan.shop, self._end, _TIME_TICKS)]

    def charts(self) -> list[StockChart]:
        """In the order of the items' names."""
        return [self._chart(item, moved) for item, moved in self._moved.items()]

    def _across(self, time: float) -> float:
        return round(100 * time / self._end, 3)

    def _chart(self, item: str, moved: dict[str, list[Movement]]) -> StockChart:
        levels = {factory: self._levels(found) for factory, found in moved.items()}
        highest = max((level.quantity for found in levels.values() for level in found), default=0.0)
        y_ticks = ticks(0, highest, _LEVEL_TICKS)

        def down(quantity: float) -> float:
            return round(100 - 100 * quantity / y_ticks[-1], 2)

        lines = []
        for factory, found in levels.items():
            points = [(self._across(level.time), down(level.quantity), level.details) for level in found]
            lines.append(Line(name=place(factory) or _NO_FACTORY, points=points))

        later = sum(it.change for found in moved.values() for it in found if it.time > self._end)
        label = item_named(self._plan, item).label
        return StockChart(
            item=item,
            title=f"{item} ({label})" if label else item,
            y_ticks=[(down(tick), figure(tick)) for tick in y_ticks],
            lines=lines,
            remark=f"Arriving after the plan's end: {figure(later)}." if later else "",
        )

    def _levels(self, moved: list[Movement]) -> list[Level]:
        """All that comes at one moment is one change, and then all that goes."""
        levels = []
        quantity = 0.0
        shown = (it for it in moved if it.time <= self._end)
        for (time, comes), group in groupby(shown, key=lambda it: (it.time, it.change > 0)):
            together = list(group)
            change = sum(it.change for it in together)
            quantity += change

            names = some(list(dict.fromkeys(it.name for it in together)))
            what = f"{figure(abs(change))} {'from' if comes else 'for'} {names}"
            held = quantity if less(0.0, quantity) else 0.0
            levels.append(Level(time, held, details=f"{self._plan.shop.when(time)}: {what}; {figure(held)} in stock"))
        return levels
