"""The ways to solve a network."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from mfsl.compiler.network.problem import Network
from mfsl.compiler.network.schedule import Schedule, blank
from mfsl.compiler.network.tasks import Work, open_work
from mfsl.runtime import worker
from mfsl.runtime.exact import solve_whole
from mfsl.runtime.network import dispatch
from mfsl.runtime.network.bounds import Bounds
from mfsl.runtime.network.plans import from_plan, to_plan
from mfsl.runtime.network.replan import Replanning, changes, check_clock
from mfsl.runtime.network.rounds import anneal, search_on_one_core
from mfsl.runtime.network.search import Search
from mfsl.runtime.network.timing import best_timing
from mfsl.runtime.plan import Plan, StillCompilingError
from mfsl.runtime.run import Run
from mfsl.runtime.verify import verify

_MIP_TASKS = 40
"""With more tasks, the MIP's core is better spent on annealing in a run of 10 s."""
_BOUND_SHARE = 0.2


def _variant(
    method: Callable[[Search], None], *, needs_mip: Callable[[Work, Run], bool]
) -> Callable[[Network, Run], Plan]:
    """Wrap a method in what all have in common: the past, the warm start and the last timing."""

    def solve(problem: Network, run: Run) -> Plan:
        old, now = run.settings.start, run.settings.now
        if old:
            check_clock(problem, old)
        replanning = Replanning(problem, old, now) if old and now is not None else None
        complete: Callable[[Plan], Plan] = replanning.complete if replanning else lambda plan: plan
        work = open_work(replanning.problem if replanning else problem)
        if not work.tasks:
            schedule = blank(work)
            run.proves("nothing left to plan", schedule.cost(work))
        else:
            if needs_mip(work, run):
                worker.warm_up()
            warm = [from_plan(work, old)] if old else []
            # The old times stand if they still keep every rule.
            kept = [schedule for schedule in warm if verify(problem, complete(to_plan(work, schedule)))]
            search = Search(work, run, kept or [dispatch.in_order(work, schedule) for schedule in warm])
            if not run.over(search.until):
                with suppress(StillCompilingError):
                    method(search)
            schedule = search.finish()
        plan = complete(to_plan(work, schedule))
        if old:
            run.details["changes"] = changes(old, plan)
        return plan

    return solve


def _full_model(work: Work, cutoff: float) -> Any:
    from mfsl.compiler.network.milp import NetworkModel
    from mfsl.compiler.network.scope import whole

    return NetworkModel(work, whole(work, cutoff=cutoff if math.isfinite(cutoff) else None))


def _solve_mip(search: Search, until: float, *, repeatable: bool = False) -> None:
    incumbent, model = search.incumbent, (_full_model, search.work, search.incumbent.cost)
    solve_whole(search.run, incumbent, until, *model, polish=search.polish, repeatable=repeatable)


def _suits_mip(work: Work, run: Run) -> bool:
    seconds = 10.0 if run.settings.moves else max(10.0, run.settings.seconds)
    return bool(len(work.tasks) <= _MIP_TASKS * (seconds / 10) ** 0.2)


def _anneal_and_bound(search: Search, until: float) -> None:
    """Anneal on every core. The bounds take their turn on the first."""

    def first() -> None:
        search.bound(_BOUND_SHARE)
        search_on_one_core(search, 0, until)

    search.run.together(
        first, *(partial(search_on_one_core, search, n, until) for n in range(1, search.run.settings.workers))
    )


def _sa(search: Search) -> None:
    search.prepare()
    _anneal_and_bound(search, search.until)


def _auto(search: Search) -> None:
    """Annealing and bounds; on a small problem, then the MIP from the best plan with annealing beside it."""
    run = search.run
    if not _suits_mip(search.work, run):
        return _sa(search)
    search.prepare()
    _anneal_and_bound(
        search, search.until if run.settings.moves else run.until(0.15, most=0.02 * len(search.work.tasks))
    )
    others = range(run.settings.workers + 1, 2 * run.settings.workers) if not run.settings.moves else ()
    if not run.proved:
        annealers = (partial(search_on_one_core, search, n, search.until) for n in others)
        run.together(partial(_solve_mip, search, search.until, repeatable=True), *annealers)
    return None


def _mip(search: Search) -> None:
    if search.incumbent.solution:
        search.incumbent.offer(search.polish(search.incumbent.solution))
    _solve_mip(search, min(search.until, search.run.until()))


def _blsda(upper: str, lower: str, search: Search) -> None:
    from mfsl.runtime.network.blsda import alternate

    run = search.run
    search.prepare()
    schedule: Schedule | None = search.incumbent.solution if search.warm else search.polish(search.start)
    if schedule is None or not math.isfinite(search.incumbent.price(schedule)):
        # With every load alone there are too few batches, so the first level holds shipments that fit.
        anneal(search, 0, min(search.until, run.until(0.5)), until_feasible=True)
        schedule = search.incumbent.solution
    if schedule is None:
        return _solve_mip(search, min(search.until, run.until()))

    def bound() -> None:
        search.bound(_BOUND_SHARE)
        search.bounds.papers(min(search.until, run.until(0.3)))

    run.together(partial(alternate, search, schedule, upper, lower), bound)
    return None


def from_model(problem: Network, model: Any, run: Run) -> Plan:
    """The plan that a solved model holds, at its best timing."""
    Bounds(model.work, run)
    schedule = model.solution()
    return to_plan(model.work, best_timing(model.work, schedule, run.deadline) or schedule)


def lower_bounds(problem: Network, run: Run) -> dict[str, float]:
    search = Search(open_work(problem), run, [])
    search.prepare()
    search.bound(0.8)
    search.bounds.papers(run.until(), run.settings.solver, to_the_end=True)
    return run.bounds


VARIANTS = {
    "auto": _variant(_auto, needs_mip=_suits_mip),
    "sa": _variant(_sa, needs_mip=lambda work, run: False),
    "mip": _variant(_mip, needs_mip=lambda work, run: True),
    **{
        f"{upper}-{lower}": _variant(partial(_blsda, upper, lower), needs_mip=lambda work, run: True)
        for upper in ("cpx", "sa")
        for lower in ("cpx", "sa")
    },
}
