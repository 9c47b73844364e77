"""The geometry of axes, line charts and bar charts. The templates draw it."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from datetime import timedelta
from typing import NamedTuple

from mfsl.compiler.clock import SECONDS
from mfsl.compiler.problem import Problem, figure

_DATE_STEPS = (
    60,
    300,
    900,
    1_800,
    3_600,
    7_200,
    10_800,
    21_600,
    43_200,
    86_400,
    172_800,
    604_800,
    1_209_600,
    2_419_200,
)
Point = tuple[float, float]


def ticks(low: float, high: float, about: int) -> list[float]:
    """Round numbers that cover the range."""
    rough = (high - low or abs(high) or 1.0) / about
    step = next(s for m in (1, 2, 5, 10) if (s := m * 10 ** math.floor(math.log10(rough))) >= rough * 0.999)
    first = math.floor(low / step)
    return [n * step for n in range(first, max(first + 1, math.ceil(high / step - 1e-9)) + 1)]


def time_ticks(problem: Problem, end: float, about: int) -> list[tuple[float, str]]:
    """Labelled times from 0 to `end`; with a clock, at round hours or at midnights."""
    clock = problem.clock
    if clock is None:
        return [(time, figure(time)) for time in ticks(0, end, about) if time <= end]
    rough = end * SECONDS[clock.unit] / about
    step = next((step for step in _DATE_STEPS if step >= rough), math.ceil(rough / 86_400) * 86_400)
    since_midnight = clock.start - clock.start.replace(hour=0, minute=0, second=0)
    times = [
        (n * step - since_midnight / timedelta(seconds=1)) / SECONDS[clock.unit]
        for n in range(about + 2 + 86_400 // step)
    ]
    dates = [(time, clock.date(time)) for time in times if 0 <= time <= end]
    return [
        (time, f"{date:%H:%M}" if date.hour or date.minute else f"{date:%a} {date.day} {date:%b}")
        for time, date in dates
    ]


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
    """With `steps`, a value holds until the next one, and points are not marked."""
    points = [point for found in series.values() for point in found]
    xs = ticks(0 if steps else min(x for x, _ in points), max(x for x, _ in points), 6)
    ys = ticks(0, max(y for _, y in points), 5)

    def place(x: float, y: float) -> Point:
        return round(100 * (x - xs[0]) / (xs[-1] - xs[0]), 2), round(100 - 100 * (y - ys[0]) / (ys[-1] - ys[0]), 2)

    lines = []
    for name, found in series.items():
        placed = [place(*point) for point in found]
        moves = [f"H{x}V{y}" if steps and n else f"{'L' if n else 'M'}{x},{y}" for n, (x, y) in enumerate(placed)]
        marks = [(*at, f"{name} at {figure(x)}: {figure(y)}") for at, (x, y) in zip(placed, found, strict=True)]
        lines.append(Line(name, "".join(moves), marks[-1:] if steps else marks))
    return LineChart(
        title, x_title, [(place(x, 0)[0], figure(x)) for x in xs], [(place(0, y)[1], figure(y)) for y in ys], lines
    )


class BarChart(NamedTuple):
    """Each bar has its name, its parts' widths in percent with their descriptions, and its label."""

    title: str
    parts: list[str]
    bars: list[tuple[str, list[tuple[float, str]], str]]


def bar_chart(title: str, bars: Mapping[str, Mapping[str, float]], unit: str = "") -> BarChart:
    parts = list(dict.fromkeys(part for bar in bars.values() for part, value in bar.items() if value > 0))
    longest = max((sum(bar.values()) for bar in bars.values()), default=0.0) or 1.0
    rows = [
        (
            name,
            [(100 * bar.get(p, 0) / longest, f"{p}: {figure(bar.get(p, 0))}{unit}") for p in parts],
            figure(sum(bar.values())) + unit,
        )
        for name, bar in bars.items()
    ]
    return BarChart(title, parts, rows)
