"""Reads the plan file."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from mfsl.compiler import limits
from mfsl.grammar.diagnostics import Diagnostic, InputError
from mfsl.grammar.text import decode, read_bytes
from mfsl.runtime.plan import FORMAT, HEAD, LISTS, Plan
from mfsl.runtime.planfile import nodes, past
from mfsl.runtime.planfile.nodes import Node

_READERS = {"operations": nodes.operation, "shipments": nodes.shipment, "lots": nodes.lot, "trips": nodes.trip}


def read(path: Path) -> Plan:
    return loads(decode(read_bytes(path, limits.PLAN_BYTES), str(path)), str(path))


def loads(text: str, file: str = "<plan>") -> Plan:
    try:
        data = json.loads(text)
    except json.JSONDecodeError as error:
        message = f"this is not a plan file: invalid JSON ({error.msg})"
        raise InputError([Diagnostic("error", message, file, error.lineno, error.colno)]) from None
    except (RecursionError, ValueError):
        raise InputError("this is not a plan file: its JSON is too deep, or a number too long", file) from None
    return from_data(data, file)


def from_data(data: Any, file: str = "<plan>") -> Plan:
    root = Node(data, "the plan", file)
    if (version := root.whole("format", FORMAT)) != FORMAT:
        raise InputError(f"this plan has format {version}, and this mfsl reads format {FORMAT}", file)
    kind = root.text("kind", "plant" if "lots" in data else "network")
    if kind not in LISTS:
        raise InputError(f"kind must be network, chain or plant, not '{kind}'", file)
    lists: dict[str, Any] = {key: tuple(map(_READERS[key], root.each(key))) for key in LISTS[kind]}
    plan = Plan(
        root.text("name", ""),
        kind,
        root.text("variant", ""),
        root.text("status", "feasible"),
        root.number("lower_bound", 0),
        _costs(root.get("cost", {})),
        details={key: value for key, value in data.items() if key not in ("format", *HEAD, *lists)},
        **lists,
    )
    _check_details(root)
    for read_key in (past.facts, past.withdrawn, past.former_operations):
        read_key(plan, file)
    return plan


def _costs(node: Node) -> dict[str, float]:
    return {part: node.number(part) for part in node.expect(dict, "an object")}


def _check_details(root: Node) -> None:
    """The optional keys that mfsl reads back must have their shape too."""
    for job in root.each("jobs", []):
        job.text("job"), job.whole("alternative", 1)
        for family in job.each("families", []):
            family.text()
        for needs in job.each("needs", []):
            nodes.needs(needs)
    for point in root.each("history", []):
        point.number("seconds"), point.number("cost", 0), point.number("bound", 0)
    for iteration in root.each("iterations", []):
        iteration.number("cost"), iteration.whole("cuts", 0)
    root.number("now", 0), root.get("clock", {}).text("start", ""), root.get("steady", {}).number("freeze", 0)
    if root.data.get("stages"):
        root.get("stages").number("production")
    if root.data.get("changes"):
        changes = root.get("changes")
        _costs(changes.get("previous_cost")), changes.whole("reordered", 0)
        for name in [*changes.each("new"), *changes.each("cancelled")]:
            name.text()
        for job in changes.each("moved"):
            job.text("job"), job.whole("steps"), job.number("was"), job.number("completion")
