"""Lays a Gantt chart out. One too large for a browser gets an outline, and its marks as data to draw on demand."""

from __future__ import annotations

from collections import defaultdict
from itertools import accumulate
from typing import NamedTuple

from mfsl.compiler.problem import Problem
from mfsl.report.charts import time_ticks
from mfsl.report.view import Mark, Track, View
from mfsl.runtime.plan import Plan

_HEIGHTS = {"row": 26, "apart": 26, "heading": 24, "thin": 11}
_AXIS, _MARGIN = 38, 1.015
_ZOOMS = (1, 4, 16, 64, 256)
_CROWDED, _LARGE = 600, 15_000
"""With more marks, names show only when zoomed in; and marks are drawn only where the reader looks."""
_OUTLINE_STEPS = 4_000
"""In the chart's width."""
_SYMBOLS = {"due": ("▼", 11), "done": ("●", 24)}
"""The marks that are a character, with its base line."""


class Drawn(NamedTuple):
    """A mark in its place. `left` and `width` are percentages, and a symbol has no `height`."""

    style: str
    left: float
    width: float
    top: float
    height: float
    label: str
    details: str
    keys: str
    name: str
    onward: str


class Row(NamedTuple):
    track: Track
    top: int
    marks: list[Drawn]


class Gantt:
    def __init__(self, problem: Problem, plan: Plan, seen: View) -> None:
        tracks, self.bands = seen.tracks(), seen.bands()
        marks = [*self.bands, *(mark for track in tracks for mark in track.marks)]
        self.end = _MARGIN * max(mark.end for mark in marks) or 1.0
        tops = list(accumulate((_HEIGHTS[track.kind] for track in tracks), initial=_AXIS))
        self.rows = [
            Row(track, top, [self._drawn(mark, track, top) for mark in track.marks])
            for track, top in zip(tracks, tops, strict=False)
        ]
        self.height, self.is_large = tops[-1] + 2, len(marks) > _LARGE
        self.is_crowded = sum(bool(mark.keys) for mark in marks) > _CROWDED
        # Zooming goes as far as it takes for the busiest track's marks to have room for their names.
        busiest = max(sum(bool(mark.keys) for mark in track.marks) for track in tracks)
        zooms = [zoom for zoom in _ZOOMS if zoom <= max(4, busiest / 3)]
        self.axes = {zoom: time_ticks(problem, self.end * (1 - 0.04 / zoom), 12 * zoom) for zoom in zooms}
        styles = {mark.style for mark in marks}
        self.legend = {style: name for style, name in seen.legend.items() if style in styles}
        now = plan.details.get("now")
        self.now = now if now is not None and now <= self.end else None

    def percent(self, time: float) -> float:
        return round(100 * time / self.end, 4)

    def _drawn(self, mark: Mark, track: Track, top: int) -> Drawn:
        if mark.style in _SYMBOLS:
            label, base = _SYMBOLS[mark.style]
            above, height = float(base), 0.0
        elif mark.style == "former":  # it stands out above and below the steps in front of it
            label, above, height = "", 0.5, _HEIGHTS[track.kind] - 1.0
        else:
            label, height = mark.label, max(0.1, round((_HEIGHTS[track.kind] - 5) * mark.fill, 1))
            above = round(_HEIGHTS[track.kind] - height - (4 if track.kind == "thin" else 2), 1)
        place = self.percent(mark.start), self.percent(mark.end - mark.start), top + above, height
        return Drawn(mark.style, *place, label, mark.details, " ".join(mark.keys), mark.name, mark.onward)

    @property
    def marks(self) -> list[Drawn]:
        return [mark for row in self.rows for mark in row.marks]

    def outlines(self) -> dict[str, str]:
        """For each style, an SVG path that is 100 wide, in which marks that nearly touch are one."""
        spans: dict[tuple[str, float, float], list[list[float]]] = defaultdict(list)
        least = 100 / _OUTLINE_STEPS
        for mark in sorted(self.marks, key=lambda mark: mark.left):
            top, height = (mark.top, mark.height) if mark.height else (mark.top - 8, 8.0)
            found, right = spans[mark.style, top, height], mark.left + max(mark.width, least)
            if found and mark.left <= found[-1][1] + least:
                found[-1][1] = max(found[-1][1], right)
            else:
                found.append([mark.left, right])
        paths: dict[str, list[str]] = {style: [] for style in ("closed", *self.legend)}
        for (style, top, height), found in spans.items():
            paths[style] += [f"M{left:.2f},{top:g}H{right:.3f}v{height:g}H{left:.2f}" for left, right in found]
        return {style: "".join(parts) for style, parts in paths.items() if parts}
