"""Warns where a table's data show that it may not be read as it was meant."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from datetime import time
from itertools import pairwise
from typing import Any

from mfsl.compiler.reader import Reader
from mfsl.compiler.tables import headers
from mfsl.compiler.tables.cells import cell_at, text_at
from mfsl.compiler.tables.table import Table
from mfsl.grammar import syntax


def no_quantity(table: Table, jobs: list[dict[str, Any]]) -> None:
    """A job with no quantity has 1, which is seldom meant where its route has amounts per unit."""
    reader = table.reader
    sheet = table.sheet
    if "quantity" in table.columns.parts:
        for job in jobs:
            if "quantity" not in job:
                at = sheet.place(job["name"].at.row, table.columns.first("quantity"))
                reader.warn(at, "the cell is empty, so the quantity is 1")
    elif "route" in table.columns.parts and not any(
        headers.may_be(sheet.header[column], "quantity") for column in table.columns.ignored
    ):
        by_quantity = {found.name.text for found in reader.declared["route"] if _has_per_unit(found.value)}
        taken = (name for job in jobs if "route" in job for name in re.split(r"(?i)\s+or\s+", job["route"].text))
        if route := next((name for name in taken if name in by_quantity), None):
            fault = f"route '{route}' has amounts per unit, but the table has no 'quantity', so each job's is 1"
            fix = 'if a column has it, add { quantity "Its header" } to the table\'s block'
            reader.warn(sheet.heading(table.columns.first("route")), f"{fault}; {fix}")


def _has_per_unit(node: object) -> bool:
    if isinstance(node, syntax.Quantity):
        return node.per is not None
    return isinstance(node, tuple) and not isinstance(node, syntax.Name) and any(map(_has_per_unit, node))


def per_unit_of_nothing(table: Table, jobs: list[syntax.Declaration]) -> None:
    """Likewise for jobs whose steps are in this table."""
    lacking = (job for job in jobs if not any(key.text.lower() == "quantity" for key, _ in job.attributes))
    if job := next((job for job in lacking if _has_per_unit(job.attributes)), None):
        fault = f"job '{job.name.text}' has amounts per unit but no 'quantity', so its quantity is 1"
        table.reader.warn(job.name.at, f'{fault}; if a column has it, add {{ quantity "Its header" }} to the block')


def repeated_jobs(table: Table, jobs: list[dict[str, Any]]) -> bool:
    """Report a name that comes twice, with the form of table that would fit. Returns whether there is one."""
    seen: dict[str, syntax.Name] = {}
    name = next(
        (job["name"] for job in jobs if seen.setdefault(job["name"].text, job["name"]) is not job["name"]), None
    )
    if name is None:
        return False
    columns = table.columns
    header = table.sheet.header
    own = [part.column for part in columns.parts["name"]]

    def tells_apart(column: int) -> bool:
        return len({tuple(text_at(cells, n) for n in (*own, column)) for _, cells in table.kept}) == len(table.kept)

    likeliest = sorted(range(len(header)), key=lambda column: not headers.may_be(header[column], "line"))
    second = next((header[column] for column in likeliest if tells_apart(column)), "Line")
    fixes = [
        f'if each row is a job, name it from two columns: {{ name {columns.written("name")} + "{second}" }}',
        f'if each row is a step of its job, write: steps from "{columns.block.declaration.name.text}" '
        f"{{ job {columns.written('name')} }}",
    ]
    fault = f"job '{name.text}' is declared twice; the first is on {seen[name.text].at.describe()}"
    table.reader.error(name.at, "; ".join([fault, *(reversed(fixes) if columns.look_like_steps() else fixes)]))
    return True


def spelled_nearly_alike(reader: Reader, names: Iterable[syntax.Name], what: str) -> None:
    spellings: dict[str, str] = {}
    for name in names:
        twin = spellings.setdefault(_bare_spelling(name.text), name.text)
        if twin != name.text:
            reader.warn(name.at, f"'{name.text}' and '{twin}' are two {what}; if they are one, spell them alike")


def _bare_spelling(name: str) -> str:
    """In any case and width, with no markup around it and no note after a line break or a tab."""
    plain = re.sub(r"</?[a-z]+>|&nbsp;|\*\*", "", unicodedata.normalize("NFKC", name).casefold())
    return " ".join(re.split(r"[\n\t]", plain)[0].split()).rstrip(".")


def due_at_midnight(table: Table, jobs: list[dict[str, Any]]) -> None:
    """Exports give a bare date the time 00:00, which is a day before what the bare date means."""
    dues = [job["due"] for job in jobs if isinstance(job.get("due"), syntax.Moment)]
    if any(due.has_time for due in dues) and all(due.when.time() == time() for due in dues):
        fix = "if they are due by the end of that day, show the dates with no time"
        table.reader.warn(
            table.sheet.heading(table.columns.first("due")), f"jobs are due at 00:00, as their day starts; {fix}"
        )


def numbered_out_of_order(table: Table) -> None:
    """An ignored column that numbers each route's steps, in another order than the rows have."""
    sheet = table.sheet
    parents = [part.column for part in table.columns.parts[table.layout.parent]]
    for column in () if "step" in table.columns.parts else table.columns.ignored:
        if headers.may_be(sheet.header[column], "step"):
            continue  # its header has drawn the warning
        routes = defaultdict(list)
        for _, cells in table.kept:
            if column < len(cells):
                routes[tuple(cell_at(cells, parent) for parent in parents)].append(text_at(cells, column))
        if all(text.isdecimal() for texts in routes.values() for text in texts):
            numbers = [[int(text) for text in texts] for texts in routes.values()]
            if all(map(_is_numbering, numbers)) and any(found != sorted(found) for found in numbers):
                table.columns.offer(column, "step", ", though it numbers the steps in another order than the rows")


def _is_numbering(numbers: list[int]) -> bool:
    """Like 1, 2, 3, or like 10, 20, 25, 30."""
    gaps = {later - earlier for earlier, later in pairwise(sorted(numbers))}
    return gaps <= {1} or (0 not in gaps and min(numbers) in (0, 10, 100) and all(gap % 5 == 0 for gap in gaps))
