"""Annealing over delivery routes. Broken rules are paid for, and production is a steady flow of work."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from mfsl.runtime.jit import Rows, all_rows, below, copy_rows, inline, kernel, part, uniform

PERIODS = 32
ROUTE = np.dtype([("size", "i8"), ("vehicle", "i8"), ("period", "i8"), ("cost", "f8"), ("fault", "f8"), ("work", "f8")])
TALLY = np.dtype(
    [
        ("random", "u8"),
        ("orders", "i8"),
        ("places", "i8"),
        ("vehicles", "i8"),
        ("routes", "i8"),
        ("longest", "i8"),
        ("near", "i8"),
        ("period", "f8"),
        ("pace", "f8"),  # the work that the units are trusted to do in a period
        ("typical_time", "f8"),
        ("typical_weight", "f8"),
        ("penalty", "f8"),
        ("cost", "f8"),
        ("fault", "f8"),  # of routes and fleets
        ("backlog", "f8"),
        ("best", "f8"),
    ]
)


class State(NamedTuple):
    """Python fills it with arrays, kernels with Rows. The last two routes are where a move is drafted."""

    orders: Rows
    roads: Rows
    vehicles: Rows
    near: Rows
    routes: Rows
    stops: Rows
    best_stops: Rows
    best_routes: Rows
    route_of: Rows
    used: Rows
    leaving: Rows
    tally: Rows


@part
def _assess(s: State, index: int) -> None:
    """Price a route, and give it the vehicle that suits it best."""
    tally, route, at = s.tally[0], s.routes[index], index * s.tally[0].longest
    route.cost = route.fault = route.work = 0.0
    route.vehicle, route.period = tally.vehicles, 0
    if not route.size:
        return
    place, time, distance, weight, earliest, latest, fault = 0, 0.0, 0.0, 0.0, 0.0, 1e300, 0.0
    closes, late_though_waiting = 1e300, 0.0
    for k in range(route.size):
        order = s.orders[s.stops[at + k]]
        road = s.roads[place * tally.places + order.place]
        closes = min(closes, order.closes) if order.place == place else order.closes
        if order.place != place:
            for before in range(k - 1):
                fault += s.orders[s.stops[at + before]].place == order.place
        place, time, distance, fault = order.place, time + road.time, distance + road.distance, fault + 2 * road.missing
        earliest, latest = max(earliest, order.opens - time), min(latest, order.closes - time)
        late_though_waiting = max(late_though_waiting, earliest + time - closes)
        weight, route.work = weight + order.weight, route.work + order.work
    home = s.roads[place * tally.places]
    fault += 2 * home.missing
    route.period = int(max(0.0, min(latest / tally.period + 1e-9, PERIODS - 1)))
    least = np.inf
    for kind in range(tally.vehicles):
        vehicle = s.vehicles[kind]
        cost = vehicle.fixed + vehicle.rate * (distance + home.distance)
        misfit = _breach(max(weight - vehicle.heaviest, vehicle.lightest - weight), tally.typical_weight)
        misfit += _breach(late_though_waiting if vehicle.waits else earliest - latest, tally.typical_time)
        score = cost + tally.penalty * (misfit + (s.used[kind] >= vehicle.fleet))
        if score < least:
            least, route.vehicle, route.cost, route.fault = score, kind, cost, fault + misfit


@inline
def _breach(excess: float, scale: float) -> float:
    return 0.1 + excess / scale if excess > 1e-10 * scale else 0.0


@inline
def _count(s: State, index: int, sign: int) -> None:
    """Add a route to the totals, or take it out."""
    tally, route = s.tally[0], s.routes[index]
    s.leaving[route.period] += sign * route.work
    tally.cost += sign * route.cost
    tally.fault += sign * route.fault
    if route.size:
        tally.fault += sign * (s.used[route.vehicle] + (sign > 0) > s.vehicles[route.vehicle].fleet)
        s.used[route.vehicle] += sign


@inline
def _backlog(s: State) -> float:
    """By how many periods' work, summed over the periods, departures run ahead of production."""
    due, backlog = 0.0, 0.0
    for period in range(PERIODS):
        due += s.leaving[period]
        backlog += max(0.0, due / s.tally[0].pace - period) * (s.leaving[period] > 1e-9)
    return backlog


@inline
def _append(s: State, draft: int, source: int, begin: int, end: int, backward: bool) -> None:
    route, longest = s.routes[draft], s.tally[0].longest
    for k in range(min(end - begin, longest - route.size)):
        s.stops[draft * longest + route.size + k] = s.stops[source * longest + (end - 1 - k if backward else begin + k)]
    route.size += end - begin


@inline
def _position(s: State, order: int) -> int:
    k, at = 0, s.route_of[order] * s.tally[0].longest
    while s.stops[at + k] != order:
        k += 1
    return k


@inline
def _draft(s: State, a: int, i: int, b: int, j: int) -> None:
    """Draft new routes for `a` and `b`: a stretch of each trades places, or one moves within its route."""
    tally = s.tally[0]
    one, two, size_a, size_b = tally.routes, tally.routes + 1, s.routes[a].size, s.routes[b].size
    s.routes[one].size = s.routes[two].size = 0
    flip = uniform(tally) < 0.25
    if a == b:
        low, high = min(i, j), max(i, j) + 1
        middle = low + below(tally, high - low)
        _append(s, one, a, 0, low, False)
        _append(s, one, a, middle, high, flip or middle == low)
        _append(s, one, a, low, middle, False)
        _append(s, one, a, high, size_a, False)
        return
    j = min(size_b, j + below(tally, 2))
    end_a = min(size_a, i + 1 + int(3 * uniform(tally) ** 3))
    end_b = min(size_b, j + int(3 * uniform(tally) ** 2))
    if uniform(tally) < 0.15:
        end_a, end_b = size_a, size_b
    for draft, own, begin, end, other, first, last in (
        (one, a, i, end_a, b, j, end_b),
        (two, b, j, end_b, a, i, end_a),
    ):
        _append(s, draft, own, 0, begin, False)
        _append(s, draft, other, first, last, flip)
        _append(s, draft, own, end, s.routes[own].size, False)


@inline
def _adopt(s: State, index: int, draft: int) -> None:
    longest = s.tally[0].longest
    s.routes[index] = s.routes[draft]
    for k in range(s.routes[index].size):
        s.stops[index * longest + k] = order = s.stops[draft * longest + k]
        s.route_of[order] = index


@kernel
def anneal(arrays: State, count: int, temperature: float) -> None:
    """Try `count` moves by the Metropolis rule, and keep the best routes that break no rule."""
    s = all_rows(arrays)
    tally = s.tally[0]
    one, two = tally.routes, tally.routes + 1
    tally.cost = tally.fault = 0.0
    for period in range(PERIODS):
        s.leaving[period] = 0.0
    for kind in range(tally.vehicles):
        s.used[kind] = 0
    for index in range(tally.routes):
        if s.routes[index].vehicle < 0:
            _assess(s, index)
        _count(s, index, 1)
    tally.backlog = _backlog(s)
    for _ in range(count):
        if tally.fault < 1e-6 and tally.cost + tally.penalty * tally.backlog < tally.best - 1e-6:
            tally.best = tally.cost + tally.penalty * tally.backlog
            copy_rows(s.best_stops, 0, s.stops, 0, tally.routes * tally.longest)
            copy_rows(s.best_routes, 0, s.routes, 0, tally.routes)
        order = below(tally, tally.orders)
        other = s.near[order * tally.near + int(tally.near * uniform(tally) ** 2)]
        a, b, j = s.route_of[order], s.route_of[other], _position(s, other)
        if uniform(tally) < 0.08:  # any route, which is often an empty one
            b = below(tally, tally.routes)
            j = below(tally, s.routes[b].size)
        _draft(s, a, _position(s, order), b, j)
        if max(s.routes[one].size, s.routes[two].size) > tally.longest:
            continue
        cost, fault, backlog = tally.cost, tally.fault, 0.0
        _count(s, a, -1)
        if b != a:
            _count(s, b, -1)
        for draft in (one, two):
            _assess(s, draft)
            _count(s, draft, 1)
        allowed = -temperature * math.log(1.0 - uniform(tally))
        change = tally.cost - cost + tally.penalty * (tally.fault - fault - tally.backlog)
        if change <= allowed:
            backlog = _backlog(s)
        if change + tally.penalty * backlog <= allowed:
            tally.backlog = backlog
            _adopt(s, b, two)
            _adopt(s, a, one)
        else:
            _count(s, two, -1)
            _count(s, one, -1)
            _count(s, a, 1)
            if b != a:
                _count(s, b, 1)
            tally.cost, tally.fault = cost, fault
