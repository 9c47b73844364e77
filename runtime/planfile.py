"""Reads and writes the plan file."""

from __future__ import annotations

import json
import math
from pathlib import Path
from typing import Any

from mfsl.compiler import limits
from mfsl.grammar.diagnostics import Diagnostic, InputError
from mfsl.grammar.text import decode, read_bytes
from mfsl.runtime.plan import Item, Lot, Operation, Plan, Share, Shipment, Stop, Trip

FORMAT = 1
_LISTS = {"network": ("operations", "shipments"), "chain": ("operations", "shipments"), "plant": ("lots", "trips")}
_HEAD = ("name", "kind", "variant", "status", "lower_bound", "cost")
_KEYS = {"origin": "from", "destination": "to"}
_LARGEST = 1e30


def as_data(value: Any) -> Any:
    """Records and tuples as JSON's objects and lists."""
    if hasattr(value, "_fields"):
        return {_KEYS.get(key, key): as_data(item) for key, item in zip(value._fields, value, strict=True)}
    return [as_data(item) for item in value] if isinstance(value, tuple) else value


def dumps(plan: Plan) -> str:
    """JSON with one list entry to a line, so that plans read and compare well."""
    data = {"format": FORMAT} | {key: as_data(getattr(plan, key)) for key in (*_HEAD, *_LISTS[plan.kind])}
    lines = []
    for key, value in (data | plan.details).items():
        if isinstance(value, list) and value:
            text = "[\n  " + ",\n  ".join(json.dumps(entry) for entry in value) + "\n ]"
        else:
            text = json.dumps(value)
        lines.append(f" {json.dumps(key)}: {text}")
    return "{\n" + ",\n".join(lines) + "\n}\n"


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
    return _Node(data, "the plan", file).plan()


class _Node:
    """A JSON value that knows its path, for messages."""

    def __init__(self, data: Any, path: str, file: str) -> None:
        self.data, self.path, self.file = data, path, file

    def _expect(self, kinds: Any, what: str) -> Any:
        if not isinstance(self.data, kinds) or isinstance(self.data, bool):
            raise InputError(f"{self.path} must be {what}, not {json.dumps(self.data)[:40]}", self.file)
        return self.data

    def get(self, key: str, default: Any = ...) -> _Node:
        found = self._expect(dict, "an object").get(key)
        if found is None and default is ...:
            raise InputError(f"{self.path} has no '{key}'", self.file)
        path = key if self.path == "the plan" else f"{self.path}.{key}"
        return _Node(default if found is None else found, path, self.file)

    def each(self, key: str, default: Any = ...) -> list[_Node]:
        node = self.get(key, default)
        return [_Node(item, f"{node.path}[{n}]", self.file) for n, item in enumerate(node._expect(list, "a list"))]

    def text(self, key: str | None = None, default: Any = ...) -> str:
        return str((self.get(key, default) if key else self)._expect(str, "text"))

    def number(self, key: str, default: Any = ...) -> float:
        node = self.get(key, default)
        if not abs(node._expect(int | float, "a number")) < _LARGEST:
            raise InputError(f"{node.path} must be a finite number", self.file)
        return float(node.data)

    def whole(self, key: str, default: Any = ...) -> int:
        number = self.number(key, default)
        if number != math.floor(number):
            raise InputError(f"{self.path}.{key} must be a whole number, not {number}", self.file)
        return int(number)

    def plan(self) -> Plan:
        if (version := self.whole("format", FORMAT)) != FORMAT:
            raise InputError(f"this plan has format {version}, and this mfsl reads format {FORMAT}", self.file)
        kind = self.text("kind", "plant" if "lots" in self.data else "network")
        if kind not in _LISTS:
            raise InputError(f"kind must be network, chain or plant, not '{kind}'", self.file)
        readers = {"operations": _operation, "shipments": _shipment, "lots": _lot, "trips": _trip}
        lists: dict[str, Any] = {key: tuple(readers[key](node) for node in self.each(key)) for key in _LISTS[kind]}
        cost = self.get("cost", {})
        self._check_details()
        return Plan(
            self.text("name", ""),
            kind,
            self.text("variant", ""),
            self.text("status", "feasible"),
            self.number("lower_bound", 0),
            {part: cost.number(part) for part in cost._expect(dict, "an object")},
            details={key: value for key, value in self.data.items() if key not in ("format", *_HEAD, *lists)},
            **lists,
        )

    def _check_details(self) -> None:
        """The optional keys that mfsl reads back must have their shape too."""
        for job in self.each("jobs", []):
            job.text("job"), job.whole("alternative", 1)
        for point in self.each("history", []):
            point.number("seconds"), point.number("cost", 0), point.number("bound", 0)
        for iteration in self.each("iterations", []):
            iteration.number("cost"), iteration.whole("cuts", 0)
        for key, read_one in (("operations", _operation), ("shipments", _shipment)):
            for node in self.get("withdrawn", {}).each(key, []):
                read_one(node)
        self.number("now", 0), self.get("clock", {}).text("start", "")
        if self.data.get("stages"):
            self.get("stages").number("production")
        if self.data.get("changes"):
            changes = self.get("changes")
            for part in changes.get("previous_cost")._expect(dict, "an object"):
                changes.get("previous_cost").number(part)
            for name in [*changes.each("new"), *changes.each("cancelled")]:
                name.text()
            for job in changes.each("moved"):
                job.text("job"), job.whole("steps"), job.number("was"), job.number("completion")


def stated_routes(plan: Plan) -> dict[str, int | None]:
    """Which of its alternatives each job takes, from 1, where the plan says so."""
    return {entry["job"]: entry.get("alternative") for entry in plan.details.get("jobs") or ()}


def withdrawn(plan: Plan) -> tuple[list[Operation], list[Shipment]]:
    """The past work on jobs that were cancelled since."""
    node = _Node(plan.details.get("withdrawn", {}), "withdrawn", "<plan>")
    return [_operation(n) for n in node.each("operations", [])], [_shipment(n) for n in node.each("shipments", [])]


def _operation(node: _Node) -> Operation:
    place = node.text("job"), node.whole("step"), node.text("factory"), node.whole("line", 1)
    return Operation(*place, node.number("start"), node.number("end"))


def _shipment(node: _Node) -> Shipment:
    batch = None if node.get("batch", None).data is None else node.text("batch")
    items = tuple(Item(item.text("job"), item.whole("step")) for item in node.each("items"))
    return Shipment(node.text("from"), node.text("to"), batch, node.number("depart"), node.number("arrive"), items)


def _lot(node: _Node) -> Lot:
    what = node.whole("id"), node.text("unit"), node.text("product")
    return Lot(*what, node.number("size"), node.number("start"), node.number("end"))


def _trip(node: _Node) -> Trip:
    stops = tuple(
        Stop(stop.text("customer"), stop.number("arrive"), tuple(window.text() for window in stop.each("windows")))
        for stop in node.each("stops")
    )
    load = tuple(Share(share.whole("lot"), share.number("quantity")) for share in node.each("load"))
    return Trip(node.text("vehicle"), node.number("depart"), stops, load)
