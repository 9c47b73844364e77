"""Reopens a plan at a moment: what has begun or left by then stays, and the rest is planned again."""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import replace
from typing import Any

from mfsl.compiler.network.problem import Begun, LineState, Network, Past, Progress
from mfsl.compiler.shop import Job
from mfsl.grammar.diagnostics import Diagnostic, InputError
from mfsl.runtime.network.conversion import in_plan_order, job_entries
from mfsl.runtime.plan import Item, Operation, Plan, Shipment
from mfsl.runtime.planfile.past import Withdrawn, as_withdrawn, stated_routes, withdrawn
from mfsl.runtime.verify.network import audit_network
from mfsl.runtime.verify.routes import follows, options_along
from mfsl.runtime.verify.shop import ShopAudit

_HAIR = 1e-7
_ADVICE = {"down time": "; a step that has begun runs to its end, so start the stop after it"}


class Replanning:
    """`problem` is the network with its past, and `complete` puts that past back into a plan of the rest."""

    def __init__(self, problem: Network, old: Plan, now: float) -> None:
        self.now, self.faults, self.stated = now, list[str](), stated_routes(old)
        self._split(old, {job.name for job in problem.jobs})
        self.carrier = {item: shipment for shipment in self.gone for item in shipment.items}
        steps: dict[str, list[Operation]] = defaultdict(list)
        for op in sorted(self.begun, key=lambda op: op.step):
            steps[op.job].append(op)
        self.progress = {
            job.name: self._progress(problem, job, steps[job.name]) for job in problem.jobs if job.name in steps
        }
        self._stop_at_faults()
        audit = audit_network(problem, self._with_the_past(Plan(problem.name, problem.kind), problem, {}), so_far=True)
        self.faults += [violation.message + _ADVICE.get(violation.rule, "") for violation in audit.violations]
        self._stop_at_faults()
        trips = Counter(str(shipment.batch) for shipment in [*self.gone, *self.cancelled.shipments])
        cost = audit.cost["batching"] + audit.cost.get("changeover", 0.0)
        self.problem = replace(
            problem, past=Past(now, self.progress, _lines(audit), self._held(audit), dict(trips), cost)
        )

    def _split(self, old: Plan, names: set[str]) -> None:
        """Part the past into that of the file's jobs, and that of jobs which were cancelled."""
        begun = [op for op in old.operations if op.start < self.now - _HAIR]
        self.begun = [op for op in begun if op.job in names]
        steps, shipments = withdrawn(old)
        self.cancelled = Withdrawn([*steps, *as_withdrawn(old, [op for op in begun if op.job not in names])], shipments)
        self.gone: list[Shipment] = []
        for shipment in (shipment for shipment in old.shipments if shipment.depart < self.now - _HAIR):
            if items := tuple(item for item in shipment.items if item.job in names):
                self.gone.append(shipment._replace(items=items))
            else:
                self.cancelled.shipments.append(shipment)

    def _stop_at_faults(self) -> None:
        if self.faults:
            raise InputError(Diagnostic("error", f"the file contradicts the past: {fault}") for fault in self.faults)

    def _progress(self, problem: Network, job: Job, steps: list[Operation]) -> Progress:
        left, done = self.carrier.get(Item(job.name, len(steps))), len(steps)

        def leads_on(index: int) -> bool:
            onward = job.routes[index].steps[done : done + 1]
            if left is None or (not onward and job.into is not None):
                return True
            return left.destination in ([option.factory for option in onward[0]] if onward else [job.customer])

        routes = [index for index, route in enumerate(job.routes) if follows(problem, steps, route) and leads_on(index)]
        if not routes:
            story = [
                f"{op.place} from {problem.when(op.start)} for {problem.how_long(op.end - op.start)}" for op in steps
            ]
            story += [f"and left for {left.destination}"] if left else []
            self.faults.append(
                f"job '{job.name}' has begun ({', '.join(story)}), which fits none of its routes at its quantity now; "
                "undo the change, or make it a new job"
            )
            return Progress((), (), None)
        stated = next((index for index in routes if index + 1 == self.stated.get(job.name)), routes[0])
        taken = options_along(steps, job.routes[stated]) or []
        routes = [stated, *(n for n in routes if n != stated and options_along(steps, job.routes[n]) == taken)]
        begun = tuple(Begun(option, op.start, op.end) for option, op in zip(taken, steps, strict=True))
        return Progress(tuple(routes), begun, (left.destination, left.arrive) if left else None)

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
        taken = {name: progress.routes[0] for name, progress in self.progress.items()} | taken
        details: dict[str, Any] = {"jobs": job_entries(problem, taken, operations), "now": self.now}
        if self.cancelled.steps or self.cancelled.shipments:
            details["withdrawn"] = self.cancelled.as_data()
        shipments = (*self.gone, *draft.shipments)
        return replace(draft, operations=in_plan_order(problem, operations), shipments=shipments, details=details)


def _lines(audit: ShopAudit) -> dict[tuple[str, int], LineState]:
    """A line goes on in the family of its last step."""
    return {line: LineState(uses[-1].operation.end, uses[-1].family) for line, uses in audit.lines.items()}


def check_clock(problem: Network, old: Plan) -> None:
    """An old plan's times would mean other dates under another clock."""
    was = old.details.get("clock")
    if was and problem.clock and was != problem.clock.described():
        clock = f"clock {{ unit {was.get('unit')}  start {was.get('start')} }}"
        raise InputError(f"the old plan's times count from another clock; keep {clock} in the file")
