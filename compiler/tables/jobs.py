"""Turns the rows of `jobs` and `steps` tables into jobs."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from mfsl.compiler.reader import Reader
from mfsl.compiler.tables import slips
from mfsl.compiler.tables.block import Block
from mfsl.compiler.tables.cells import text_at
from mfsl.compiler.tables.layout import TEXT, Layout, column_attributes, layout_of
from mfsl.compiler.tables.lots import LOT_COLUMNS, with_lot_sizes
from mfsl.compiler.tables.routes import StepRows, columns_of_steps
from mfsl.compiler.tables.sources import Sources
from mfsl.compiler.tables.table import Table
from mfsl.compiler.tables.values import attributes, spelled
from mfsl.grammar import syntax
from mfsl.grammar.attributes import MATERIALS
from mfsl.grammar.syntax import Attribute, Declaration, Name


def jobs_layout(reader: Reader) -> Layout:
    """A job may have its route from a table of steps, or from its item."""
    own = Layout(needed={"name": TEXT}, aliases={"name": "job"})
    if not reader.declared["steps"]:
        own = replace(own, needed={"name": TEXT, "route": TEXT}, needed_unless={"route": "item"})
    return _with_materials(reader, layout_of(reader, "jobs", own))


def steps_layout(reader: Reader) -> Layout:
    """The rows themselves are the job's route."""
    layout = layout_of(reader, "steps", columns_of_steps(reader, parent="job", alias="name"))
    of_a_step = column_attributes(reader, "routes")
    layout = replace(
        layout,
        optional={key: kind for key, kind in layout.optional.items() if key != "route"},
        of_parent=tuple(key for key in (*column_attributes(reader, "jobs"), *LOT_COLUMNS) if key not in of_a_step),
    )
    return _with_materials(reader, layout)


def _with_materials(reader: Reader, layout: Layout) -> Layout:
    """Most lists of orders have an item, a lot or a priority, which matter only in a file that has such things."""
    if "lot" not in layout.kinds:
        return layout
    unoffered = [] if reader.declared["priority"] else ["priority"]
    if not any(reader.declared[keyword] for keyword in MATERIALS):
        unoffered += ["item", "lot", "multiple", *LOT_COLUMNS]
    return replace(
        layout,
        optional={**layout.optional, **LOT_COLUMNS},
        if_mapped=(*layout.if_mapped, *LOT_COLUMNS),
        untelling=(*layout.untelling, *LOT_COLUMNS),
        spellings={**layout.spellings, "item": "item", "priority": "priority"},
        unoffered=(*layout.unoffered, *unoffered),
    )


def jobs(block: Block, sources: Sources) -> Iterator[Declaration]:
    reader = block.reader
    table = Table(block, sources)
    rows = list(table.rows(block.layout.needed))
    if slips.repeated_names(table, rows, "job"):
        return
    slips.no_quantity(table, rows)
    slips.jobs_of_no_item(table)
    slips.due_at_midnight(table, rows, "jobs")
    names = table.columns.parts["name"]
    reader.left_out.update("/".join(text_at(cells, part.column) for part in names) for _, cells in table.left_out)
    declare_customers(reader, rows)
    for values in rows:
        name = values.pop("name")
        yield Declaration("job", name.at, name, attributes=attributes(with_lot_sizes(reader, values), block.layout))


def declare_customers(reader: Reader, rows: list[dict[str, Any]]) -> None:
    known = {found.name.text for found in reader.declared["customer"]}
    for customer in (values["customer"] for values in rows if "customer" in values):
        if customer.text not in known and customer.text.lower() != "customer":
            known.add(customer.text)
            reader.declared["customer"].append(Declaration("customer", customer.at, customer))
    if any("customer" in values for values in rows):
        slips.spelled_nearly_alike(reader, (found.name for found in reader.declared["customer"]), "customers")


def steps(block: Block, sources: Sources) -> Iterator[Declaration]:
    """A row is a step of a job. The job's own attributes must agree in all the rows that give them."""
    reader = block.reader
    layout = block.layout
    table = Table(block, sources)
    collected = StepRows(table, "job")
    names: dict[str, Name] = {}
    owns: dict[str, dict[str, Any]] = {}
    job_keys = [key for key in layout.of_parent if key in table.columns.parts]
    for values in table.rows((*layout.needed, "step")):
        name = values.pop("job")
        names.setdefault(name.text, name)
        own = owns.setdefault(name.text, {})
        for key in job_keys:
            if key in values:
                value = values.pop(key)
                _agree(reader, name, key, own.setdefault(key, value), value)
        collected.add(name, values)
    slips.spelled_nearly_alike(reader, names.values(), "jobs")
    slips.due_at_midnight(table, list(owns.values()), "jobs")
    slips.jobs_of_no_item(table)
    declare_customers(reader, list(owns.values()))
    declared = {job.name.text: job for job in reader.declared["job"] if not slips.has_route(job)}
    found = []
    for name in names.values():
        given = attributes(with_lot_sizes(reader, owns[name.text]) | {"route": collected.route(name)}, layout)
        found.append(_joined(reader, declared.get(name.text) or Declaration("job", name.at, name), given))
        if name.text in reader.left_out and name.text not in declared:
            fault = f"job '{name.text}' is planned for its steps here, though 'where' leaves its own row out"
            reader.warn(name.at, f"{fault}; leave its steps out too")
    slips.per_unit_of_nothing(table, found)
    joined = {job.name.text: job for job in found if job.name.text in declared}
    reader.declared["job"][:] = [
        joined.get(job.name.text, job) if declared.get(job.name.text) is job else job for job in reader.declared["job"]
    ]
    yield from (job for job in found if job.name.text not in declared)


def _joined(reader: Reader, job: Declaration, given: tuple[Attribute, ...]) -> Declaration:
    """A job with what its steps' rows say."""
    own = {key.text.lower(): value for key, value in job.attributes}
    for key, value in given:
        if key.text in own:
            _agree(reader, job.name, key.text, own[key.text], value)
    return job._replace(attributes=(*job.attributes, *(entry for entry in given if entry.key.text not in own)))


def _agree(reader: Reader, job: Name, key: str, first: syntax.Value, second: syntax.Value) -> None:
    if first is not second and spelled(first) != spelled(second):
        fault = f"job '{job.text}' has the {key} {spelled(second)} here, but {spelled(first)} on {first.at.describe()}"
        reader.error(
            second.at, f'{fault}; if these are two jobs, name each from two columns: {{ job "Order" + "Line" }}'
        )
