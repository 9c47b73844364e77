"""A level of the BLSDA as a MIP: whole if it is small, else over moving windows. This runs in the worker process."""

from __future__ import annotations

import time
from collections.abc import Iterator

from mfsl.compiler.network.milp import NetworkModel
from mfsl.compiler.network.schedule import Schedule
from mfsl.compiler.network.scope import Scope
from mfsl.compiler.network.tasks import NONE, Work
from mfsl.runtime import mip
from mfsl.runtime.network.timing import best_timing
from mfsl.runtime.worker import Send

_WHOLE = {"scheduling": 26, "batching": 45}
_WINDOW = {"scheduling": 12, "batching": 24}
_MARGIN = 40
"""Steps on either side of a window whose times may give way."""
_NODES = 200


def solve_level(
    send: Send, work: Work, schedule: Schedule, level: str, solver: str, until: float, repeatable: bool
) -> None:
    """Send each better schedule. Scheduling holds the shipments, and batching the orders."""
    size = sum(schedule.active)
    width = size if size <= _WHOLE[level] else _WINDOW[level]
    begins = list(_window_starts(size, width))
    cost = schedule.cost(work)
    for number, begin in enumerate(begins):
        now = time.monotonic()
        if now >= until:
            return
        model = NetworkModel(work, _scope(work, schedule, level, begin, width))
        model.begin_at(schedule)
        ends = until if repeatable else min(until, now + max(0.15, 2 * (until - now) / (len(begins) - number)))
        nodes = _NODES if repeatable or width < size else None
        if mip.solve(model, solver, ends, started=True, nodes=nodes, quick=width < size).solved:
            found = model.solution()
            if found.cost(work) < cost - 1e-6 and (timed := best_timing(work, found, until if size < 500 else 0.0)):
                schedule, cost = timed, timed.cost(work)
                send(schedule)


def _window_starts(size: int, width: int) -> Iterator[int]:
    """One pass of windows side by side, then one across their seams."""
    yield from range(0, size - 1, width) if size > width else [0]
    yield from range(width // 2, size - width // 2, width) if size > width else []


def _scope(work: Work, schedule: Schedule, level: str, begin: int, width: int) -> Scope:
    order, shipments, none = schedule.by_time(work), schedule.shipments(work), frozenset[int]()
    window, timed = order[begin : begin + width], frozenset(order[max(0, begin - _MARGIN) : begin + width + _MARGIN])
    if level == "batching":
        loads = frozenset(load for i in window if work.tasks[i].lane != NONE for load in shipments[schedule.leader[i]])
        return Scope(timed | loads, none, loads, none, schedule)
    if width < len(order):
        return Scope(timed, frozenset(window), none, none, schedule)
    sharing = {work.tasks[i].job for loads in shipments.values() if len(loads) > 1 for i in loads}
    rerouted = frozenset(range(len(work.jobs))) - sharing
    tasks = timed | {i for i, task in enumerate(work.tasks) if task.job in rerouted}
    return Scope(tasks, tasks, none, rerouted, schedule)
