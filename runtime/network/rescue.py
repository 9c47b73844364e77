"""With no plan in hand, the MIP looks for one: for the jobs that are in trouble, with the others put after them."""

from __future__ import annotations

import math
from dataclasses import replace

from mfsl.compiler.network.lowering import open_work
from mfsl.compiler.network.work import NONE, Work
from mfsl.runtime.network import remits
from mfsl.runtime.network.conversion import from_plan, to_plan
from mfsl.runtime.network.search import Search
from mfsl.runtime.network.steady.schedules import steadied
from mfsl.runtime.network.timing.earliest import earliest
from mfsl.runtime.worker import Send, isolated

_MOST_OPTIONS = 250
"""Of a part that the MIP is given. A larger one is cut down to the jobs that must be done first."""


def rescue(search: Search, until: float) -> None:
    """Offer a plan, or prove that there is none, or give up by `until`."""
    work, run = search.work, search.run
    names = _in_trouble(work)
    if not (names and remits.RESCUE.covers(work)):
        return
    left_out = {job.name for job in work.jobs} - names
    jobs = tuple(job for job in work.problem.jobs if job.name not in left_out and job.into not in left_out)
    part = open_work(replace(work.problem, jobs=jobs), work.units)
    for found in isolated(run, until, _any_plan, part, run.settings.solver, until):
        if found is None:
            # Another job's step between two can shorten their changeover, so then only the whole is a proof.
            if len(part.jobs) == len(work.jobs) or not any(rule.time for rule in work.problem.changeovers):
                run.proves("mip", math.inf)
        elif timed := earliest(part, found):
            whole = earliest(work, from_plan(work, search.scales, to_plan(part, timed), others_last=True))
            search.best.offer(whole and steadied(work, whole))


def _in_trouble(work: Work) -> set[str]:
    """The jobs that have a deadline or may need a counted batch, with those that they are bound to."""
    scarce = {
        work.tasks[load.task].job
        for load in work.loads
        if all(work.counts[kind] < math.inf for kind in work.kinds(load.lane, load.volume))
    }
    troubled = [index for index, job in enumerate(work.jobs) if job.deadline < math.inf or index in scarce]
    found: set[int] = set()
    options = 0
    for job in sorted(troubled, key=lambda job: work.jobs[job].deadline):
        stack = [job] if options < _MOST_OPTIONS else []
        while stack:
            if (job := stack.pop()) != NONE and job not in found:
                found.add(job)
                tasks = [work.tasks[i] for route in work.jobs[job].routes for i in work.routes[route].tasks]
                options += sum(len(task.options) for task in tasks)
                stack += [work.jobs[job].into, *(work.tasks[arrival].job for arrival in tasks[0].awaited)]
    return {work.jobs[job].name for job in found}


def _any_plan(send: Send, work: Work, solver: str, until: float) -> None:
    """Send a schedule, whatever it costs; or None if there is none."""
    from mfsl.compiler.network.model.milp import NetworkModel
    from mfsl.compiler.network.model.scope import whole
    from mfsl.runtime import mip

    model = NetworkModel(work, whole(work))
    model.pyomo.total_cost.expr = 0.0
    result = mip.solve(model, solver, until)
    if result.solved or result.bound == math.inf:
        send(model.solution() if result.solved else None)
