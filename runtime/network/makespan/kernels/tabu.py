"""Tabu search on a longest path.

A *block* is a run of that path's steps on one line. A move takes a step to the front or the back of its block, a
block's first or last step into the block, or a step to its best gap on another line. Each is judged by the longest path
through the steps that it moves, after Balas and Vazacopoulos, and Mastrolilli and Gambardella.

The best move is made even if it makes the plan worse. Undoing it is then *barred* for a while, unless that promises the
best plan so far.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mfsl.runtime.jit import Rows, all_rows, below, inline, kernel, part, uniform
from mfsl.runtime.network.makespan.kernels.graph import (
    HAIR,
    NONE,
    Graph,
    carry_past,
    line_of,
    link,
    remember,
    retime,
    unlink,
)

PAIRS = 1 << 17
"""The rows of the table of barred pairs. Two pairs that share one only bar a move too many."""
_SCATTER = 40_503
"""An odd number that spreads the pairs over that table."""
_LONGEST_JUMP = 150
"""Within a block. Each jump that is as good as the best takes a walk to see whether it is barred."""
_EVEN_CHANCE = 0.5
"""Of going on along the line, where a longest path may also go on along the job."""

CHOICE = np.dtype([("score", "f8"), ("task", "i8"), ("mode", "i8"), ("before", "i8"), ("rivals", "i8")])
"""A move: the task takes the mode, behind `before`. It was drawn from so many `rivals`."""
ALLOWED = 0
BARRED = 1


class Memory(NamedTuple):
    pairs: Rows  # hashed: until which move one step may not go before another
    modes: Rows  # until which move each may not be taken
    hints: Rows  # for each mode, a step near which it last fitted
    choices: Rows  # the best ALLOWED move so far, and a random BARRED one


class _Run(NamedTuple):
    """Neighbours on a line: their time, and the longest paths that come in by a job, go out by a job, or do both."""

    time: float
    coming: float
    going: float
    crossing: float


@inline
def _alone(graph: Graph, i: int, backward: bool) -> _Run:
    """Task `i` as a run, with time running `backward` or not."""
    node = graph.nodes[i]
    head = node.rest if backward else node.fed
    tail = node.fed if backward else node.rest
    return _Run(time=node.time, coming=head + node.time, going=node.time + tail, crossing=head + node.time + tail)


@inline
def _joined(one: _Run, other: _Run) -> _Run:
    return _Run(
        time=one.time + other.time,
        coming=max(one.coming + other.time, other.coming),
        going=max(one.going, one.time + other.going),
        crossing=max(max(one.crossing, other.crossing), one.coming + other.going),
    )


@inline
def _longest(run: _Run, head: float, tail: float) -> float:
    """The path through a run, if its line is free from `head` and has this `tail` behind it."""
    out_by_the_line = max(head + run.time, run.coming) + tail
    out_by_a_job = max(head + run.going, run.crossing)
    return max(out_by_the_line, out_by_a_job)


@inline
def _pair(first: int, second: int) -> int:
    """Its row in `pairs`."""
    return (first * _SCATTER + second) & (PAIRS - 1)


@inline
def _note(graph: Graph, memory: Memory, score: float, is_barred: bool, i: int, mode: int, before: int) -> None:
    """Consider a move that scores no worse than the best allowed one. Equals have an equal chance."""
    choice = memory.choices[BARRED if is_barred else ALLOWED]
    if not is_barred and score < choice.score - HAIR:
        choice.rivals = 0
    choice.rivals += 1

    if choice.rivals == 1 or uniform(graph.tally[0]) * choice.rivals < 1:
        choice.score = score
        choice.task = i
        choice.mode = mode
        choice.before = before


@part
def _consider_jump(graph: Graph, memory: Memory, estimate: float, i: int, other: int, later: bool) -> None:
    """Task `i` would go to the far side of `other`, which is `later` on its line or earlier."""
    node = graph.nodes[i]
    tally = graph.tally[0]

    # It might deadlock if there is time for a path between `other` and the task's neighbour in its job.
    if later:
        neighbour = node.after
        room = node.rest - graph.tails[other]
        needed = graph.nodes[node.successor].time + node.travel
    else:
        neighbour = node.before
        room = node.fed - graph.ends[other]
        needed = graph.nodes[node.previous].time
    if other != neighbour and room >= needed - HAIR:
        return

    is_barred = False
    if estimate >= tally.best - HAIR:
        passed = i
        while passed != other and not is_barred:
            passed = graph.nodes[passed].after if later else graph.nodes[passed].before
            pair = _pair(passed, i) if later else _pair(i, passed)
            is_barred = memory.pairs[pair] > tally.move

    before = other if later else graph.nodes[other].before
    _note(graph, memory, estimate, is_barred, i, graph.taken[i], before)


@inline
def _change_the_edge(graph: Graph, memory: Memory, edge: int, size: int, backward: bool) -> None:
    """The moves that give a block another first step than `edge`; or, `backward`, another last one."""
    head = graph.tails[graph.nodes[edge].after] if backward else graph.ends[graph.nodes[edge].before]
    first = _alone(graph, edge, backward)
    inner = _Run(time=0.0, coming=0.0, going=0.0, crossing=0.0)  # the steps between `edge` and `i`

    i = edge
    for distance in range(1, min(size, _LONGEST_JUMP)):
        i = graph.nodes[i].before if backward else graph.nodes[i].after
        tail = graph.ends[graph.nodes[i].before] if backward else graph.tails[graph.nodes[i].after]
        step = _alone(graph, i, backward)

        # Step `i` goes to the edge. For the edge's neighbour, that is the same move as the next.
        if distance > 1:
            estimate = _longest(_joined(step, _joined(first, inner)), head, tail)
            if estimate <= memory.choices[ALLOWED].score + HAIR:
                _consider_jump(graph, memory, estimate, i, edge, backward)

        # The step at the edge goes past step `i`.
        inner = _joined(inner, step)
        estimate = _longest(_joined(inner, first), head, tail)
        if estimate <= memory.choices[ALLOWED].score + HAIR:
            _consider_jump(graph, memory, estimate, edge, i, not backward)


@inline
def _change_the_line(graph: Graph, memory: Memory, i: int, mode: int) -> None:
    """The best gap among those that cannot deadlock: behind all that surely go before, ahead of all that go after."""
    tally = graph.tally[0]
    no_task = tally.tasks
    node = graph.nodes[i]
    wanted = graph.modes[mode]

    fed = max(node.fed, wanted.earliest)
    own = wanted.time + tally.thrift * (wanted.time - node.time)
    if fed + own + node.rest > memory.choices[ALLOWED].score + HAIR:
        return

    # Go back from the hint to a step that surely goes before.
    before = memory.hints[mode]
    if before != no_task and line_of(graph, before) != wanted.line:
        before = no_task
    while before != no_task and (graph.ends[before] > fed or graph.tails[before] <= node.rest):
        before = graph.nodes[before].before

    # Try each gap from there on, up to a step that surely goes after.
    after = graph.first_on_line[wanted.line] if before == no_task else graph.nodes[before].after
    least = np.inf
    best = before
    while True:
        estimate = max(fed, graph.ends[before]) + max(node.rest, graph.tails[after])
        if estimate < least or graph.ends[before] <= fed:
            least = estimate
            best = before
        if graph.tails[after] <= node.rest:
            break
        before = after
        after = graph.nodes[after].after
    memory.hints[mode] = best

    if least + own <= memory.choices[ALLOWED].score + HAIR:
        promised = max(least + wanted.time, tally.makespan - node.time)  # with the path that it leaves behind
        is_barred = memory.modes[mode] > tally.move and promised >= tally.best - HAIR
        _note(graph, memory, least + own, is_barred, i, mode, best)


@inline
def _critical_input(graph: Graph, i: int) -> int:
    """The task whose output lets task `i` start, if one does."""
    node = graph.nodes[i]
    start = graph.ends[i] - node.time - HAIR
    if node.is_linked:
        for entry in range(graph.tasks[i].first_awaited, graph.tasks[i].first_waiting):
            if graph.ends[graph.links[entry]] >= start:
                return int(graph.links[entry])

    arrival = graph.ends[node.previous] + graph.nodes[node.previous].travel
    return int(node.previous if arrival >= start else graph.tally[0].tasks)


@inline
def _choose(graph: Graph, memory: Memory) -> None:
    """Walk back along a random longest path, and consider the moves of each block."""
    tally = graph.tally[0]
    no_task = tally.tasks
    for kind in (ALLOWED, BARRED):
        memory.choices[kind].score = np.inf
        memory.choices[kind].rivals = 0

    # The path ends in any of the jobs that are complete last.
    i = NONE
    ties = 0
    for job in range(tally.lasts):
        last = graph.lasts[job]
        if graph.ends[last] + graph.nodes[last].travel >= tally.makespan - HAIR:
            ties += 1
            if ties == 1 or uniform(tally) * ties < 1:
                i = last

    # So far the block has this `size`, from `i` to its `back`.
    back = i
    size = 1
    while i != no_task:
        for mode in range(graph.tasks[i].first_mode, graph.tasks[i].end_mode):
            if mode != graph.taken[i] and graph.modes[mode].line != NONE:
                _change_the_line(graph, memory, i, mode)

        node = graph.nodes[i]
        source = _critical_input(graph, i)
        waits_for_line = node.before != no_task and graph.ends[node.before] + node.time >= graph.ends[i] - HAIR
        if waits_for_line and (source == no_task or uniform(tally) < _EVEN_CHANCE):
            i = node.before
            size += 1
            continue

        # The path can only get shorter if a step changes where it enters or leaves the block.
        if size > 1 and node.fed > 0:
            _change_the_edge(graph, memory, i, size, False)
        if size > 1 and graph.nodes[back].rest > 0:
            _change_the_edge(graph, memory, back, size, True)

        i = source
        back = source
        size = 1


@inline
def _bar_the_way_back(graph: Graph, memory: Memory, i: int, mode: int, before: int) -> None:
    """A task that changes its line must stay on it, and one that passes others must stay past them."""
    tally = graph.tally[0]
    until = tally.move + tally.tenure + below(tally, tally.tenure + 1)
    if mode != graph.taken[i]:
        for other in range(graph.tasks[i].first_mode, graph.tasks[i].end_mode):
            memory.modes[other] = until
        return

    later = before != tally.tasks and graph.nodes[before].position > graph.nodes[i].position
    passed = graph.nodes[i].after if later else graph.nodes[i].before
    beyond = graph.nodes[before].after if later else before
    while passed != beyond:
        pair = _pair(i, passed) if later else _pair(passed, i)
        memory.pairs[pair] = until
        passed = graph.nodes[passed].after if later else graph.nodes[passed].before


@inline
def _make(graph: Graph, i: int, mode: int, before: int) -> bool:
    """False, with nothing changed, if it would deadlock."""
    no_task = graph.tally[0].tasks
    node = graph.nodes[i]
    old_mode = graph.taken[i]
    old_before = node.before
    old_position = node.position
    unlink(graph, i)
    link(graph, i, mode, before)

    # One of its new neighbours may be on the wrong side of it in the order.
    other = no_task
    if before != no_task and graph.nodes[before].position > old_position:
        other = before
    elif node.after != no_task and graph.nodes[node.after].position < old_position:
        other = node.after

    other_position = old_position
    if other != no_task:
        other_position = graph.nodes[other].position
        if not carry_past(graph, i, other):
            unlink(graph, i)
            link(graph, i, old_mode, old_before)
            return False

    retime(graph, min(old_position, other_position), max(old_position, other_position))
    return True


@kernel
def search(graph_arrays: Graph, memory_arrays: Memory, count: int) -> bool:
    """Make `count` moves. False if there is none left to make."""
    graph = all_rows(graph_arrays)
    memory = all_rows(memory_arrays)
    tally = graph.tally[0]

    for _ in range(count):
        _choose(graph, memory)
        choice = memory.choices[ALLOWED if memory.choices[ALLOWED].rivals else BARRED]
        if not choice.rivals:
            return False

        _bar_the_way_back(graph, memory, choice.task, choice.mode, choice.before)
        tally.move += 1
        if _make(graph, choice.task, choice.mode, choice.before):
            gain = tally.best - tally.makespan
            if gain > HAIR or (gain > -HAIR and tally.workload < tally.best_workload - HAIR):
                remember(graph)
    return True
