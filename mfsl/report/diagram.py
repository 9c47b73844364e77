"""Lays out the places of a plan and the flows between them. Lengths are in pixels."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable
from statistics import fmean
from typing import NamedTuple

from mfsl.report.view import Flow

_WIDTH = 960

# In columns.
_MOSTLY_ONWARD = 0.7
_MOST_COLUMNS = 10
_COLUMNS_MARGIN = 75
_COLUMNS_PADDING = 30
_ROW_HEIGHT = 85

# In a ring.
_LOWEST_RING = 240
_HIGHEST_RING = 900
_RING_HEIGHT_A_PLACE = 16
_RING_MARGIN_X = 80
_RING_MARGIN_Y = 25

# A node's box.
_MOST_ROOMY_COLUMNS = 6
_LONGEST_ROOMY_LABEL = 16
_LONGEST_TIGHT_LABEL = 9
_CHARACTER_WIDTH = 7.2
_NODE_PADDING = 18
_NODE_REACH_Y = 18
"""An arrow that passes its middle closer than this, above or below, runs through it."""
_ARROW_STOPS_X = 5
_ARROW_STOPS_Y = 19
"""How far an arrow stops beside a box, and above or below its middle."""

# An arrow.
_MOST_LABELS = 30
_THINNEST = 0.6
_WIDENING = 4.4
_FEW_TRIPS = 2
_WIDENING_FOR_FEW = 1.4
_BEND = 42
_BENDS_MORE_FROM = 260
_PROBES = 24
"""A straight way is tried for nodes at so many equal steps."""

Point = tuple[float, float]


class Node(NamedTuple):
    name: str
    label: str
    x: float
    y: float
    width: float


class Arrow(NamedTuple):
    path: str
    width: float
    label: str
    middle: Point
    details: str
    delivery: bool


class Diagram(NamedTuple):
    width: float
    height: float
    nodes: list[Node]
    arrows: list[Arrow]


def diagram(depths: dict[str, float], flows: list[Flow]) -> Diagram:
    """In columns where goods mostly flow one way, and else in a ring around the hub."""
    columns = len(set(depths.values()))
    trips = sum(flow.trips for flow in flows)
    onward = sum(flow.trips for flow in flows if depths[flow.destination] > depths[flow.origin])
    if onward > _MOSTLY_ONWARD * trips and columns <= _MOST_COLUMNS:
        height, places = _columns(depths, flows)
    else:
        height, places = _ring(depths, flows)

    longest = _LONGEST_ROOMY_LABEL if columns <= _MOST_ROOMY_COLUMNS else _LONGEST_TIGHT_LABEL
    nodes = {name: _node(name, place, longest) for name, place in places.items()}
    return Diagram(width=_WIDTH, height=height, nodes=list(nodes.values()), arrows=_arrows(flows, nodes))


def _columns(depths: dict[str, float], flows: list[Flow]) -> tuple[float, dict[str, Point]]:
    """In each column, places are in the order of those that send to them, so that few arrows cross."""
    at_depth = defaultdict(list)
    for name, depth in depths.items():
        at_depth[depth].append(name)

    origins = defaultdict(list)
    for flow in flows:
        origins[flow.destination].append(flow.origin)

    height = _COLUMNS_PADDING + _ROW_HEIGHT * max(map(len, at_depth.values()))
    places: dict[str, Point] = {}

    def height_of_origins(name: str) -> float:
        return fmean([places[origin][1] for origin in origins[name] if origin in places] or [0])

    for column, depth in enumerate(sorted(at_depth)):
        x = _COLUMNS_MARGIN + (_WIDTH - 2 * _COLUMNS_MARGIN) * column / max(1, len(at_depth) - 1)
        names = sorted(at_depth[depth], key=height_of_origins)
        for row, name in enumerate(names):
            places[name] = x, height * (row + 0.5) / len(names)
    return height, places


def _ring(depths: dict[str, float], flows: list[Flow]) -> tuple[float, dict[str, Point]]:
    hub = _hub(depths, flows)
    others = [name for name in depths if name != hub]
    height = min(_HIGHEST_RING, _LOWEST_RING + _RING_HEIGHT_A_PLACE * len(others))

    middle_x = _WIDTH / 2
    middle_y = height / 2
    places = {hub: (middle_x, middle_y)}
    for position, name in enumerate(others):
        angle = 2 * math.pi * position / len(others)
        x = middle_x - (middle_x - _RING_MARGIN_X) * math.cos(angle)
        y = middle_y - (middle_y - _RING_MARGIN_Y) * math.sin(angle)
        places[name] = x, y
    return height, places


def _hub(depths: dict[str, float], flows: list[Flow]) -> str:
    """The place with the most neighbours. Lying at either end of the chain counts too."""
    neighbourhood: dict[str, set[str]] = defaultdict(set)
    for flow in flows:
        ends = {flow.origin, flow.destination}
        for end in ends:
            neighbourhood[end] |= ends

    mean_depth = fmean(depths.values())
    return max(depths, key=lambda name: len(neighbourhood[name]) + abs(depths[name] - mean_depth))


def _node(name: str, place: Point, longest: int) -> Node:
    x, y = place
    label = name if len(name) <= longest else name[: longest - 1] + "…"
    return Node(name=name, label=label, x=round(x), y=round(y), width=_NODE_PADDING + _CHARACTER_WIDTH * len(label))


def _arrows(flows: list[Flow], nodes: dict[str, Node]) -> list[Arrow]:
    """The busiest come last, to be drawn on top."""
    hops = {(flow.origin, flow.destination) for flow in flows}
    busiest = max((flow.trips for flow in flows), default=1)
    widening = _WIDENING if busiest > _FEW_TRIPS else _WIDENING_FOR_FEW

    arrows = []
    for flow in sorted(flows, key=lambda flow: flow.trips):
        origin = nodes[flow.origin]
        destination = nodes[flow.destination]
        has_a_way_back = (flow.destination, flow.origin) in hops
        bends = has_a_way_back or _is_blocked(origin, destination, nodes.values())
        path, middle = _curve(origin, destination, _BEND if bends else 0)

        is_labelled = len(flows) <= _MOST_LABELS and flow.trips > 1 and not flow.delivers
        arrow = Arrow(
            path=path,
            width=round(_THINNEST + widening * flow.trips / busiest, 1),
            label=str(flow.trips) if is_labelled else "",
            middle=middle,
            details=flow.details,
            delivery=flow.delivers,
        )
        arrows.append(arrow)
    return arrows


def _is_blocked(origin: Node, destination: Node, nodes: Iterable[Node]) -> bool:
    """Whether the straight way runs through another node."""
    dx = destination.x - origin.x
    dy = destination.y - origin.y
    way = [(origin.x + dx * step / _PROBES, origin.y + dy * step / _PROBES) for step in range(_PROBES + 1)]

    others = (node for node in nodes if node not in (origin, destination))
    return any(abs(x - node.x) < node.width / 2 and abs(y - node.y) < _NODE_REACH_Y for node in others for x, y in way)


def _curve(origin: Node, destination: Node, bend: float) -> tuple[str, Point]:
    """An SVG path and its middle. It is a parabola, whose control point lies `bend` beside the straight way."""
    dx = destination.x - origin.x
    dy = destination.y - origin.y
    length = math.hypot(dx, dy) or 1.0
    bend *= max(1.0, length / _BENDS_MORE_FROM)

    control_x = origin.x + dx / 2 + bend * dy / length
    control_y = origin.y + dy / 2 - bend * dx / length
    x1, y1 = _edge(origin, toward=(control_x, control_y))
    x2, y2 = _edge(destination, toward=(control_x, control_y))

    middle = round((x1 + 2 * control_x + x2) / 4), round((y1 + 2 * control_y + y2) / 4)
    return f"M{x1:.0f},{y1:.0f}Q{control_x:.0f},{control_y:.0f} {x2:.0f},{y2:.0f}", middle


def _edge(node: Node, toward: Point) -> Point:
    """Where an arrow leaves or meets a node."""
    dx = toward[0] - node.x
    dy = toward[1] - node.y
    share = 1 / max(abs(dx) / (node.width / 2 + _ARROW_STOPS_X), abs(dy) / _ARROW_STOPS_Y, 1.0)
    return node.x + dx * share, node.y + dy * share
