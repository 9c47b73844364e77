"""What a simulation has to show: the jobs at risk, the dates that can be promised, and the spread of the cost."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from mfsl.compiler.problem import counted, figure
from mfsl.grammar.diagnostics import printable
from mfsl.report.charts import ticks, time_ticks
from mfsl.report.table import Table, table
from mfsl.report.text import columns, show_table

if TYPE_CHECKING:
    from mfsl.runtime.network.simulation.plays import Plays

_AT_RISK = 0.9
"""A job is at risk if it is on time in a smaller share of the plays."""
_SUMMARY_ROWS, _CHART_ROWS = 12, 60
_BINS, _SHOWN_COSTS = 40, 0.995
_MARGIN = 1.03


class JobRisk(NamedTuple):
    """`date` is the one by which it is on time, if it has one. The last four are of its completion."""

    job: str
    date: float | None
    on_time: float
    planned: float
    p10: float
    p50: float
    p90: float


class Histogram(NamedTuple):
    """Each bar has its left edge, its width and its height in percent, and its description."""

    bars: list[tuple[float, float, float, str]]
    ticks: list[tuple[float, str]]
    marks: list[tuple[float, str]]


class Risks:
    """`jobs` has those that are most often late first; among equals, those that slip the furthest."""

    def __init__(self, plays: Plays) -> None:
        self.plays, self.problem = plays, plays.problem
        figures = plays.dates(), plays.on_time().tolist(), plays.planned.tolist(), *plays.completed_by(0.1, 0.5, 0.9)
        jobs = map(JobRisk._make, zip((job.name for job in self.problem.jobs), *figures, strict=True))
        self.jobs = sorted(
            jobs, key=lambda job: (job.on_time, (job.planned if job.date is None else job.date) - job.p90)
        )
        self.charted = self.jobs[:_CHART_ROWS]
        self.end = _MARGIN * max(max(job.p90, min(job.date or 0.0, 2 * job.p90)) for job in self.charted) or 1.0

    def heading(self) -> str:
        own = ", or the file's own" if self.problem.has_spreads else ""
        return f"{counted(len(self.plays.costs), 'play')} with a spread of {self.plays.spread:g}{own}"

    def costs(self) -> list[tuple[str, str]]:
        plays = self.plays
        found = {"planned cost": plays.planned_cost, "mean cost": plays.mean_cost, "median cost": plays.cost_by(0.5)}
        return [(name, figure(cost)) for name, cost in (found | {"cost at 90%": plays.cost_by(0.9)}).items()]

    def verdict(self) -> str:
        dated = [job for job in self.jobs if job.date is not None]
        if not dated:
            return "no job has a due date or a deadline"
        at_risk, late = sum(job.on_time < _AT_RISK for job in dated), sum(1 - job.on_time for job in dated)
        risk = f"{at_risk:,} of {counted(len(dated), 'job')} on time in under {_AT_RISK:.0%} of the plays"
        return f"{risk}; {late:,.1f} late on average"

    def table(self, name: str) -> Table:
        rows = [
            (job.job, None if job.date is None else job.on_time, job.date, job.planned, job.p50, job.p90)
            for job in self.jobs
        ]
        layout = "job, on time:share, due:time, planned:time, median:time, promise at 90%:time"
        return table(name, layout, rows).without_empty("on time", "due")

    def summary(self) -> str:
        jobs = self.table("Jobs most likely to be late")
        jobs = jobs.only(*(title for title in jobs.titles if title != "median"))
        heading = printable(f"network {self.problem.name}: {self.heading()}")
        parts = (
            heading,
            show_table(jobs, self.problem, _SUMMARY_ROWS),
            self.verdict(),
            columns(self.costs(), "<>", "  "),
        )
        return "\n\n".join(parts)

    def percent(self, time: float) -> float:
        return round(100 * time / self.end, 3)

    def axis(self) -> list[tuple[float, str]]:
        return time_ticks(self.problem, self.end / _MARGIN, 10)

    def histogram(self) -> Histogram:
        """The dearest few plays are counted in the last bar."""
        plays, costs = self.plays, self.plays.costs
        marked = {"planned": plays.planned_cost, "mean": plays.mean_cost, "90%": plays.cost_by(0.9)}
        shown = [float(costs.min()), plays.cost_by(_SHOWN_COSTS), *marked.values()]
        labels = ticks(min(shown), max(shown), 8)
        low, high = labels[0], labels[-1]
        counts, edges = np.histogram(costs.clip(low, high), _BINS, (low, high))

        def percent(cost: float) -> float:
            return round(100 * (cost - low) / (high - low), 3)

        bars = []
        for count, left, right in zip(counts.tolist(), edges.tolist(), edges[1:].tolist(), strict=False):
            span = f"{figure(left)} or more" if right == high else f"{figure(left)} to {figure(right)}"
            bars.append(
                (percent(left), 100 / _BINS, round(100 * count / counts.max(), 2), f"{span}: {counted(count, 'play')}")
            )
        marks = [(percent(cost), f"{name} {figure(cost)}") for name, cost in marked.items()]
        return Histogram([bar for bar in bars if bar[2]], [(percent(cost), figure(cost)) for cost in labels], marks)
