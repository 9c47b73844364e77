"""Reopens a plan at a moment: what has begun or left by then stays, and the rest is planned again."""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import replace

from mfsl.compiler.network.problem import Begun, LineState, Network, Past, Progress
from mfsl.compiler.shop import Job
from mfsl.grammar.diagnostics import Diagnostic, InputError
from mfsl.runtime.details import Details
from mfsl.runtime.network.conversion import in_plan_order, job_entries
from mfsl.runtime.network.replanning.history import History
from mfsl.runtime.network.replanning.routes import OpenRoutes
from mfsl.runtime.plan import Plan, Shipment
from mfsl.runtime.planfile.past import NO_FACTS, Withdrawn, as_withdrawn, stated_routes, withdrawn
from mfsl.runtime.resolved.changeovers import line_states
from mfsl.runtime.resolved.facts import has_lost_its_deadline
from mfsl.runtime.resolved.records import PlannedJob, ResolvedPlan
from mfsl.runtime.resolved.resolving import resolve
from mfsl.runtime.resolved.routes import by_job
from mfsl.runtime.verify.network import check_network, network_cost

_REPORT_IT = "report what really happened with --actuals"
_ADVICE = {"down time": f"; start the stop after it, or {_REPORT_IT}, and it will pause"}


class Replanning:
    """`problem` is the network with its past, and `complete` puts that past back into a plan of the rest."""

    def __init__(self, problem: Network, old: Plan, history: History) -> None:
        self._now = history.now
        self._facts = history.facts
        self._begun = [op for op in history.begun if op.job in problem.job]
        self._gone = _without_cancelled_loads(problem, history.gone)
        self._cancelled = _cancelled(problem, old, history)
        self._routes = self._open_routes(problem, old)

        past_alone = self._with_the_past(Plan(name=problem.name, kind=problem.kind), problem, taken={})
        so_far = resolve(problem, past_alone, so_far=True)
        _stop_at([violation.message + _ADVICE.get(violation.rule, "") for violation in check_network(so_far)])

        jobs = tuple(_excused(so_far, job) for job in problem.jobs)
        self.problem = replace(problem, jobs=jobs, past=_past(so_far, self._routes))

    def _open_routes(self, problem: Network, old: Plan) -> dict[str, tuple[int, ...]]:
        """Of each job that has begun."""
        finder = OpenRoutes(problem, self._facts, self._gone, stated_routes(old))
        begun = by_job(self._begun)
        routes = {job.name: finder.of(job, begun[job.name]) for job in problem.jobs if job.name in begun}

        without_a_route = [name for name, found in routes.items() if not found]
        faults = []
        for name in without_a_route:
            advice = "undo the change, or make it a new job"
            if begun[name][-1].step_id not in self._facts.steps:
                advice += f", or {_REPORT_IT}"
            has_begun = f"job '{name}' has begun ({finder.story(begun[name])})"
            faults.append(f"{has_begun}, which fits none of its routes at its quantity now; {advice}")

        _stop_at(faults)
        return routes

    def complete(self, draft: Plan) -> Plan:
        taken = {job: alternative - 1 for job, alternative in stated_routes(draft).items() if alternative}
        return self._with_the_past(draft, self.problem, taken)

    def _with_the_past(self, draft: Plan, problem: Network, taken: dict[str, int]) -> Plan:
        """`taken` has the index of the route of each job in the draft."""
        operations = [*self._begun, *draft.operations]
        taken = {name: routes[0] for name, routes in self._routes.items()} | taken

        details = Details(jobs=job_entries(problem, taken, operations), now=self._now)
        if self._facts != NO_FACTS:
            details["facts"] = self._facts.as_data()
        if self._cancelled.steps or self._cancelled.shipments:
            details["withdrawn"] = self._cancelled.as_data()

        return replace(
            draft,
            operations=in_plan_order(problem, operations),
            shipments=(*self._gone, *draft.shipments),
            details=details,
        )


def _stop_at(faults: list[str]) -> None:
    if faults:
        raise InputError(Diagnostic("error", f"the file contradicts the past: {fault}") for fault in faults)


def _without_cancelled_loads(problem: Network, shipments: list[Shipment]) -> list[Shipment]:
    """A shipment that has no other loads goes too."""
    kept = []
    for shipment in shipments:
        loads = tuple(step_id for step_id in shipment.items if step_id.job in problem.job)
        if loads:
            kept.append(shipment._replace(items=loads))
    return kept


def _cancelled(problem: Network, old: Plan, history: History) -> Withdrawn:
    """The past of the jobs that were cancelled, now or earlier."""
    earlier = withdrawn(old)

    # Those that are facts are in the history, as the last report has them.
    steps = [step for step in earlier.steps if step.operation.step_id not in history.facts.steps]
    steps += as_withdrawn(old, [op for op in history.begun if op.job not in problem.job])

    shipments = list(earlier.shipments)
    for shipment in history.gone:
        if not any(step_id.job in problem.job for step_id in shipment.items):
            shipments.append(shipment)
    return Withdrawn(steps=steps, shipments=shipments)


def _excused(so_far: ResolvedPlan, job: Job) -> Job:
    """Without the rules that the facts have overtaken."""
    begun = so_far.jobs.get(job.name)
    if begun is None or not begun.steps[0].is_past:
        return job

    deadline = None if has_lost_its_deadline(so_far, begun) else job.deadline
    return job._replace(after=(), release=begun.release, deadline=deadline)


def _past(so_far: ResolvedPlan, routes: dict[str, tuple[int, ...]]) -> Past:
    """The plan so far, as the solvers read it."""
    shipments = (*so_far.written.shipments, *so_far.cancelled_shipments)
    cost = network_cost(so_far)
    return Past(
        now=so_far.now,
        jobs={name: _progress(job, routes[name]) for name, job in so_far.jobs.items()},
        lines=_line_states(so_far),
        held=_held(so_far),
        trips=dict(Counter(str(shipment.batch) for shipment in shipments)),
        cost=cost["batching"] + cost.get("changeover", 0.0),
    )


def _progress(job: PlannedJob, routes: tuple[int, ...]) -> Progress:
    steps = tuple(Begun(option=step.option, start=step.start, end=step.end, paused=step.paused) for step in job.steps)
    shipment = job.steps[-1].output.shipment
    gone = (shipment.written.destination, shipment.written.arrive) if shipment else None
    return Progress(routes=routes, steps=steps, gone=gone)


def _line_states(so_far: ResolvedPlan) -> dict[tuple[str, int], LineState]:
    """A line goes on in the family of its last step."""
    states = {}
    for line, bookings in so_far.lines.items():
        if machine := so_far.shop.machine.get(line.place):
            states[line.place, line.number] = line_states(machine, bookings)[-1]
    return states


def _held(so_far: ResolvedPlan) -> dict[str, list[float]]:
    """When each unit of a resource that is in use now comes free."""
    running = [booking for booking in so_far.bookings if booking.end > so_far.now]

    held: dict[str, list[float]] = defaultdict(list)
    for booking in running:
        for resource, units in booking.needs:
            held[resource] += [booking.end] * units
    return dict(held)


def check_clock(problem: Network, old: Plan) -> None:
    """An old plan's times would mean other dates under another clock."""
    was = old.details.get("clock")
    if was and problem.clock and was != problem.clock.described():
        clock = f"clock {{ unit {was.get('unit')}  start {was.get('start')} }}"
        raise InputError(f"the old plan's times count from another clock; keep {clock} in the file")
