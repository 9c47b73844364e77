"""Reads the plan file, and its optional keys."""

from __future__ import annotations

import json
import math
from pathlib import Path
from typing import Any, NamedTuple

from mfsl.compiler import limits
from mfsl.grammar.diagnostics import Diagnostic, InputError
from mfsl.grammar.text import decode, read_bytes
from mfsl.runtime.plan import FORMAT, HEAD, LISTS, Item, Lot, Operation, Plan, Share, Shipment, Stop, Trip, as_data

_LARGEST = 1e30


class WithdrawnStep(NamedTuple):
    """Its job has left the file, so the plan keeps what it means for its line and its crews."""

    operation: Operation
    family: str
    needs: tuple[tuple[str, int], ...]


class Withdrawn(NamedTuple):
    """The past work on jobs that were cancelled since."""

    steps: list[WithdrawnStep]
    shipments: list[Shipment]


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
        if kind not in LISTS:
            raise InputError(f"kind must be network, chain or plant, not '{kind}'", self.file)
        readers = {"operations": _operation, "shipments": _shipment, "lots": _lot, "trips": _trip}
        lists: dict[str, Any] = {key: tuple(readers[key](node) for node in self.each(key)) for key in LISTS[kind]}
        cost = self.get("cost", {})
        self._check_details()
        return Plan(
            self.text("name", ""),
            kind,
            self.text("variant", ""),
            self.text("status", "feasible"),
            self.number("lower_bound", 0),
            {part: cost.number(part) for part in cost._expect(dict, "an object")},
            details={key: value for key, value in self.data.items() if key not in ("format", *HEAD, *lists)},
            **lists,
        )

    def _check_details(self) -> None:
        """The optional keys that mfsl reads back must have their shape too."""
        for job in self.each("jobs", []):
            job.text("job"), job.whole("alternative", 1)
            for family in job.each("families", []):
                family.text()
            for needs in job.each("needs", []):
                _needs(needs)
        for point in self.each("history", []):
            point.number("seconds"), point.number("cost", 0), point.number("bound", 0)
        for iteration in self.each("iterations", []):
            iteration.number("cost"), iteration.whole("cuts", 0)
        for key, read_one in (("operations", _withdrawn_step), ("shipments", _shipment)):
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
    stated = {entry["job"]: entry.get("alternative") for entry in plan.details.get("jobs") or ()}
    return {job: None if alternative is None else int(alternative) for job, alternative in stated.items()}


def withdrawn(plan: Plan) -> Withdrawn:
    node = _Node(plan.details.get("withdrawn", {}), "withdrawn", "<plan>")
    steps = [_withdrawn_step(entry) for entry in node.each("operations", [])]
    return Withdrawn(steps, [_shipment(entry) for entry in node.each("shipments", [])])


def as_withdrawn(plan: Plan, operations: list[Operation]) -> list[WithdrawnStep]:
    """Some of the plan's operations, with the families and needs that its `jobs` give them."""
    jobs, steps = {entry["job"]: entry for entry in plan.details.get("jobs") or ()}, []
    for operation in operations:
        entry = jobs.get(operation.job, {})
        families, needs = (dict(enumerate(entry.get(key) or (), 1)) for key in ("families", "needs"))
        steps.append(
            WithdrawnStep(operation, families.get(operation.step, ""), tuple(needs.get(operation.step, {}).items()))
        )
    return steps


def withdrawn_data(work: Withdrawn) -> dict[str, Any]:
    """As the plan file has it."""
    steps = [
        as_data(operation) | ({"family": family} if family else {}) | ({"needs": dict(needs)} if needs else {})
        for operation, family, needs in work.steps
    ]
    return {"operations": steps, "shipments": as_data(tuple(work.shipments))}


def _withdrawn_step(node: _Node) -> WithdrawnStep:
    return WithdrawnStep(_operation(node), node.text("family", ""), _needs(node.get("needs", {})))


def _needs(node: _Node) -> tuple[tuple[str, int], ...]:
    return tuple((name, node.whole(name)) for name in node._expect(dict, "an object"))


def _operation(node: _Node) -> Operation:
    place = node.text("job"), node.whole("step"), node.text("factory"), node.whole("line", 1)
    machine = None if node.data.get("machine") is None else node.text("machine")
    return Operation(*place, node.number("start"), node.number("end"), machine)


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
