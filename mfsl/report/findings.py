"""What a study has to show."""

from __future__ import annotations

from typing import NamedTuple

from mfsl.report.charts import BarChart, LineChart
from mfsl.report.table import Table


class Findings(NamedTuple):
    title: str
    tables: list[Table]
    notes: list[str]
    bar_charts: list[BarChart]
    line_charts: list[LineChart]
    runs: Table
