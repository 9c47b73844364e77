"""What all variants of a network have in common: the past, what a steady plan keeps, the start and the last timing."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

from mfsl.compiler.network.lowering import NoWayError, open_work
from mfsl.compiler.network.problem import Network
from mfsl.compiler.network.schedule import Schedule, blank
from mfsl.compiler.network.steady import Steady
from mfsl.compiler.network.work import Work
from mfsl.runtime import worker
from mfsl.runtime.network.conversion import from_plan, to_plan
from mfsl.runtime.network.replanning.changes import changes, lost_parts
from mfsl.runtime.network.replanning.history import as_planned
from mfsl.runtime.network.replanning.past import Replanning, check_clock
from mfsl.runtime.network.scales import Scales
from mfsl.runtime.network.search import Search, begin
from mfsl.runtime.network.steady.obstacles import circle, why_late
from mfsl.runtime.network.steady.promises import cannot_hold, with_promises
from mfsl.runtime.network.steady.schedules import in_steady_order, leaves_no_choice, steadied, with_latest_ends
from mfsl.runtime.network.timing.earliest import earliest
from mfsl.runtime.plan import NoPlanError, Plan, StillCompilingError
from mfsl.runtime.run import Run
from mfsl.runtime.verify import verify

Complete = Callable[[Plan], Plan]
"""Puts the past back into a plan of the open work."""


@dataclass(frozen=True)
class Variant:
    method: Callable[[Search], None]
    needs_mip: Callable[[Work, Run], bool]

    def __call__(self, problem: Network, run: Run) -> Plan:
        work, complete = _reopened(problem, run)
        if work.tasks:
            if self.needs_mip(work, run):
                worker.warm_up()
            schedule = self._search(_begin(problem, work, complete, run))
        else:
            schedule, run.money = blank(work), work.units.money
            run.proves("nothing left to plan", schedule.cost(work))
        plan = complete(to_plan(work, schedule))
        if run.settings.start:
            run.details["changes"] = changes(problem, run.settings.start, plan)
        return plan

    def _search(self, search: Search) -> Schedule:
        work, run, best = search.work, search.run, search.best
        if work.steady and best.solution and leaves_no_choice(work, work.steady):
            if not work.has_crews:  # all else that it costs is least when every step is as early as it can be
                run.proves("steady order", best.cost - best.solution.holding_cost(work))
            return best.solution
        if not run.over(search.budget.until):
            with suppress(StillCompilingError):
                self.method(search)
        if work.steady and best.solution is None and best.nearest:
            late = best.nearest.missed_deadlines(work)
            if reasons := [why for job in late if (why := why_late(work, work.steady, best.nearest, job))]:
                raise cannot_hold(run.settings, [*dict.fromkeys(reasons), str(best.why_none())])
        return search.finish()


def _reopened(problem: Network, run: Run) -> tuple[Work, Complete]:
    settings, old = run.settings, run.settings.start
    if old:
        check_clock(problem, old)
        for notice in lost_parts(problem, old):
            run.tell(notice)
    if old is None or settings.now is None:
        return _work(problem), lambda plan: plan
    if settings.actuals is None:
        history = as_planned(problem, old, settings.now)
    else:
        from mfsl.runtime.network.replanning.actuals import as_reported  # the table readers are slow to import

        history = as_reported(problem, old, settings.now, run)
    replanning = Replanning(problem, old, history)
    if not (settings.repair or settings.freeze):
        return _work(replanning.problem), replanning.complete
    run.details["steady"] = {"repair": bool(settings.repair), "freeze": settings.freeze}
    try:
        return open_work(with_promises(replanning.problem, old, history, run)), replanning.complete
    except NoWayError as error:
        _work(replanning.problem)  # which fails too if the promises are not the cause
        raise cannot_hold(settings, [str(error)]) from None


def _work(problem: Network) -> Work:
    try:
        return open_work(problem)
    except NoWayError as error:
        raise NoPlanError(f"the problem is infeasible: {error}") from None


def _begin(problem: Network, work: Work, complete: Complete, run: Run) -> Search:
    scales, old = Scales(work), run.settings.start
    if old is None:
        return begin(work, run, scales)
    earlier = from_plan(work, scales, old)
    if work.steady:
        return _begin_steadily(work, work.steady, scales, earlier, run)
    if verify(problem, plan := complete(to_plan(work, earlier))):  # the old times stand if they keep every rule
        return begin(work, run, scales, earlier)
    retimed = earliest(work, earlier) or earliest(work, from_plan(work, scales, replace(plan, shipments=())))
    delayed = retimed and earliest(work, retimed, earlier.start)  # it keeps the old plan's waits, which save holding
    return begin(
        work, run, scales, min(filter(None, [retimed, delayed]), key=lambda found: found.cost(work), default=None)
    )


def _begin_steadily(work: Work, steady: Steady, scales: Scales, earlier: Schedule, run: Run) -> Search:
    if fault := circle(work, steady, in_steady_order(work, steady, earlier)):
        raise cannot_hold(run.settings, [fault])
    earlier = steadied(work, earlier)
    return begin(with_latest_ends(work, steady, earlier), run, scales, earlier)
