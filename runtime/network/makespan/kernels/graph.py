"""A shop as a graph of steps, with the longest path to and from each. Lines are linked lists.

`nodes`, `ends` and `tails` have a spare row after the last task's, which stands for no task. Its times stay 0, and its
neighbours may be overwritten, so that the ends of a job or a line need no test.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mfsl.runtime.jit import Rows, all_rows, copy_rows, inline, kernel, part

NONE = -1
HAIR = 1e-9
"""Times that differ by less are the same."""

NODE = np.dtype(
    [
        ("time", "f8"),  # in the mode that it has taken
        ("travel", "f8"),  # of its output
        ("earliest", "f8"),
        ("fed", "f8"),  # the earliest start, but for its line
        ("rest", "f8"),  # the longest path from its end, but for its line
        ("previous", "i4"),  # its neighbours in its job
        ("successor", "i4"),
        ("before", "i4"),  # its neighbours on its line
        ("after", "i4"),
        ("position", "i4"),  # in `order`
        ("is_linked", "?"),  # whether it waits for another job, or another job for it
        ("is_carried", "?"),  # scratch for `carry_past`
    ],
    align=True,
)
TASK = np.dtype([(name, "i4") for name in ("first_mode", "end_mode", "first_awaited", "first_waiting", "end_waiting")])
"""The tasks of other jobs that it awaits, and then those that are waiting for it, are in `links`."""
MODE = np.dtype([("time", "f8"), ("earliest", "f8"), ("line", "i4"), ("option", "i4")])
"""An option on one of its machine's lines."""
TALLY = np.dtype(
    [
        ("random", "u8"),
        ("move", "i8"),  # how many have been made
        ("tasks", "i8"),  # how many there are, which is also the spare row
        ("lines", "i8"),
        ("lasts", "i8"),
        ("tenure", "i8"),  # the fewest moves for which the way back is barred
        ("thrift", "f8"),  # how much a step's own time counts against a mode, beside the path through it
        ("makespan", "f8"),
        ("best", "f8"),  # the shortest makespan
        ("workload", "f8"),  # the sum of the tasks' times
        ("best_workload", "f8"),
        ("best_move", "i8"),
    ]
)


class Graph(NamedTuple):
    """Python fills it with arrays, kernels with Rows."""

    # The shop
    tasks: Rows
    modes: Rows
    links: Rows
    lasts: Rows  # each job's last task

    # The plan in hand
    nodes: Rows
    taken: Rows  # each task's mode
    order: Rows  # every task, after those that it waits for
    ends: Rows  # the earliest
    tails: Rows  # the longest paths from the starts
    first_on_line: Rows

    best_taken: Rows
    best_order: Rows
    scratch: Rows
    tally: Rows


@inline
def line_of(graph: Graph, i: int) -> int:
    return int(graph.modes[graph.taken[i]].line)


@inline
def unlink(graph: Graph, i: int) -> None:
    """Take task `i` off its line."""
    before = graph.nodes[i].before
    after = graph.nodes[i].after
    graph.nodes[before].after = after
    graph.nodes[after].before = before
    if before == graph.tally[0].tasks:
        graph.first_on_line[line_of(graph, i)] = after


@inline
def link(graph: Graph, i: int, mode: int, before: int) -> None:
    """Run task `i` in this mode, behind `before`."""
    node = graph.nodes[i]
    chosen = graph.modes[mode]
    graph.tally[0].workload += chosen.time - node.time
    graph.taken[i] = mode
    node.time = chosen.time
    node.earliest = chosen.earliest

    if before == graph.tally[0].tasks:
        after = graph.first_on_line[chosen.line]
        graph.first_on_line[chosen.line] = i
    else:
        after = graph.nodes[before].after

    node.before = before
    node.after = after
    graph.nodes[before].after = i
    graph.nodes[after].before = i


@part
def retime(graph: Graph, first: int, last: int) -> None:
    """After a change between these positions in the order."""
    tally = graph.tally[0]
    for position in range(first, tally.tasks):
        i = graph.order[position]
        node = graph.nodes[i]
        fed = max(node.earliest, graph.ends[node.previous] + graph.nodes[node.previous].travel)
        if node.is_linked:
            for entry in range(graph.tasks[i].first_awaited, graph.tasks[i].first_waiting):
                fed = max(fed, graph.ends[graph.links[entry]])
        end = max(fed, graph.ends[node.before]) + node.time
        node.fed = fed
        graph.ends[i] = end

    for position in range(last, -1, -1):
        i = graph.order[position]
        node = graph.nodes[i]
        rest = node.travel + graph.tails[node.successor]
        if node.is_linked:
            for entry in range(graph.tasks[i].first_waiting, graph.tasks[i].end_waiting):
                rest = max(rest, graph.tails[graph.links[entry]])
        tail = max(rest, graph.tails[node.after]) + node.time
        node.rest = rest
        graph.tails[i] = tail

    makespan = 0.0
    for job in range(tally.lasts):
        i = graph.lasts[job]
        makespan = max(makespan, graph.ends[i] + graph.nodes[i].travel)
    tally.makespan = makespan


@inline
def _touches_carried(graph: Graph, i: int, later: bool) -> bool:
    """Whether task `i` waits for one that is carried `later`; or one that is carried the other way waits for it."""
    node = graph.nodes[i]
    found = graph.nodes[node.before if later else node.after].is_carried
    found |= graph.nodes[node.previous if later else node.successor].is_carried

    if node.is_linked:
        task = graph.tasks[i]
        first = task.first_awaited if later else task.first_waiting
        end = task.first_waiting if later else task.end_waiting
        for entry in range(first, end):
            found |= graph.nodes[graph.links[entry]].is_carried
    return bool(found)


@part
def carry_past(graph: Graph, i: int, other: int) -> bool:
    """Put task `i` on the far side of `other` in the order, with all that must go along. False if `other` must."""
    here = graph.nodes[i].position
    there = graph.nodes[other].position
    way = 1 if there > here else -1

    for position in range(here, there + way, way):
        j = graph.order[position]
        graph.nodes[j].is_carried = j == i or _touches_carried(graph, j, way > 0)
    is_circular = graph.nodes[other].is_carried

    # Those that stay close ranks, and those that are carried are set aside.
    free = here
    carried = 0
    for position in range(here, there + way, way):
        j = graph.order[position]
        if graph.nodes[j].is_carried and not is_circular:
            graph.scratch[carried] = j
            carried += 1
        else:
            graph.order[free] = j
            graph.nodes[j].position = free
            free += way
        graph.nodes[j].is_carried = False

    for k in range(carried):
        j = graph.scratch[k]
        graph.order[free] = j
        graph.nodes[j].position = free
        free += way
    return not is_circular


@part
def remember(graph: Graph) -> None:
    """Make the plan in hand the best."""
    tally = graph.tally[0]
    tally.best = tally.makespan
    tally.best_workload = tally.workload
    tally.best_move = tally.move
    copy_rows(graph.best_order, 0, graph.order, 0, tally.tasks)
    copy_rows(graph.best_taken, 0, graph.taken, 0, tally.tasks)


@kernel
def keep_jobs_in_order(arrays: Graph, keys: np.ndarray) -> None:
    """Raise each task's key to those of the tasks that it waits for, which all have lower numbers."""
    graph = all_rows(arrays)
    for i in range(len(keys)):
        previous = graph.nodes[i].previous
        if previous < i:
            keys[i] = max(keys[i], keys[previous])
        for entry in range(graph.tasks[i].first_awaited, graph.tasks[i].first_waiting):
            keys[i] = max(keys[i], keys[graph.links[entry]])


@kernel
def arrange(arrays: Graph) -> None:
    """Fill the lines from `order` and `taken`, time them, and make that the best plan."""
    graph = all_rows(arrays)
    tally = graph.tally[0]
    no_task = tally.tasks
    for line in range(tally.lines):
        graph.first_on_line[line] = no_task

    for position in range(tally.tasks - 1, -1, -1):  # backward, so that each goes to the front of its line
        i = graph.order[position]
        graph.nodes[i].position = position
        if line_of(graph, i) != NONE:
            link(graph, i, graph.taken[i], no_task)

    retime(graph, 0, tally.tasks - 1)
    remember(graph)
