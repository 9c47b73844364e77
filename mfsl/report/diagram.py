"""Lays out the places of a plan and the flows between them."""

from __future__ import annotations

import math
from collections import defaultdict
from statistics import fmean
from typing import NamedTuple

from mfsl.report.view import Flow

_WIDTH = 960
_MOST_LABELS = 30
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
    onward = sum(flow.trips for flow in flows if depths[flow.destination] > depths[flow.origin])
    layered = onward > 0.7 * sum(flow.trips for flow in flows) and len(set(depths.values())) <= 10
    height, places = _columns(depths, flows) if layered else _ring(depths, flows)
    longest = 16 if len(set(depths.values())) <= 6 else 9
    labels = {name: name if len(name) <= longest else name[: longest - 1] + "…" for name in places}
    nodes = {
        name: Node(name, labels[name], round(x), round(y), 18 + 7.2 * len(labels[name]))
        for name, (x, y) in places.items()
    }
    busiest, pairs = max((flow.trips for flow in flows), default=1), {flow[:2] for flow in flows}
    arrows = []
    for flow in sorted(flows, key=lambda flow: flow.trips):
        origin, destination = nodes[flow.origin], nodes[flow.destination]
        bends = (flow.destination, flow.origin) in pairs or _blocked(origin, destination, list(nodes.values()))
        path, middle = _curve(origin, destination, 42 * bends)
        delivery = flow.delivers
        label = str(flow.trips) if len(flows) <= _MOST_LABELS and flow.trips > 1 and not delivery else ""
        arrows.append(
            Arrow(
                path,
                round(0.6 + (4.4 if busiest > 2 else 1.4) * flow.trips / busiest, 1),
                label,
                middle,
                flow.details,
                delivery,
            )
        )
    return Diagram(_WIDTH, height, list(nodes.values()), arrows)


def _columns(depths: dict[str, float], flows: list[Flow]) -> tuple[float, dict[str, Point]]:
    levels = defaultdict(list)
    for name, depth in depths.items():
        levels[depth].append(name)
    height = 30 + 85 * max(map(len, levels.values()))
    places: dict[str, Point] = {}
    for column, depth in enumerate(sorted(levels)):
        sources = {
            name: [places[f.origin][1] for f in flows if f.destination == name and f.origin in places]
            for name in levels[depth]
        }
        for row, name in enumerate(sorted(sources, key=lambda name: fmean(sources[name] or [0]))):
            places[name] = 75 + (_WIDTH - 150) * column / max(1, len(levels) - 1), height * (row + 0.5) / len(sources)
    return height, places


def _ring(depths: dict[str, float], flows: list[Flow]) -> tuple[float, dict[str, Point]]:
    hub = max(
        depths,
        key=lambda name: (
            len({end for flow in flows if name in flow[:2] for end in flow[:2]})
            + abs(depths[name] - fmean(depths.values()))
        ),
    )
    others = [name for name in depths if name != hub]
    height = min(900, 240 + 16 * len(others))
    places = {hub: (_WIDTH / 2, height / 2)}
    for position, name in enumerate(others):
        angle = 2 * math.pi * position / len(others)
        places[name] = (
            _WIDTH / 2 - (_WIDTH / 2 - 80) * math.cos(angle),
            height / 2 - (height / 2 - 25) * math.sin(angle),
        )
    return height, places


def _blocked(origin: Node, destination: Node, nodes: list[Node]) -> bool:
    """Whether the straight way runs through another node."""
    way = [
        (origin.x + (destination.x - origin.x) * t / 24, origin.y + (destination.y - origin.y) * t / 24)
        for t in range(25)
    ]
    others = (node for node in nodes if node not in (origin, destination))
    return any(abs(x - node.x) < node.width / 2 and abs(y - node.y) < 18 for node in others for x, y in way)


def _curve(origin: Node, destination: Node, bend: float) -> tuple[str, Point]:
    dx, dy = destination.x - origin.x, destination.y - origin.y
    length = math.hypot(dx, dy) or 1.0
    bend *= max(1.0, length / 260)
    control = origin.x + dx / 2 + bend * dy / length, origin.y + dy / 2 - bend * dx / length
    (x1, y1), (x2, y2) = _edge(origin, control), _edge(destination, control)
    middle = round((x1 + 2 * control[0] + x2) / 4), round((y1 + 2 * control[1] + y2) / 4)
    return f"M{x1:.0f},{y1:.0f}Q{control[0]:.0f},{control[1]:.0f} {x2:.0f},{y2:.0f}", middle


def _edge(node: Node, toward: Point) -> Point:
    dx, dy = toward[0] - node.x, toward[1] - node.y
    share = 1 / max(abs(dx) / (node.width / 2 + 5), abs(dy) / 19, 1.0)
    return node.x + dx * share, node.y + dy * share
