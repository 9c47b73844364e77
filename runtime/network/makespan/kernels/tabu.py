"""Tabu search on a longest path.

A move takes a step to the front or the back of its block on that path, a block's first or last step into the block, or
a step to its best gap on another line. Each is judged by the longest path through the steps that it moves, after Balas
and Vazacopoulos, and Mastrolilli and Gambardella.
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
CHOICE = np.dtype([("score", "f8"), ("task", "i8"), ("mode", "i8"), ("before", "i8"), ("rivals", "i8")])
ALLOWED, BARRED = 0, 1
_LONGEST_JUMP = 150
"""Within a block. Each jump that is as good as the best takes a walk to see whether it is barred."""


class Memory(NamedTuple):
    """`pairs` is a hashed table of until which move one step may not go before another, and `modes` the same for
    taking a mode. `hints` has a step near which each mode last fitted. `choices` has the best allowed move so far,
    and a random barred one.
    """

    pairs: Rows
    modes: Rows
    hints: Rows
    choices: Rows


class _Run(NamedTuple):
    """Neighbours on a line: their time, and the longest paths that come in by a job, go out by a job, or do both."""

    time: float
    coming: float
    going: float
    crossing: float


@inline
def _alone(g: Graph, i: int, backward: bool) -> _Run:
    node = g.nodes[i]
    coming, going = (node.rest, node.fed) if backward else (node.fed, node.rest)
    return _Run(node.time, coming + node.time, node.time + going, coming + node.time + going)


@inline
def _joined(one: _Run, other: _Run) -> _Run:
    coming, going = max(one.coming + other.time, other.coming), max(one.going, one.time + other.going)
    return _Run(one.time + other.time, coming, going, max(max(one.crossing, other.crossing), one.coming + other.going))


@inline
def _longest(run: _Run, head: float, tail: float) -> float:
    return max(max(head + run.time, run.coming) + tail, max(head + run.going, run.crossing))


@inline
def _pair(first: int, second: int) -> int:
    return (first * 40_503 + second) & (PAIRS - 1)


@inline
def _note(g: Graph, m: Memory, score: float, is_barred: bool, i: int, mode: int, before: int) -> None:
    """Consider a move that scores no worse than the best allowed one. Equals have an equal chance."""
    choice = m.choices[BARRED if is_barred else ALLOWED]
    choice.rivals = 1 if not is_barred and score < choice.score - HAIR else choice.rivals + 1
    if choice.rivals == 1 or uniform(g.tally[0]) * choice.rivals < 1:
        choice.score, choice.task, choice.mode, choice.before = score, i, mode, before


@part
def _consider_jump(g: Graph, m: Memory, estimate: float, i: int, other: int, later: bool) -> None:
    """Task `i` would go to the far side of `other`."""
    node, tally = g.nodes[i], g.tally[0]
    if other != (node.after if later else node.before):
        beside = node.successor if later else node.previous
        margin = g.nodes[beside].time + node.travel * later - HAIR
        if (node.rest - g.tails[other] if later else node.fed - g.ends[other]) >= margin:
            return  # it might deadlock
    is_barred, passed = False, i
    while passed != other and not is_barred and estimate >= tally.best - HAIR:
        passed = g.nodes[passed].after if later else g.nodes[passed].before
        is_barred = m.pairs[_pair(passed, i) if later else _pair(i, passed)] > tally.move
    _note(g, m, estimate, is_barred, i, g.taken[i], other if later else g.nodes[other].before)


@inline
def _change_the_edge(g: Graph, m: Memory, edge: int, size: int, backward: bool) -> None:
    """The moves that give a block another first step; or, `backward`, another last one."""
    head = g.tails[g.nodes[edge].after] if backward else g.ends[g.nodes[edge].before]
    first, inner, i = _alone(g, edge, backward), _Run(0.0, 0.0, 0.0, 0.0), edge
    for k in range(1, min(size, _LONGEST_JUMP)):
        i = g.nodes[i].before if backward else g.nodes[i].after
        tail = g.ends[g.nodes[i].before] if backward else g.tails[g.nodes[i].after]
        step = _alone(g, i, backward)
        if k > 1:
            estimate = _longest(_joined(step, _joined(first, inner)), head, tail)
            if estimate <= m.choices[ALLOWED].score + HAIR:
                _consider_jump(g, m, estimate, i, edge, backward)
        inner = _joined(inner, step)
        estimate = _longest(_joined(inner, first), head, tail)
        if estimate <= m.choices[ALLOWED].score + HAIR:
            _consider_jump(g, m, estimate, edge, i, not backward)


@inline
def _change_the_line(g: Graph, m: Memory, i: int, mode: int) -> None:
    """The best gap among those that cannot deadlock: behind all that surely go before, ahead of all that go after."""
    tally, node, option = g.tally[0], g.nodes[i], g.modes[mode]
    fed, nowhere = max(node.fed, option.earliest), tally.tasks
    own = option.time + tally.thrift * (option.time - node.time)
    if fed + own + node.rest > m.choices[ALLOWED].score + HAIR:
        return
    before = m.hints[mode] if m.hints[mode] != nowhere and line_of(g, m.hints[mode]) == option.line else nowhere
    while before != nowhere and (g.ends[before] > fed or g.tails[before] <= node.rest):
        before = g.nodes[before].before
    after = g.heads[option.line] if before == nowhere else g.nodes[before].after
    least, best = np.inf, before
    while True:
        estimate = max(fed, g.ends[before]) + max(node.rest, g.tails[after])
        if estimate < least or g.ends[before] <= fed:
            least, best = estimate, before
        if g.tails[after] <= node.rest:
            break
        before, after = after, g.nodes[after].after
    m.hints[mode] = best
    if least + own <= m.choices[ALLOWED].score + HAIR:
        without = tally.makespan - node.time
        is_barred = m.modes[mode] > tally.move and max(least + option.time, without) >= tally.best - HAIR
        _note(g, m, least + own, is_barred, i, mode, best)


@inline
def _critical_input(g: Graph, i: int) -> int:
    """The task whose output lets task `i` start, if one does."""
    node, tally = g.nodes[i], g.tally[0]
    start = g.ends[i] - node.time - HAIR
    if node.is_linked:
        for entry in range(g.tasks[i].first_awaited, g.tasks[i].first_waiting):
            if g.ends[g.links[entry]] >= start:
                return int(g.links[entry])
    return int(node.previous if g.ends[node.previous] + g.nodes[node.previous].travel >= start else tally.tasks)


@inline
def _choose(g: Graph, m: Memory) -> None:
    """Walk back along a random longest path, and consider the moves of each block."""
    tally, i, ties = g.tally[0], NONE, 0
    for kind in (ALLOWED, BARRED):
        m.choices[kind].score, m.choices[kind].rivals = np.inf, 0
    for k in range(tally.lasts):
        if g.ends[g.lasts[k]] + g.nodes[g.lasts[k]].travel >= tally.makespan - HAIR:
            ties += 1
            i = g.lasts[k] if ties == 1 or uniform(tally) * ties < 1 else i
    back, size = i, 1
    while i != tally.tasks:
        node, source = g.nodes[i], _critical_input(g, i)
        for mode in range(g.tasks[i].first_mode, g.tasks[i].end_mode):
            if mode != g.taken[i] and g.modes[mode].line != NONE:
                _change_the_line(g, m, i, mode)
        waits = node.before != tally.tasks and g.ends[node.before] + node.time >= g.ends[i] - HAIR
        if waits and (source == tally.tasks or uniform(tally) < 0.5):
            i, size = node.before, size + 1
            continue
        # The path can only get shorter if a step changes where it enters or leaves the block.
        if size > 1 and node.fed > 0:
            _change_the_edge(g, m, i, size, False)
        if size > 1 and g.nodes[back].rest > 0:
            _change_the_edge(g, m, back, size, True)
        i, back, size = source, source, 1


@inline
def _bar_the_way_back(g: Graph, m: Memory, i: int, mode: int, before: int) -> None:
    tally = g.tally[0]
    until = tally.move + tally.tenure + below(tally, tally.tenure + 1)
    if mode != g.taken[i]:
        for other in range(g.tasks[i].first_mode, g.tasks[i].end_mode):
            m.modes[other] = until
        return
    later = before != tally.tasks and g.nodes[before].place > g.nodes[i].place
    passed = g.nodes[i].after if later else g.nodes[i].before
    while passed != (g.nodes[before].after if later else before):
        m.pairs[_pair(i, passed) if later else _pair(passed, i)] = until
        passed = g.nodes[passed].after if later else g.nodes[passed].before


@inline
def _make(g: Graph, i: int, mode: int, before: int) -> bool:
    """False, with nothing changed, if it would deadlock."""
    node, nowhere = g.nodes[i], g.tally[0].tasks
    old_mode, old_before, old_place = g.taken[i], node.before, node.place
    unlink(g, i)
    link(g, i, mode, before)
    other = nowhere
    if before != nowhere and g.nodes[before].place > old_place:
        other = before
    elif node.after != nowhere and g.nodes[node.after].place < old_place:
        other = node.after
    other_place = old_place if other == nowhere else g.nodes[other].place
    if other != nowhere and not carry_past(g, i, other):
        unlink(g, i)
        link(g, i, old_mode, old_before)
        return False
    retime(g, min(old_place, other_place), max(old_place, other_place))
    return True


@kernel
def search(arrays: Graph, memory: Memory, count: int) -> bool:
    """Make `count` moves. False if there is none left to make."""
    g, m = all_rows(arrays), all_rows(memory)
    tally = g.tally[0]
    for _ in range(count):
        _choose(g, m)
        choice = m.choices[ALLOWED if m.choices[ALLOWED].rivals else BARRED]
        if not choice.rivals:
            return False
        _bar_the_way_back(g, m, choice.task, choice.mode, choice.before)
        tally.move += 1
        if _make(g, choice.task, choice.mode, choice.before):
            gain = tally.best - tally.makespan
            if gain > HAIR or (gain > -HAIR and tally.workload < tally.best_workload - HAIR):
                remember(g)
    return True
