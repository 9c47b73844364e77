"""A level of the BLSDA as a MIP: whole if it is small, else over moving windows. This runs in the worker process."""

from __future__ import annotations

import time
from collections.abc import Iterator
from typing import NamedTuple

from mfsl.compiler.network.model.scope import Scope
from mfsl.compiler.network.schedule import Schedule
from mfsl.compiler.network.work import NONE, Work
from mfsl.runtime.network.timing.cheapest import best_timing
from mfsl.runtime.worker import Send

_WHOLE = {"scheduling": 26, "batching": 45}
_WINDOW = {"scheduling": 12, "batching": 24}
_MARGIN, _MARGIN_WITH_CALENDARS = 40, 12
"""Steps on either side of a window whose times may give way. On a calendar each brings binaries of its own."""
_NODES = 200
_LEAST_SECONDS = 0.15
_TIMED_WHOLE = 500
"""A plan of more steps does not get the linear program after each window."""


class Level(NamedTuple):
    """Scheduling holds the shipments, and batching the orders. One that is `repeatable` stops by nodes."""

    work: Work
    name: str
    solver: str
    until: float
    repeatable: bool


def solve_level(send: Send, level: Level, schedule: Schedule) -> None:
    """Send each better schedule."""
    from mfsl.compiler.network.model.milp import NetworkModel
    from mfsl.runtime import mip

    work, until, size = level.work, level.until, len(schedule.active())
    on_lines = sum(work.tasks[i].on_a_line for i in schedule.active())
    width = size if on_lines <= _WHOLE[level.name] else _WINDOW[level.name]
    begins, cost = list(_window_starts(size, width)), schedule.cost(work)
    for number, begin in enumerate(begins):
        now = time.monotonic()
        if now >= until:
            return
        model = NetworkModel(work, _scope(work, schedule, level.name, begin, width), schedule)
        fair_share = max(_LEAST_SECONDS, 2 * (until - now) / (len(begins) - number))
        ends = until if level.repeatable else min(until, now + fair_share)
        nodes = _NODES if level.repeatable or width < size else None
        if mip.solve(model, level.solver, ends, started=True, nodes=nodes, quick=width < size).solved:
            found = model.solution()
            if found.cost(work) < cost - 1e-6:
                timed = best_timing(work, found, until if size < _TIMED_WHOLE else 0.0)
                if timed and timed.cost(work) < cost and not timed.missed_deadlines(work):
                    schedule, cost = timed, timed.cost(work)
                    send(schedule)


def _window_starts(size: int, width: int) -> Iterator[int]:
    """One pass of windows side by side, then one across their seams."""
    yield from range(0, size - 1, width) if size > width else [0]
    yield from range(width // 2, size - width // 2, width) if size > width else []


def _scope(work: Work, schedule: Schedule, level: str, begin: int, width: int) -> Scope:
    order, shipments, none = schedule.by_time(work), schedule.shipments(work), frozenset[int]()
    margin = _MARGIN_WITH_CALENDARS if work.has_calendars else _MARGIN
    window, timed = order[begin : begin + width], frozenset(order[max(0, begin - margin) : begin + width + margin])
    if level == "batching":
        shipped = [i for i in window if schedule.leg(work, i).lane != NONE]
        loads = frozenset(load for i in shipped for load in shipments[schedule.leader[i]])
        return Scope(timed | loads, none, loads, none, schedule)
    if width < len(order):
        return Scope(timed, frozenset(window), none, none, schedule)
    sharing = {work.tasks[i].job for loads in shipments.values() if len(loads) > 1 for i in loads}
    rerouted = frozenset(range(len(work.jobs))) - sharing
    tasks = timed | {i for i, task in enumerate(work.tasks) if task.job in rerouted}
    return Scope(tasks, tasks, none, rerouted, schedule)
