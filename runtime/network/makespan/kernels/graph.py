"""A shop as a graph of steps, with the longest path to and from each. Lines are linked lists."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mfsl.runtime.jit import Rows, all_rows, copy_rows, inline, kernel, part

NONE = -1
HAIR = 1e-9

NODE = np.dtype(
    [
        ("time", "f8"),
        ("travel", "f8"),
        ("earliest", "f8"),
        ("fed", "f8"),  # the earliest start, but for its line
        ("rest", "f8"),  # the longest path from its end, but for its line
        ("previous", "i4"),
        ("successor", "i4"),
        ("before", "i4"),
        ("after", "i4"),
        ("place", "i4"),  # in `order`
        ("is_linked", "?"),
        ("is_carried", "?"),
    ],
    align=True,
)
TASK = np.dtype([(name, "i4") for name in ("first_mode", "end_mode", "first_awaited", "first_waiting", "end_waiting")])
"""The awaited and then the waiting are in `links`."""
MODE = np.dtype([("time", "f8"), ("earliest", "f8"), ("line", "i4"), ("option", "i4")])
"""An option on one of its machine's lines."""
TALLY = np.dtype(
    [
        ("random", "u8"),
        ("move", "i8"),
        ("tasks", "i8"),  # and the spare row, which stands for no task
        ("lines", "i8"),
        ("lasts", "i8"),
        ("tenure", "i8"),
        ("thrift", "f8"),  # how much a step's own time counts against a place, beside the path through it
        ("makespan", "f8"),
        ("best", "f8"),
        ("workload", "f8"),
        ("best_workload", "f8"),
        ("best_move", "i8"),
    ]
)


class Graph(NamedTuple):
    """Python fills it with arrays, kernels with Rows.

    `order` has every task after those that it waits for, and `taken` each task's mode. `ends` are the earliest ends,
    and `tails` the longest paths from the starts. `heads` has each line's first task.
    """

    tasks: Rows
    modes: Rows
    links: Rows
    lasts: Rows
    nodes: Rows
    taken: Rows
    order: Rows
    ends: Rows
    tails: Rows
    heads: Rows
    best_taken: Rows
    best_order: Rows
    scratch: Rows
    tally: Rows


@inline
def line_of(g: Graph, i: int) -> int:
    return int(g.modes[g.taken[i]].line)


@inline
def unlink(g: Graph, i: int) -> None:
    node = g.nodes[i]
    g.nodes[node.before].after, g.nodes[node.after].before = node.after, node.before
    if node.before == g.tally[0].tasks:
        g.heads[line_of(g, i)] = node.after


@inline
def link(g: Graph, i: int, mode: int, before: int) -> None:
    """Run task `i` in this mode, behind `before`."""
    node, chosen = g.nodes[i], g.modes[mode]
    g.tally[0].workload += chosen.time - node.time
    g.taken[i], node.time, node.earliest = mode, chosen.time, chosen.earliest
    is_first = before == g.tally[0].tasks
    node.before, node.after = before, g.heads[chosen.line] if is_first else g.nodes[before].after
    g.nodes[before].after = g.nodes[node.after].before = i
    if is_first:
        g.heads[chosen.line] = i


@part
def retime(g: Graph, first: int, last: int) -> None:
    """After a change between these places of the order."""
    tally = g.tally[0]
    for k in range(first, tally.tasks):
        i = g.order[k]
        node = g.nodes[i]
        fed = max(node.earliest, g.ends[node.previous] + g.nodes[node.previous].travel)
        if node.is_linked:
            for entry in range(g.tasks[i].first_awaited, g.tasks[i].first_waiting):
                fed = max(fed, g.ends[g.links[entry]])
        node.fed, g.ends[i] = fed, max(fed, g.ends[node.before]) + node.time
    for k in range(last, -1, -1):
        i = g.order[k]
        node = g.nodes[i]
        rest = node.travel + g.tails[node.successor]
        if node.is_linked:
            for entry in range(g.tasks[i].first_waiting, g.tasks[i].end_waiting):
                rest = max(rest, g.tails[g.links[entry]])
        node.rest, g.tails[i] = rest, max(rest, g.tails[node.after]) + node.time
    makespan = 0.0
    for k in range(tally.lasts):
        makespan = max(makespan, g.ends[g.lasts[k]] + g.nodes[g.lasts[k]].travel)
    tally.makespan = makespan


@inline
def _touches_carried(g: Graph, i: int, later: bool) -> bool:
    """Whether task `i` waits for one that is carried `later`; or one that is carried the other way waits for it."""
    node, task = g.nodes[i], g.tasks[i]
    found = g.nodes[node.before if later else node.after].is_carried
    found |= g.nodes[node.previous if later else node.successor].is_carried
    if node.is_linked:
        first, end = (task.first_awaited, task.first_waiting) if later else (task.first_waiting, task.end_waiting)
        for entry in range(first, end):
            found |= g.nodes[g.links[entry]].is_carried
    return bool(found)


@part
def carry_past(g: Graph, i: int, other: int) -> bool:
    """Put task `i` on the far side of `other` in the order, with all that must go along. False if `other` must."""
    here, there = g.nodes[i].place, g.nodes[other].place
    way, carried = 1 if there > here else -1, 0
    for k in range(here, there + way, way):
        j = g.order[k]
        g.nodes[j].is_carried = j == i or _touches_carried(g, j, way > 0)
    is_circular, place = g.nodes[other].is_carried, here
    for k in range(here, there + way, way):
        j = g.order[k]
        if g.nodes[j].is_carried and not is_circular:
            g.scratch[carried], carried = j, carried + 1
        else:
            g.order[place], g.nodes[j].place, place = j, place, place + way
        g.nodes[j].is_carried = False
    for k in range(carried):
        j = g.scratch[k]
        g.order[place], g.nodes[j].place, place = j, place, place + way
    return not is_circular


@part
def remember(g: Graph) -> None:
    tally = g.tally[0]
    tally.best, tally.best_workload, tally.best_move = tally.makespan, tally.workload, tally.move
    copy_rows(g.best_order, 0, g.order, 0, tally.tasks)
    copy_rows(g.best_taken, 0, g.taken, 0, tally.tasks)


@kernel
def keep_jobs_in_order(arrays: Graph, keys: np.ndarray) -> None:
    """Raise each task's key to those of the tasks that it waits for, which all have lower numbers."""
    g = all_rows(arrays)
    for i in range(len(keys)):
        if g.nodes[i].previous < i:
            keys[i] = max(keys[i], keys[g.nodes[i].previous])
        for entry in range(g.tasks[i].first_awaited, g.tasks[i].first_waiting):
            keys[i] = max(keys[i], keys[g.links[entry]])


@kernel
def arrange(arrays: Graph) -> None:
    """Fill the lines from `order` and `taken`, time them, and make that the best plan."""
    g = all_rows(arrays)
    tally = g.tally[0]
    for line in range(tally.lines):
        g.heads[line] = tally.tasks
    for k in range(tally.tasks - 1, -1, -1):
        i = g.order[k]
        g.nodes[i].place = k
        if line_of(g, i) != NONE:
            link(g, i, g.taken[i], tally.tasks)
    retime(g, 0, tally.tasks - 1)
    remember(g)
