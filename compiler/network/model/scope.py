"""Which decisions a network model leaves open, and the time windows that make its big-Ms tight."""

from __future__ import annotations

import math
from dataclasses import dataclass

from mfsl.compiler.network.least import least_route_costs
from mfsl.compiler.network.schedule import Schedule
from mfsl.compiler.network.work import NONE, Option, Work

_ROOM = 1e-4
"""Keeps a window wider than a solver's tolerance, however dear time is."""


@dataclass(frozen=True)
class Scope:
    """A model decides the times of `timed`, the order of `reordered` and the shipments of `regrouped`.

    All else is as in `base`. With no base, loads outside `regrouped` travel alone and free.
    `rerouted` jobs choose their route and their places freely, and all their tasks are reordered. Other tasks that are
    reordered choose among the machines of the factory that they are in.
    `cutoff` is the most that a plan can pay for time and tolls and still beat a known one.
    """

    timed: frozenset[int]
    reordered: frozenset[int]
    regrouped: frozenset[int]
    rerouted: frozenset[int]
    base: Schedule | None = None
    cutoff: float = math.inf

    @property
    def orders_all(self) -> bool:
        return self.base is None or self.reordered.issuperset(self.base.active())


def whole(work: Work, *, timing: bool = True, batching: bool = True, cutoff: float = math.inf) -> Scope:
    """Model M; without batching, M1; without timing, M2 as a pure packing problem."""
    tasks = frozenset(range(len(work.tasks)))
    timed = tasks if timing else frozenset()
    return Scope(timed, timed, tasks if batching else frozenset(), frozenset(range(len(work.jobs))), None, cutoff)


def latest_completions(work: Work, scope: Scope) -> list[float]:
    """When each job is complete at the latest, in some optimal plan within the scope."""
    if scope.base is not None:
        # The open work fits in after the held tasks, wherever those lie.
        base, opened = scope.base, scope.reordered | scope.regrouped
        reach = max(base.end(work, i) + work.tasks[i].tail for i in scope.timed if base.option[i] != NONE)
        ends = [reach + sum(_longest(work, i) for i in opened)] * len(work.jobs)
    else:
        reach = horizon(work)
        ends = [min(reach, end) for end in _affordable_completions(work, scope.cutoff)]
    for job in reversed(range(len(work.jobs))):
        ends[job] = min(ends[job], work.jobs[job].deadline)
        firsts = [work.tasks[first] for first in work.firsts(job)]
        for arrival in firsts[0].awaited:
            awaited = work.tasks[arrival].job
            ends[awaited] = min(ends[awaited], ends[job] - min(task.tail for task in firsts))
    return ends


def horizon(work: Work) -> float:
    """Some optimal plan is complete by then: closing a gap in which nothing runs never costs more.

    With calendars only whole weeks can be taken out, so each task may wait for one. A stop that comes after
    everything can be done does not matter.
    """
    week = max(machine.hours.week_length for machine in work.machines) if work.has_calendars else 0.0
    spans = [sum(_longest(work, i) + week for i in route.tasks) for route in work.routes]
    span = sum(max(spans[route] for route in job.routes) for job in work.jobs)
    waits = [work.options[o].earliest for task in work.tasks if task.first for o in task.options]
    waits += [work.tasks[i].earliest for i in work.steady.tasks] if work.steady else []
    waits += [line.free_from for machine in work.machines for line in machine.lines]
    settled = max(waits + [crew[-1] for crew in work.crews])
    for low, high in sorted({stop for machine in work.machines for stop in machine.hours.down + machine.hours.closed}):
        if low < settled + span:
            settled = max(settled, high)
    return settled + span


def _longest(work: Work, task: int) -> float:
    """The most that a task can take with its changeover, its pauses and its output's travel."""

    def elapsed(option: Option) -> float:
        travel = max(leg.travel for leg in option.legs)
        if option.machine == NONE:
            return travel
        hours = work.machines[option.machine].hours
        table = work.machines[option.machine].changeovers
        time = option.time + (float(table.times[:, table.row(option.family)].max()) if table else 0.0)
        if hours.weekly:
            time = (time / hours.open.week.open_time + 2) * hours.week_length
        return time + travel

    return max(elapsed(work.options[option]) for option in work.tasks[task].options)


def _affordable_completions(work: Work, cutoff: float) -> list[float]:
    """A job that completes later than this makes the plan dearer than `cutoff` on its own."""
    soonest = [min(work.routes[route].completion for route in job.routes) for job in work.jobs]
    on_the_road = least_route_costs(work)
    spent = work.constant + sum(work.job_cost(job, completion) for job, completion in enumerate(soonest))
    spent += sum(min(on_the_road[route] for route in job.routes) for job in work.jobs)
    makespan = max([work.least_makespan, *soonest])
    spare = max(0.0, cutoff - spent - work.makespan_weight * makespan) + 1e-5 + 1e-12 * abs(cutoff)
    ends = []
    for job, least in zip(work.jobs, soonest, strict=True):
        bends = [(least, work.flow_weight), (makespan, work.makespan_weight), (max(least, job.due), job.tardiness)]
        ends.append(min((time + spare / rate + _ROOM for time, rate in bends if rate), default=math.inf))
    return ends
