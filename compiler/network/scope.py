"""Which decisions a network model leaves open, and the time windows that make its big-Ms tight."""

from __future__ import annotations

from dataclasses import dataclass

from mfsl.compiler.network.schedule import Schedule
from mfsl.compiler.network.tasks import Work


@dataclass(frozen=True)
class Scope:
    """A model decides the times of `timed`, the order of `reordered` and the shipments of `regrouped`.

    All else is as in `base`. With no base, loads outside `regrouped` travel alone and free.
    `rerouted` jobs choose their route. Every task of such a job is timed and reordered.
    `cutoff` is the cost of a known plan, where only cheaper ones matter.
    """

    timed: frozenset[int]
    reordered: frozenset[int]
    regrouped: frozenset[int]
    rerouted: frozenset[int]
    base: Schedule | None = None
    cutoff: float | None = None


def whole(work: Work, *, timing: bool = True, batching: bool = True, cutoff: float | None = None) -> Scope:
    """Model M; without batching, M1; without timing, M2 as a pure packing problem."""
    tasks = frozenset(range(len(work.tasks)))
    timed = tasks if timing else frozenset()
    return Scope(timed, timed, tasks if batching else frozenset(), frozenset(range(len(work.jobs))), None, cutoff)


def latest_starts(work: Work, scope: Scope) -> dict[int, float]:
    """When each timed task starts at the latest, in some optimal plan within the scope."""
    ends = [work.horizon] * len(work.jobs)
    base = scope.base
    if base is not None:
        # Held tasks and held orders may lie beyond the horizon; the open work fits in after them.
        reach = max(base.start[i] + work.tasks[i].tail for i in scope.timed if base.active[i])
        room = sum(work.tasks[i].time + work.tasks[i].travel for i in scope.reordered | scope.regrouped)
        ends = [reach + room] * len(work.jobs)
    elif scope.cutoff is not None:
        ends = [min(pair) for pair in zip(ends, _affordable_completions(work, scope.cutoff), strict=True)]
    latest = {}
    for i in scope.timed:
        task = work.tasks[i]
        latest[i] = task.earliest if task.pinned else max(task.earliest, ends[task.job] - task.tail)
    return latest


def _affordable_completions(work: Work, cutoff: float) -> list[float]:
    """A job that completes later than this makes the plan dearer than `cutoff` on its own."""
    tasks, problem = work.tasks, work.problem
    soonest, spent = [], work.constant
    for job, options in enumerate(work.job_options):
        routes = [work.options[option] for option in options]
        soonest.append(min(tasks[route.last].earliest + tasks[route.last].tail for route in routes))
        spent += work.job_cost(job, soonest[-1])
        spent += min(sum(tasks[i].holding * tasks[i].travel + tasks[i].toll for i in route.tasks) for route in routes)
    makespan = max([work.least_makespan, *soonest])
    spare = max(0.0, cutoff - spent - problem.makespan_weight * makespan) + 1e-6 * max(1.0, cutoff)
    ends = []
    for order, least in zip(work.jobs, soonest, strict=True):
        bends = [(least, problem.flow_weight), (makespan, problem.makespan_weight)]
        if order.due is not None:
            bends.append((max(least, order.due), order.tardiness))
        ends.append(min((time + spare / rate for time, rate in bends if rate), default=work.horizon))
    return ends
