"""The one walk back and the one walk forward along a task's links. Its line and its crews are not among them.

Each fills `linked` and returns how many it has found, so the next walk overwrites them.
"""

from __future__ import annotations

from mfsl.runtime.jit import inline
from mfsl.runtime.network.annealing.kernels.state import NEVER, State


@inline
def walk_back(s: State, i: int) -> int:
    """What task `i` waits for: each load of the shipment that brings its input, and the jobs that it comes after."""
    task = s.tasks[i]
    count = 0

    load = task.previous
    while not task.first:
        s.linked[count].task = load
        s.linked[count].lag = s.steps[load].travel
        count += 1
        load = s.slots[load].mate
        if load == task.previous:
            break

    for link in range(task.first_awaited, task.end_awaited):
        if s.slots[s.links[link].task].active:
            s.linked[count].task = s.links[link].task
            s.linked[count].lag = 0.0
            count += 1
    return count


@inline
def walk_forward(s: State, i: int) -> int:
    """What waits for task `i`: the user of each load that travels with its output, and the jobs that come after."""
    task = s.tasks[i]
    count = 0

    load = i
    while not task.last:
        s.linked[count].task = s.tasks[load].successor
        s.linked[count].lag = s.steps[i].travel
        count += 1
        load = s.slots[load].mate
        if load == i:
            break

    for link in range(task.first_waiting, task.end_waiting):
        if s.slots[s.links[link].task].active:
            s.linked[count].task = s.links[link].task
            s.linked[count].lag = 0.0
            count += 1
    return count


@inline
def greatest_lag(s: State, i: int) -> float:
    """The most time from the end of task `i` to the start of its successor. It is NEVER if there is no limit."""
    return float(s.options[s.steps[i].option].max_wait)


@inline
def is_tied(s: State, i: int) -> bool:
    """Whether task `i` has a greatest lag from the task before it on its route."""
    return bool(not s.tasks[i].first and greatest_lag(s, s.tasks[i].previous) < NEVER)


@inline
def is_linked_to_jobs(s: State, i: int) -> bool:
    """Whether task `i` waits for another job, or one waits for it."""
    return bool(s.tasks[i].first_awaited < s.tasks[i].end_waiting)
