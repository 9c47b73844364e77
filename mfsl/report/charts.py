"""The geometry of axes, line charts and bar charts. The templates draw it."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

from mfsl.compiler.clock import SECONDS
from mfsl.compiler.problem import Problem, figure

_DAY = SECONDS["d"]
_DATE_STEPS = (
    *(minutes * SECONDS["min"] for minutes in (1, 5, 15, 30)),
    *(hours * SECONDS["h"] for hours in (1, 2, 3, 6, 12)),
    *(days * _DAY for days in (1, 2, 7, 14, 28)),
)
"""The seconds between two ticks of an axis of dates. Beyond these, any whole number of days will do."""
_NEARLY = 0.999
"""A round step that is this share of the wanted one is long enough."""
_NOISE = 1e-9
_X_TICKS = 6
_Y_TICKS = 5

Point = tuple[float, float]


def ticks(low: float, high: float, about: int) -> list[float]:
    """Round numbers that cover the range. There are at least two."""
    wanted = (high - low or abs(high) or 1.0) / about
    power = 10 ** math.floor(math.log10(wanted))
    step = next(digit * power for digit in (1, 2, 5, 10) if digit * power >= _NEARLY * wanted)

    first = math.floor(low / step)
    last = max(first + 1, math.ceil(high / step - _NOISE))
    return [number * step for number in range(first, last + 1)]


def time_ticks(problem: Problem, end: float, about: int) -> list[tuple[float, str]]:
    """Labelled times from 0 to `end`; with a clock, at round hours or at midnights."""
    clock = problem.clock
    if clock is None:
        return [(time, figure(time)) for time in ticks(0, end, about) if time <= end]

    unit = SECONDS[clock.unit]
    wanted = end * unit / about
    step = next((step for step in _DATE_STEPS if step >= wanted), math.ceil(wanted / _DAY) * _DAY)

    # They count from the midnight before time 0, so up to a day of them lie before the axis.
    since_midnight = (clock.start - clock.start.replace(hour=0, minute=0, second=0)).total_seconds()
    enough = _DAY // step + about + 2
    times = [(number * step - since_midnight) / unit for number in range(enough)]
    return [(time, _date_label(clock.date(time), step)) for time in times if 0 <= time <= end]


def axis_origin(problem: Problem) -> str:
    """The date at which an axis of time begins, with the year that its ticks have no room for."""
    return f"from {_with_year(problem.clock.start)}" if problem.clock else ""


def _with_year(date: datetime) -> str:
    return f"{date.day} {date:%b} {date.year}"


def _date_label(date: datetime, step: int) -> str:
    """Where ticks are months apart, the year says more than the day of the week."""
    if step >= _DATE_STEPS[-1]:
        return _with_year(date)

    is_midnight = not (date.hour or date.minute)
    return f"{date:%a} {date.day} {date:%b}" if is_midnight else f"{date:%H:%M}"


class Line(NamedTuple):
    name: str
    path: str
    points: list[tuple[float, float, str]]


class LineChart(NamedTuple):
    """Coordinates are in a 100 by 100 box, with y downward."""

    title: str
    x_title: str
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    lines: list[Line]


def line_chart(title: str, x_title: str, series: Mapping[str, Sequence[Point]], *, steps: bool = False) -> LineChart:
    """With `steps`, a value holds until the next one, and only the last point is marked."""
    points = [point for found in series.values() for point in found]
    x_ticks = ticks(0 if steps else min(x for x, _ in points), max(x for x, _ in points), _X_TICKS)
    y_ticks = ticks(0, max(y for _, y in points), _Y_TICKS)

    def across(x: float) -> float:
        return round(_percent_along(x_ticks, x), 2)

    def down(y: float) -> float:
        return round(100 - _percent_along(y_ticks, y), 2)

    lines = []
    for name, found in series.items():
        marks = [(across(x), down(y), f"{name} at {figure(x)}: {figure(y)}") for x, y in found]
        path = _path([(x, y) for x, y, _ in marks], steps=steps)
        lines.append(Line(name=name, path=path, points=marks[-1:] if steps else marks))

    return LineChart(
        title=title,
        x_title=x_title,
        x_ticks=[(across(x), figure(x)) for x in x_ticks],
        y_ticks=[(down(y), figure(y)) for y in y_ticks],
        lines=lines,
    )


def _percent_along(axis: list[float], value: float) -> float:
    return 100 * (value - axis[0]) / (axis[-1] - axis[0])


def _path(points: list[Point], *, steps: bool) -> str:
    """In the notation of SVG."""
    start = [f"M{x},{y}" for x, y in points[:1]]
    moves = [f"H{x}V{y}" if steps else f"L{x},{y}" for x, y in points[1:]]
    return "".join(start + moves)


class BarChart(NamedTuple):
    """Each bar has its name, its parts' widths in percent with their descriptions, and its label."""

    title: str
    parts: list[str]
    bars: list[tuple[str, list[tuple[float, str]], str]]


def bar_chart(title: str, bars: Mapping[str, Mapping[str, float]], unit: str = "") -> BarChart:
    parts = list(dict.fromkeys(part for bar in bars.values() for part, value in bar.items() if value > 0))
    longest = max((sum(bar.values()) for bar in bars.values()), default=0.0) or 1.0

    rows = []
    for name, bar in bars.items():
        values = {part: bar.get(part, 0) for part in parts}
        pieces = [(100 * value / longest, f"{part}: {figure(value)}{unit}") for part, value in values.items()]
        rows.append((name, pieces, figure(sum(bar.values())) + unit))
    return BarChart(title=title, parts=parts, bars=rows)
