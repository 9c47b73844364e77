"""Turns the rows of `jobs` and `steps` tables into jobs."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from mfsl.compiler.reader import Reader
from mfsl.compiler.tables import slips
from mfsl.compiler.tables.block import Block, Layout
from mfsl.compiler.tables.cells import text_at
from mfsl.compiler.tables.routes import STEP_RULES, StepRows, with_floor_rules
from mfsl.compiler.tables.sources import Sources
from mfsl.compiler.tables.table import Table
from mfsl.compiler.tables.values import attributes, listed, spelled
from mfsl.grammar import syntax
from mfsl.grammar.syntax import Attribute, Declaration, Name

_OWN, _RULES = ("quantity", "release", "due", "tardiness"), ("deadline", "customer", "after", "into")
_JOBS = Layout(("name", "route"), _OWN, texts=("name", "route"), aliases={"name": "job"}, amounts=("tardiness",))
_STEPS = Layout(
    needed=("job", "factory", "time"),
    optional=("step", "volume", "holding", *_OWN),
    texts=("job", "factory"),
    aliases={"job": "name", "factory": "machine"},
    amounts=("time", "volume", "holding", "tardiness"),
    parent="job",
    of_parent=(*_OWN, *_RULES),
)


def jobs_layout(reader: Reader) -> Layout:
    """In a file with a table of steps, a job may have its route from there."""
    layout = _JOBS._replace(needed=("name",), optional=("route", *_OWN)) if reader.declared["steps"] else _JOBS
    return with_floor_rules(reader, layout, _RULES)


def steps_layout(reader: Reader) -> Layout:
    return with_floor_rules(reader, _STEPS, (*STEP_RULES, *_RULES))._replace(if_mapped=())


def jobs(block: Block, sources: Sources) -> Iterator[Declaration]:
    reader, table = block.reader, Table(block, sources)
    rows = list(table.rows(block.layout.needed))
    if slips.repeated_jobs(table, rows):
        return
    slips.no_quantity(table, rows)
    slips.due_at_midnight(table, rows)
    names = table.columns.parts["name"]
    reader.left_out.update("/".join(text_at(cells, part.column) for part in names) for _, cells in table.left_out)
    _declare_customers(reader, rows)
    for values in rows:
        name = values.pop("name")
        yield Declaration("job", name.at, name, None, _job_attributes(values))


def _job_attributes(values: dict[str, Any]) -> tuple[Attribute, ...]:
    if "after" in values:
        values["after"] = syntax.Several(tuple(listed(values["after"])), values["after"].at)
    return attributes(values)


def _declare_customers(reader: Reader, rows: list[dict[str, Any]]) -> None:
    known = {found.name.text for found in reader.declared["customer"]}
    for customer in (values["customer"] for values in rows if "customer" in values):
        if customer.text not in known and customer.text.lower() != "customer":
            known.add(customer.text)
            reader.declared["customer"].append(Declaration("customer", customer.at, customer, None))
    if any("customer" in values for values in rows):
        slips.spelled_nearly_alike(reader, (found.name for found in reader.declared["customer"]), "customers")


def steps(block: Block, sources: Sources) -> Iterator[Declaration]:
    """A row is a step of a job. The job's own attributes must agree in all the rows that give them."""
    reader, layout, table = block.reader, block.layout, Table(block, sources)
    collected, names, owns = StepRows(table, "job"), dict[str, Name](), dict[str, dict[str, Any]]()
    job_keys = [key for key in layout.of_parent if key in table.columns.parts]
    for values in table.rows((*_STEPS.needed, "step")):
        name = values.pop("job")
        names.setdefault(name.text, name)
        own = owns.setdefault(name.text, {})
        for key in job_keys:
            if key in values:
                value = values.pop(key)
                _agree(reader, name, key, own.setdefault(key, value), value)
        collected.add(name, values)
    slips.spelled_nearly_alike(reader, names.values(), "jobs")
    slips.due_at_midnight(table, list(owns.values()))
    _declare_customers(reader, list(owns.values()))
    declared = {job.name.text: job for job in reader.declared["job"] if not _has_route(job)}
    found = []
    for name in names.values():
        given = _job_attributes(owns[name.text] | {"route": collected.route(name)})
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


def _has_route(job: Declaration) -> bool:
    return any(key.text.lower() == "route" for key, _ in job.attributes)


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
