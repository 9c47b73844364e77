"""Says which steady step stands in the way of a plan."""

from __future__ import annotations

from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from mfsl.compiler.network.schedule import Schedule
from mfsl.compiler.network.steady import Steady
from mfsl.compiler.network.work import NONE, TOLERANCE, Work

_MOST_NAMED = 6


def _name(work: Work, i: int) -> str:
    task = work.tasks[i]
    return f"step {task.step} of '{work.jobs[task.job].name}'"


def circle(work: Work, steady: Steady, schedule: Schedule) -> str:
    """Steps that wait for each other through a link which is new since the old plan, or nothing."""
    shipments = schedule.shipments(work)
    sorter = TopologicalSorter({i: schedule.waits_for(work, i, shipments) for i in schedule.active()})
    for i, task in steady.tasks.items():
        if task.before != NONE:
            sorter.add(i, task.before)
    try:
        sorter.prepare()
    except CycleError as error:
        steps = [i for i in reversed(error.args[1][1:]) if work.tasks[i].on_a_line]
        if any(work.options[schedule.option[i]].time for i in steps):  # else they can all happen at one instant
            first = next((n for n, i in enumerate(steps) if work.tasks[i].awaited), 0)
            names = [_name(work, i) for i in steps[first:] + steps[: first + 1]]
            names[_MOST_NAMED - 2 : -1] = ["others"] if len(names) > _MOST_NAMED else names[_MOST_NAMED - 2 : -1]
            return f"in the old order, steps would wait in a circle: {' for '.join(names)}"
    return ""


def why_late(work: Work, steady: Steady, schedule: Schedule, job: int) -> str:
    """The steady step that holds a job up the longest, on the way back from its completion; or nothing."""
    shipments = schedule.shipments(work)
    lines = schedule.sequences(work).values()
    before = {later: earlier for line in lines for earlier, later in pairwise(line)}
    lasts = (work.routes[route].tasks[-1] for route in work.jobs[job].routes)
    i = next(last for last in lasts if schedule.option[last] != NONE)
    longest, reason, seen = TOLERANCE, "", set[int]()
    while i != NONE and i not in seen:
        seen.add(i)
        arrivals = [
            (schedule.end(work, j) + schedule.leg(work, j).travel, j) for j in schedule.waits_for(work, i, shipments)
        ]
        ready, source = max(arrivals, default=(max(0.0, work.jobs[work.tasks[i].job].release), NONE))
        own = work.tasks[i].previous
        if (
            own not in (NONE, source)
            and (wait := ready - schedule.end(work, own) - schedule.leg(work, own).travel) > longest
        ):
            longest, reason = wait, f"the output of {_name(work, own)} keeps its shipment with {_name(work, source)}"
        if (wait := schedule.start[i] - ready) > longest and (
            cause := _cause(work, steady, schedule, i, before.get(i))
        ):
            longest, reason = wait, cause
        i = source
    return reason


def _cause(work: Work, steady: Steady, schedule: Schedule, i: int, before: int | None) -> str:
    planned = steady.tasks[i].planned if i in steady.tasks else None
    if planned is not None and schedule.start[i] <= planned + TOLERANCE:
        return f"{_name(work, i)} may not start before its planned {work.problem.when(work.units.file_point(planned))}"
    if before is not None and before in steady.tasks and (planned is not None or steady.tasks[before].is_frozen):
        machine = work.problem.machines[work.options[schedule.option[i]].machine].name
        return f"{_name(work, i)} must stay behind {_name(work, before)} at {machine}"
    if planned is not None:
        return f"{_name(work, i)} must stay at {work.problem.machines[work.options[schedule.option[i]].machine].name}"
    return ""
