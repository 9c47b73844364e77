"""Kernels for a job's paths through priced time."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mfsl.runtime.jit import inline, kernel, part

NONE = -1
BARRED = 1e200
TASK = np.dtype(
    [
        ("slope", "f8"),  # the cost of starting one cell later
        ("tardiness", "f8"),  # likewise, past an option's `due`
        ("first_option", "i8"),
        ("end_option", "i8"),
    ]
)
OPTION = np.dtype(
    [
        ("length", "f8"),  # in cells
        ("due", "f8"),  # the latest start that is on time
        ("fixed", "f8"),
        ("earliest", "i8"),
        ("holder", "i8"),  # its row of prices, which add up those of its machine and its resources
        ("site", "i8"),
        ("calendar", "i8"),  # its row in `lengths` and `last_starts`, or NONE
        ("first_leg", "i8"),
        ("end_leg", "i8"),
    ]
)
LEG = np.dtype([("cost", "f8"), ("gap", "i8"), ("destination", "i8")])
"""`gap` has the whole cells to the next task's start: from this one's start, or on a calendar from its end."""
ROUTE = np.dtype([("first", "i8"), ("last", "i8"), ("siblings", "i8")])


class Grid(NamedTuple):
    """`totals` are the running sums of `prices`, and `lows` the least of each price and its two neighbours.

    On a calendar, `lengths` has the least length for a start in each cell, which is under 0 where there can be none;
    and `last_starts` the last cell to start in so as to end by each cell. `costs` and `ready` are scratch.
    `blur` is how many cells before its own a start may truly lie.
    """

    tasks: np.ndarray
    options: np.ndarray
    legs: np.ndarray
    routes: np.ndarray
    lengths: np.ndarray
    last_starts: np.ndarray
    prices: np.ndarray
    totals: np.ndarray
    lows: np.ndarray
    costs: np.ndarray
    ready: np.ndarray
    blur: float


@part
def _own_costs(g: Grid, i: int, index: int, row: np.ndarray) -> None:
    """What task `i` pays at one option for a start in each cell."""
    task, option, width = g.tasks[i], g.options[index], len(row)
    total, low, begin, slope = g.totals[option.holder], g.lows[option.holder], option.earliest, task.slope
    for t in range(begin):
        row[t] = BARRED
    if option.calendar != NONE:
        for t in range(begin, width):
            length = g.lengths[option.calendar, t]
            edge = t + int(max(0.0, length))
            late = max(0.0, t - g.blur + length - option.length - option.due)
            cost = total[edge] - total[t] + (t + length - edge) * low[edge] + slope * t + task.tardiness * late
            row[t] = cost + option.fixed if length >= 0 else BARRED
        return
    cells, fixed = int(option.length), option.fixed
    fraction = option.length - cells
    here, ahead, behind, least = row[begin:], total[begin + cells :], total[begin:], low[begin + cells :]
    for t in range(width - begin):
        here[t] = ahead[t] - behind[t] + fraction * least[t] + slope * (t + begin) + fixed
    if task.tardiness:
        # The first late cell is free unless it is exactly on time, so that no chord lies above the true cost.
        on_time = np.ceil(option.due - 1e-9) if g.blur else np.floor(option.due)
        for t in range(max(begin, int(min(on_time, width)) + 1), width):
            row[t] += task.tardiness * (t - option.due)


@inline
def _last_start(g: Grid, option: int, leg: int, t: int) -> int:
    """The last cell in which an option can start for its output to come over `leg` by cell `t`. Under 0 if none."""
    t -= g.legs[leg].gap
    return int(g.last_starts[g.options[option].calendar, t]) if t >= 0 and g.options[option].calendar != NONE else t


@part
def _fill_ready(g: Grid, previous: int, base: int, site: int) -> None:
    """The least cost of the route so far, if the output of task `previous` is at `site` by each cell."""
    ready, width = g.ready, len(g.ready)
    for t in range(width):
        ready[t] = BARRED
    for option in range(g.tasks[previous].first_option, g.tasks[previous].end_option):
        row = g.costs[option - base]
        for leg in range(g.options[option].first_leg, g.options[option].end_leg):
            gap, cost = g.legs[leg].gap, g.legs[leg].cost
            if g.legs[leg].destination == site and g.options[option].calendar == NONE:
                later = ready[gap:]
                for t in range(width - gap):
                    later[t] = min(later[t], row[t] + cost)
            elif g.legs[leg].destination == site:
                for t in range(gap, width):
                    start = _last_start(g, option, leg, t)
                    if start >= 0:
                        ready[t] = min(ready[t], row[start] + cost)


@part
def _route_cost(g: Grid, route: int) -> tuple[float, int]:
    """Fill `costs[n, t]`: the least cost of the route up to its n-th option, if that one starts by cell t.

    Returns the route's least cost, and the last option for it.
    """
    first, last, width = g.routes[route].first, g.routes[route].last, len(g.ready)
    base, least, best = g.tasks[first].first_option, np.inf, NONE
    for i in range(first, last + 1):
        site = NONE
        for option in range(g.tasks[i].first_option, g.tasks[i].end_option):
            row, running = g.costs[option - base], BARRED
            _own_costs(g, i, option, row)
            if i > first and g.options[option].site != site:
                site = g.options[option].site
                _fill_ready(g, i - 1, base, site)
            for t in range(width if i > first else 0):
                row[t] += g.ready[t]
            for t in range(g.options[option].earliest, width):
                row[t] = running = min(running, row[t])
            if i == last and running + g.legs[g.options[option].first_leg].cost < least:
                least, best = running + g.legs[g.options[option].first_leg].cost, option
    return least, best


@part
def _walk_back(g: Grid, route: int, option: int, usage: np.ndarray, starts: np.ndarray) -> None:
    """Follow the cheapest path of a route back from its last option, and note the cells that it takes."""
    first, t = g.routes[route].first, len(g.ready) - 1
    base = g.tasks[first].first_option
    for i in range(g.routes[route].last, first - 1, -1):
        taken, row = g.options[option], g.costs[option - base]
        low = taken.earliest
        while low < t:  # the row never rises, so its first least entry is found by halving
            middle = (low + t) // 2
            low, t = (low, middle) if row[middle] <= row[t] else (middle + 1, t)
        starts[i] = t
        length = taken.length if taken.calendar == NONE else max(0.0, g.lengths[taken.calendar, t])
        used, price, edge = usage[taken.holder], g.prices[taken.holder], t + int(length)
        for cell in range(t, edge):
            used[cell] += 1.0
        cheapest = edge + 1 if price[edge + 1] < price[edge] else edge
        cheapest = edge - 1 if edge and price[edge - 1] < price[cheapest] else cheapest
        used[cheapest if g.blur else edge] += t + length - edge
        if i == first:
            return
        least, arrives = np.inf, t
        for source in range(g.tasks[i - 1].first_option, g.tasks[i - 1].end_option):
            for leg in range(g.options[source].first_leg, g.options[source].end_leg):
                start = _last_start(g, source, leg, arrives) if g.legs[leg].destination == taken.site else NONE
                if start >= 0 and g.costs[source - base, start] + g.legs[leg].cost < least:
                    least, option, t = g.costs[source - base, start] + g.legs[leg].cost, source, start
        if least == np.inf:
            return


@kernel
def cheapest_paths(g: Grid, usage: np.ndarray, starts: np.ndarray) -> float:
    """Plan each job alone at the grid's prices. Returns the sum of their costs, and fills `usage` and `starts`."""
    total, index = 0.0, 0
    while index < len(g.routes):
        best, last_option, least, siblings = index, NONE, np.inf, g.routes[index].siblings
        for route in range(index, index + siblings):
            cost, option = _route_cost(g, route)
            if cost < least:
                best, last_option, least = route, option, cost
        if best != index + siblings - 1:
            _route_cost(g, best)
        _walk_back(g, best, last_option, usage, starts)
        total += least
        index += siblings
    return total


@kernel
def path_regrets(g: Grid, routes: np.ndarray, block_of: np.ndarray, regrets: np.ndarray) -> None:
    """For each task of `routes`, which have one option each and no calendar, and for each block of cells:

    how much dearer than its cheapest a path is, if the task's output arrives in that block.
    """
    onward, width = g.ready, len(g.ready)
    for route in routes:
        first, last, least = g.routes[route].first, g.routes[route].last, _route_cost(g, route)[0]
        for t in range(width):
            onward[t] = 0.0  # the least cost of the route's rest, from a start in this cell or later
        for i in range(last, first, -1):
            option, own, running = g.tasks[i].first_option, g.costs[i - first], BARRED
            _own_costs(g, i, option, own)
            leg = g.legs[g.options[option].first_leg]
            gap = 0 if i == last else leg.gap
            for t in range(width):
                own[t] += leg.cost + (onward[t + gap] if t + gap < width else BARRED)
            for t in range(width - 1, -1, -1):
                onward[t] = running = min(running, own[t])
            before, leg = g.costs[i - 1 - first], g.legs[g.options[option - 1].first_leg]
            for t in range(leg.gap, width):
                regret = before[t - leg.gap] + leg.cost + onward[t] - least
                regrets[i - 1, block_of[t]] = min(regrets[i - 1, block_of[t]], regret)


def load() -> None:
    """Call the kernels on nothing, which loads or compiles them."""
    row, table, indices = np.zeros(0), np.zeros((0, 0)), np.zeros(0, np.int64)
    tasks, options, legs, routes = (np.zeros(0, kind) for kind in (TASK, OPTION, LEG, ROUTE))
    grid = Grid(tasks, options, legs, routes, table, np.zeros((0, 0), np.int64), table, table, table, table, row, 0.0)
    cheapest_paths(grid, table, indices)
    path_regrets(grid, indices, indices, table)
