"""Reopens a plan at a moment: what has begun or left by then stays, and the rest is planned again."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Container
from dataclasses import replace

from mfsl.compiler.network.problem import Begun, LineState, Network, Past, Progress
from mfsl.compiler.shop import Job
from mfsl.grammar.diagnostics import Diagnostic, InputError
from mfsl.runtime.details import Details
from mfsl.runtime.network.conversion import in_plan_order, job_entries
from mfsl.runtime.network.replanning.history import History
from mfsl.runtime.plan import Item, Operation, Plan, Shipment
from mfsl.runtime.planfile.past import NO_FACTS, Withdrawn, as_withdrawn, stated_routes, withdrawn
from mfsl.runtime.verify.changeovers import line_states
from mfsl.runtime.verify.facts import has_lost_its_deadline
from mfsl.runtime.verify.network import audit_network
from mfsl.runtime.verify.routes import follows, options_along
from mfsl.runtime.verify.shop import ShopAudit

_REPORT_IT = "report what really happened with --actuals"
_ADVICE = {"down time": f"; start the stop after it, or {_REPORT_IT}, and it will pause"}


class Replanning:
    """`problem` is the network with its past, and `complete` puts that past back into a plan of the rest."""

    def __init__(self, problem: Network, old: Plan, history: History) -> None:
        self.now, self.facts, self.stated = history.now, history.facts, stated_routes(old)
        self.faults: list[str] = []
        self._split(old, history, problem.job.keys())
        self.carrier = {item: shipment for shipment in self.gone for item in shipment.items}
        steps: dict[str, list[Operation]] = defaultdict(list)
        for op in sorted(self.begun, key=lambda op: op.step):
            steps[op.job].append(op)
        self.assembled = {item.job for item in self.facts.steps}
        self.routes = {
            job.name: self._routes(problem, job, steps[job.name]) for job in problem.jobs if job.name in steps
        }
        self._stop_at_faults()
        audit = audit_network(problem, self._with_the_past(Plan(problem.name, problem.kind), problem, {}), so_far=True)
        self.faults += [violation.message + _ADVICE.get(violation.rule, "") for violation in audit.violations]
        self._stop_at_faults()
        past = Past(
            now=self.now,
            jobs={name: self._progress(audit, name) for name in self.routes},
            lines=_lines(audit),
            held=self._held(audit),
            trips=dict(Counter(str(shipment.batch) for shipment in [*self.gone, *self.cancelled.shipments])),
            cost=audit.cost["batching"] + audit.cost.get("changeover", 0.0),
        )
        self.problem = replace(problem, jobs=tuple(self._excused(audit, job) for job in problem.jobs), past=past)

    def _split(self, old: Plan, history: History, names: Container[str]) -> None:
        """Part the past into that of the file's jobs, and that of jobs which were cancelled."""
        self.begun = [op for op in history.begun if op.job in names]
        steps, shipments = withdrawn(old)
        steps = [step for step in steps if step.operation.item not in self.facts.steps]
        steps += as_withdrawn(old, [op for op in history.begun if op.job not in names])
        self.cancelled = Withdrawn(steps, shipments)
        self.gone: list[Shipment] = []
        for shipment in history.gone:
            if items := tuple(item for item in shipment.items if item.job in names):
                self.gone.append(shipment._replace(items=items))
            else:
                self.cancelled.shipments.append(shipment)

    def _stop_at_faults(self) -> None:
        if self.faults:
            raise InputError(Diagnostic("error", f"the file contradicts the past: {fault}") for fault in self.faults)

    def _routes(self, problem: Network, job: Job, steps: list[Operation]) -> tuple[int, ...]:
        """Those that agree with what was done, the old plan's first."""
        left, done = self.carrier.get(Item(job.name, len(steps))), len(steps)

        def leads_on(index: int) -> bool:
            onward = job.routes[index].steps[done : done + 1]
            if job.into in self.assembled and onward:
                return False
            if left is None or (not onward and job.into is not None):
                return True
            return left.destination in ([option.factory for option in onward[0]] if onward else [job.customer])

        routes = [
            n for n, route in enumerate(job.routes) if follows(problem, steps, route, self.facts.steps) and leads_on(n)
        ]
        if not routes:
            story = [
                f"{op.place} from {problem.when(op.start)} for {problem.how_long(op.end - op.start)}" for op in steps
            ]
            story += [f"and left for {left.destination}"] if left else []
            fault = (
                f"job '{job.name}' has begun ({', '.join(story)}), which fits none of its routes at its quantity now"
            )
            or_else = "" if steps[-1].item in self.facts.steps else f", or {_REPORT_IT}"
            self.faults.append(f"{fault}; undo the change, or make it a new job{or_else}")
            return ()
        stated = next((index for index in routes if index + 1 == self.stated.get(job.name)), routes[0])
        taken = options_along(steps, job.routes[stated])
        return stated, *(n for n in routes if n != stated and options_along(steps, job.routes[n]) == taken)

    def _progress(self, audit: ShopAudit, name: str) -> Progress:
        steps = audit.steps[name]
        begun = (
            Begun(option, op.start, op.end, audit.paused(op))
            for option, op in zip(audit.options[name], steps, strict=True)
        )
        left = self.carrier.get(steps[-1].item)
        return Progress(self.routes[name], tuple(begun), (left.destination, left.arrive) if left else None)

    def _excused(self, audit: ShopAudit, job: Job) -> Job:
        """Without the rules that the facts have overtaken."""
        if Item(job.name, 1) not in self.facts.steps:
            return job
        deadline = None if has_lost_its_deadline(audit, job) else job.deadline
        return job._replace(after=(), release=audit.release(job), deadline=deadline)

    def _held(self, audit: ShopAudit) -> dict[str, list[float]]:
        held: dict[str, list[float]] = defaultdict(list)
        for use in (use for use in audit.uses if use.operation.end > self.now):
            for resource, count in use.needs:
                held[resource] += [use.operation.end] * count
        return dict(held)

    def complete(self, draft: Plan) -> Plan:
        taken = {job: alternative - 1 for job, alternative in stated_routes(draft).items() if alternative}
        return self._with_the_past(draft, self.problem, taken)

    def _with_the_past(self, draft: Plan, problem: Network, taken: dict[str, int]) -> Plan:
        operations = [*self.begun, *draft.operations]
        taken = {name: routes[0] for name, routes in self.routes.items()} | taken
        details: Details = {"jobs": job_entries(problem, taken, operations), "now": self.now}
        if self.facts != NO_FACTS:
            details["facts"] = self.facts.as_data()
        if self.cancelled.steps or self.cancelled.shipments:
            details["withdrawn"] = self.cancelled.as_data()
        shipments = (*self.gone, *draft.shipments)
        return replace(draft, operations=in_plan_order(problem, operations), shipments=shipments, details=details)


def _lines(audit: ShopAudit) -> dict[tuple[str, int], LineState]:
    """A line goes on in the family of its last step."""
    machines = audit.shop.machine
    return {line: line_states(machines[line[0]], uses)[-1] for line, uses in audit.lines.items() if line[0] in machines}


def check_clock(problem: Network, old: Plan) -> None:
    """An old plan's times would mean other dates under another clock."""
    was = old.details.get("clock")
    if was and problem.clock and was != problem.clock.described():
        clock = f"clock {{ unit {was.get('unit')}  start {was.get('start')} }}"
        raise InputError(f"the old plan's times count from another clock; keep {clock} in the file")
