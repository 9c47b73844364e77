"""Self-contained HTML pages: no network, and every user's text escaped."""

from __future__ import annotations

from functools import cache
from importlib import resources
from itertools import accumulate
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from mfsl.compiler.problem import Problem, figure
from mfsl.report.charts import LineChart, line_chart, time_ticks
from mfsl.report.diagram import diagram
from mfsl.report.findings import Findings
from mfsl.report.summary import moved_jobs, remarks
from mfsl.report.view import View
from mfsl.report.views import view
from mfsl.runtime.plan import Plan

_HEIGHTS = {"row": 26, "apart": 26, "heading": 24, "thin": 11}
_AXIS = 38
_ZOOMS = (1, 4, 16, 64)


@cache
def _templates() -> Environment:
    environment = Environment(
        loader=PackageLoader("mfsl.report", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["figure"] = figure
    environment.globals["asset"] = lambda name: Markup(resources.files("mfsl.report").joinpath(name).read_text("utf-8"))
    return environment


def plan_page(problem: Problem, plan: Plan) -> str:
    seen = view(problem, plan)
    return (
        _templates()
        .get_template("plan.j2")
        .render(
            problem=problem,
            plan=plan,
            view=seen,
            remarks=[*seen.remarks(), *remarks(problem, plan)],
            gantt=_gantt(problem, plan, seen),
            diagram=diagram(*seen.flows()),
            tables=[*moved_jobs(plan), *seen.sections()],
            progress=_progress(plan),
        )
    )


def study_page(findings: Findings) -> str:
    return _templates().get_template("study.j2").render(findings=findings)


def _gantt(problem: Problem, plan: Plan, seen: View) -> dict[str, Any]:
    tracks, bands = seen.tracks(), seen.bands()
    marks = [*bands, *(mark for track in tracks for mark in track.marks)]
    end = 1.015 * max(mark.end for mark in marks) or 1.0
    heights = [_HEIGHTS[track.kind] for track in tracks]
    tops = list(accumulate(heights, initial=_AXIS))
    styles = {mark.style for mark in marks}
    # Zooming goes as far as it takes for the busiest track's marks to have room for their names.
    zooms = [
        zoom
        for zoom in _ZOOMS
        if zoom <= max(4, max(sum(bool(mark.keys) for mark in track.marks) for track in tracks) / 3)
    ]
    return {
        "rows": list(zip(tracks, tops, heights, strict=False)),
        "height": tops[-1] + 2,
        "bands": bands,
        "percent": lambda time: f"{100 * time / end:.4f}%",
        "axes": {zoom: time_ticks(problem, end * (1 - 0.04 / zoom), 12 * zoom) for zoom in zooms},
        "legend": {style: name for style, name in seen.legend.items() if style in styles},
        "now": now if (now := plan.details.get("now")) is not None and now <= end else None,
        "crowded": sum(bool(mark.keys) for mark in marks) > 600,
    }


def _progress(plan: Plan) -> LineChart | None:
    history = plan.details.get("history") or []
    series = {
        name: [(point["seconds"], point[key]) for point in history if point.get(key) is not None]
        for name, key in (("best cost", "cost"), ("lower bound", "bound"))
    }
    return line_chart("Progress of the search", "seconds", series, steps=True) if series["best cost"] else None
