"""Warns where a table's data show that it may not be read as it was meant."""

from __future__ import annotations

import re
from collections import defaultdict
from datetime import time
from itertools import pairwise
from typing import Any

from mfsl.compiler.tables import headers
from mfsl.compiler.tables.cells import as_text
from mfsl.compiler.tables.table import Table
from mfsl.grammar import syntax


def no_quantity(table: Table, jobs: list[dict[str, Any]]) -> None:
    """A job with no quantity has 1, which is seldom meant where its route has amounts per unit."""
    reader, sheet = table.reader, table.sheet
    if "quantity" in table.columns:
        for job in jobs:
            if "quantity" not in job:
                at = sheet.place(job["name"].at.row, table.columns["quantity"][0])
                reader.warn(at, "the cell is empty, so the quantity is 1")
    elif not any(headers.may_be(sheet.header[column], "quantity") for column in table.ignored):
        by_quantity = {found.name.text for found in reader.declared["route"] if _has_per_unit(found.value)}
        taken = (name for job in jobs for name in re.split(r"(?i)\s+or\s+", job["route"].text))
        if route := next((name for name in taken if name in by_quantity), None):
            fault = f"route '{route}' has amounts per unit, but the table has no 'quantity', so each job's is 1"
            fix = 'if a column has it, add { quantity "Its header" } to the table\'s block'
            reader.warn(sheet.heading(table.columns["route"][0]), f"{fault}; {fix}")


def _has_per_unit(node: object) -> bool:
    if isinstance(node, syntax.Quantity):
        return node.per is not None
    return isinstance(node, tuple) and not isinstance(node, syntax.Name) and any(map(_has_per_unit, node))


def due_at_midnight(table: Table, jobs: list[dict[str, Any]]) -> None:
    """Exports give a bare date the time 00:00, which is a day before what the bare date means."""
    dues = [job["due"] for job in jobs if isinstance(job.get("due"), syntax.Moment)]
    if any(due.has_time for due in dues) and all(due.when.time() == time() for due in dues):
        fix = "if they are due by the end of that day, show the dates with no time"
        table.reader.warn(
            table.sheet.heading(table.columns["due"][0]), f"jobs are due at 00:00, as their day starts; {fix}"
        )


def numbered_out_of_order(table: Table) -> None:
    """An ignored column that numbers each route's steps, in another order than the rows have."""
    sheet, route = table.sheet, table.columns["name"][0]
    for column in () if "step" in table.columns else table.ignored:
        if headers.may_be(sheet.header[column], "step"):
            continue  # its header has drawn the warning
        routes = defaultdict(list)
        for _, cells in sheet.rows:
            if max(route, column) < len(cells):
                routes[cells[route]].append(as_text(cells[column]))
        if all(text.isdecimal() for texts in routes.values() for text in texts):
            numbers = [[int(text) for text in texts] for texts in routes.values()]
            if all(map(_is_numbering, numbers)) and any(found != sorted(found) for found in numbers):
                table.offer(column, "step", ", though it numbers the steps in another order than the rows")


def _is_numbering(numbers: list[int]) -> bool:
    """Like 1, 2, 3, or like 10, 20, 25, 30."""
    gaps = {later - earlier for earlier, later in pairwise(sorted(numbers))}
    return gaps <= {1} or (0 not in gaps and min(numbers) in (0, 10, 100) and all(gap % 5 == 0 for gap in gaps))
