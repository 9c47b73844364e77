"""Tables whose cells keep their types, for a terminal, a page or a workbook to format."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from mfsl.compiler.problem import Problem, figure


class Column(NamedTuple):
    """`kind` is text, number, share, time (a point) or duration."""

    title: str
    kind: str = "text"

    @property
    def is_number(self) -> bool:
        return self.kind != "text"

    def show(self, value: Any, problem: Problem | None) -> str:
        if value is None or isinstance(value, str):
            return value or ""
        if self.kind == "share":
            return f"{value:.1%}"
        if problem and self.kind in ("time", "duration"):
            return problem.when(value) if self.kind == "time" else problem.how_long(value)
        return figure(value)


class Table(NamedTuple):
    name: str
    columns: list[Column]
    rows: Sequence[Sequence[Any]]

    @property
    def titles(self) -> list[str]:
        return [column.title for column in self.columns]

    def shown(self, problem: Problem | None = None) -> list[list[str]]:
        return [[c.show(value, problem) for c, value in zip(self.columns, row, strict=True)] for row in self.rows]

    def column(self, title: str) -> list[Any]:
        position = self.titles.index(title)
        return [row[position] for row in self.rows]

    def without_empty(self, *titles: str) -> Table:
        """Less those of these columns that are empty."""
        return self._keeping([title for title in self.titles if title not in titles or self._is_filled(title)])

    def _is_filled(self, title: str) -> bool:
        return any(cell not in (None, "") for cell in self.column(title))

    def _keeping(self, titles: list[str]) -> Table:
        kept = list(map(self.titles.index, titles))
        return Table(self.name, [self.columns[n] for n in kept], [[row[n] for n in kept] for row in self.rows])

    def only(self, *titles: str) -> Table:
        """These columns, less any that is empty."""
        return self._keeping([title for title in titles if self._is_filled(title)])


def table(name: str, layout: str, rows: Sequence[Sequence[Any]]) -> Table:
    """`layout` lists the columns, as in "job, due:time, cost:number"."""
    return Table(name, [Column(*column.split(":")) for column in layout.split(", ")], rows)
