"""JSON values that know their paths, and the records of a plan that are read from them."""

from __future__ import annotations

import json
import math
from typing import Any

from mfsl.grammar.diagnostics import InputError
from mfsl.runtime.plan import Item, Lot, Operation, Share, Shipment, Stop, Trip

_LARGEST = 1e30


class Node:
    """A JSON value that knows its path, for messages."""

    def __init__(self, data: Any, path: str, file: str) -> None:
        self.data, self.path, self.file = data, path, file

    def expect(self, kinds: Any, what: str) -> Any:
        if not isinstance(self.data, kinds) or isinstance(self.data, bool):
            raise InputError(f"{self.path} must be {what}, not {json.dumps(self.data)[:40]}", self.file)
        return self.data

    def get(self, key: str, default: Any = ...) -> Node:
        found = self.expect(dict, "an object").get(key)
        if found is None and default is ...:
            raise InputError(f"{self.path} has no '{key}'", self.file)
        path = key if self.path == "the plan" else f"{self.path}.{key}"
        return Node(default if found is None else found, path, self.file)

    def each(self, key: str, default: Any = ...) -> list[Node]:
        node = self.get(key, default)
        return [Node(item, f"{node.path}[{n}]", self.file) for n, item in enumerate(node.expect(list, "a list"))]

    def text(self, key: str | None = None, default: Any = ...) -> str:
        return str((self.get(key, default) if key else self).expect(str, "text"))

    def number(self, key: str, default: Any = ...) -> float:
        node = self.get(key, default)
        if not abs(node.expect(int | float, "a number")) < _LARGEST:
            raise InputError(f"{node.path} must be a finite number", self.file)
        return float(node.data)

    def whole(self, key: str, default: Any = ...) -> int:
        number = self.number(key, default)
        if number != math.floor(number):
            raise InputError(f"{self.path}.{key} must be a whole number, not {number}", self.file)
        return int(number)

    def has(self, key: str) -> bool:
        return self.get(key, None).data is not None


def needs(node: Node) -> tuple[tuple[str, int], ...]:
    return tuple((name, node.whole(name)) for name in node.expect(dict, "an object"))


def operation(node: Node) -> Operation:
    place = node.text("job"), node.whole("step"), node.text("factory"), node.whole("line", 1)
    machine = node.text("machine") if node.has("machine") else None
    return Operation(*place, node.number("start"), node.number("end"), machine)


def item(node: Node) -> Item:
    return Item(node.text("job"), node.whole("step"))


def shipment(node: Node) -> Shipment:
    batch = node.text("batch") if node.has("batch") else None
    items = tuple(map(item, node.each("items")))
    return Shipment(node.text("from"), node.text("to"), batch, node.number("depart"), node.number("arrive"), items)


def lot(node: Node) -> Lot:
    what = node.whole("id"), node.text("unit"), node.text("product")
    return Lot(*what, node.number("size"), node.number("start"), node.number("end"))


def trip(node: Node) -> Trip:
    stops = tuple(
        Stop(stop.text("customer"), stop.number("arrive"), tuple(window.text() for window in stop.each("windows")))
        for stop in node.each("stops")
    )
    load = tuple(Share(share.whole("lot"), share.number("quantity")) for share in node.each("load"))
    return Trip(node.text("vehicle"), node.number("depart"), stops, load)
