"""Times the window's tasks, in two scans in key order. Tasks outside the window keep their times.

The forward scan gives each step its earliest end. The backward scan delays steps until their outputs are needed,
which saves holding cost and delays no job.
"""

from __future__ import annotations

from mfsl.runtime.jit import inline, part
from mfsl.runtime.network.annealing.kernels.calendars import (
    changeover_end,
    changeover_start,
    first_fit,
    has_hours,
    last_fit,
)
from mfsl.runtime.network.annealing.kernels.resources import pass_units_on, take_units, units_needed
from mfsl.runtime.network.annealing.kernels.state import BACKWARD, FORWARD, HAIR, NEVER, State


@inline
def lateness_of(s: State, i: int, end: float) -> float:
    """Tardiness and flow cost."""
    step = s.steps[i]
    return float(step.tardiness * max(0.0, end - step.due) + step.flow * end)


@inline
def miss_of(s: State, i: int, end: float) -> float:
    """By how much a last task misses its job's deadline, or a frozen one its latest end."""
    miss = max(end + s.steps[i].travel - s.tasks[i].deadline, end - s.tasks[i].latest_end)
    return float(miss) if miss > HAIR else 0.0


@inline
def _intricate_end(s: State, i: int, start: float) -> float:
    """`start` heeds the line, the floor and the feeder."""
    task, step = s.tasks[i], s.steps[i]
    if not task.first:
        mate = s.slots[task.previous].mate
        while mate != task.previous:
            start, mate = max(start, s.ends[mate] + step.approach), s.slots[mate].mate
        start = max(start, s.ends[mate] + step.approach)
    for link in range(task.first_awaited, task.end_awaited):
        if s.slots[s.links[link]].active:
            start = max(start, s.ends[s.links[link]])
    if s.tally[0].units:
        start = take_units(s, i, start)
    end = start + step.time
    if has_hours(s, step.machine):
        if step.setup:
            start = max(start, changeover_end(s, i, s.ends[s.slots[i].before], step.setup))
        fit = s.fits[i]
        if fit.ready != start or fit.forward_option != step.option:
            fit.ready, fit.forward_option, fit.early_end = start, step.option, first_fit(s, i, step.option, start)[1]
        end = fit.early_end
    if s.tally[0].units:
        pass_units_on(s, i, end)
    return end


@part
def forward(s: State, first: int, end_place: int, lateness: float, makespan: float) -> tuple[float, float, float]:
    """Set the earliest ends between two places. Returns the lateness, the makespan, and the misses in between."""
    missed = 0.0
    for k in range(first, end_place):
        i = s.trial[k]
        slot, step = s.slots[i], s.steps[i]
        start = max(s.ends[slot.before] + step.setup, max(slot.floor, s.ends[slot.feeder] + step.approach))
        end = start + step.time
        if slot.detours & FORWARD:
            end = _intricate_end(s, i, start)
            missed += miss_of(s, i, end)
        s.ends[i] = end
        lateness += lateness_of(s, i, end)
        makespan = max(makespan, end + step.travel)
    return lateness, makespan, missed


@inline
def _intricate_start(s: State, i: int, latest: float) -> tuple[float, float, float]:
    """`latest` is an end that heeds the line and the user.

    Returns the start, its pause's extra cost, and any overrun.
    """
    task, step, slot, early = s.tasks[i], s.steps[i], s.slots[i], s.ends[i]
    keeps_hours = has_hours(s, step.machine)
    follower, setup = s.starts[slot.after], s.steps[slot.after].setup
    if setup:
        latest = min(latest, changeover_start(s, i, follower, setup) if keeps_hours else follower - setup)
    mate = slot.mate
    while not task.last:
        latest = min(latest, s.starts[s.tasks[mate].successor] - step.travel)
        if mate == i:
            break
        mate = s.slots[mate].mate
    for link in range(task.first_waiting, task.end_waiting):
        if s.slots[s.links[link]].active:
            latest = min(latest, s.starts[s.links[link]])
    if s.tally[0].units:
        latest = units_needed(s, i, latest)
    end = early
    if not slot.stays and s.tally[0].has_holding:  # a part may arrive later too, if that costs its job nothing
        end = max(early, min(latest, min(task.deadline, step.due if step.tardiness else NEVER)))
    start = end - step.time
    if keeps_hours:
        fit = s.fits[i]
        if fit.limit != end or fit.backward_option != step.option:
            fit.limit, fit.backward_option = end, step.option
            fit.late_start, fit.late_end = last_fit(s, i, step.option, end)
        start, end = fit.late_start, fit.late_end
    if s.tally[0].units:
        pass_units_on(s, i, start)
    return start, max(0.0, step.weight) * (end - start - step.time), early - latest


@part
def backward(s: State, size: int) -> tuple[float, float]:
    """Set the starts. Returns the holding cost, and by how much a task overruns one outside the window."""
    holding, overrun = 0.0, 0.0
    for unit in range(s.tally[0].units):
        s.units[unit] = NEVER
    for k in range(size - 1, -1, -1):
        i = s.trial[k]
        slot, step = s.slots[i], s.steps[i]
        latest = min(s.starts[slot.after], s.starts[slot.user] - step.travel)
        if slot.detours & BACKWARD:
            start, paused, over = _intricate_start(s, i, latest)
            holding += paused
        else:
            start, over = max(s.ends[i], latest * (slot.stays ^ True)) - step.time, s.ends[i] - latest
        s.starts[i] = start
        overrun = max(overrun, over)
        holding += step.weight * start
    return holding, overrun
