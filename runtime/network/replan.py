"""Reopens a plan at a moment: what has begun or left by then stays, and the rest is planned again."""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import replace
from itertools import pairwise
from typing import Any

from mfsl.compiler.network.problem import Network, Past, Progress
from mfsl.compiler.shop import CUSTOMER, Job
from mfsl.grammar.diagnostics import Diagnostic, InputError
from mfsl.runtime.plan import Item, Operation, Plan, Shipment
from mfsl.runtime.planfile import as_data, stated_routes, withdrawn
from mfsl.runtime.verify.shop import ShopAudit, follows

_HAIR = 1e-7
_ADVICE = {"down time": "; a step that has begun runs to its end, so start the stop after it"}


class Replanning:
    """`problem` is the network with its past, and `complete` puts that past back into a plan of the rest."""

    def __init__(self, problem: Network, old: Plan, now: float) -> None:
        self.old, self.now, names = old, now, {job.name for job in problem.jobs}
        self.cancelled_steps, self.cancelled_shipments = withdrawn(old)
        self.begun: dict[str, list[Operation]] = defaultdict(list)
        for op in sorted(old.operations, key=lambda op: op.step):
            if op.start < now - _HAIR:
                (self.begun[op.job] if op.job in names else self.cancelled_steps).append(op)
        self.gone: list[Shipment] = []
        for shipment in old.shipments:
            if shipment.depart < now - _HAIR:
                items = tuple(item for item in shipment.items if item.job in names)
                self.gone += [shipment._replace(items=items)] if items else []
                self.cancelled_shipments += [] if items else [shipment]
        self.carrier = {item: shipment for shipment in self.gone for item in shipment.items}
        self.faults: list[str] = []
        self.stated = stated_routes(old)
        jobs = {job.name: self._progress(problem, job) for job in problem.jobs if job.name in self.begun}
        trips = Counter(str(shipment.batch) for shipment in [*self.gone, *self.cancelled_shipments])
        if not self.faults:
            self._audit(problem, jobs, trips)
        if self.faults:
            raise InputError(Diagnostic("error", f"the file contradicts the past: {fault}") for fault in self.faults)
        lines = {factory.name: factory.lines for factory in problem.factories}
        steps = [*self.cancelled_steps, *(op for ops in self.begun.values() for op in ops)]
        busy = tuple(
            (op.factory, op.line, op.end) for op in steps if op.end > now and 1 <= op.line <= lines.get(op.factory, 0)
        )
        fares = {batch.name: batch.cost for batch in problem.batches}
        cost = sum(problem.lane[s.origin, s.destination].cost + fares.get(str(s.batch), 0.0) for s in self.gone)
        self.problem = replace(problem, past=Past(now, jobs, busy, dict(trips), cost))

    def _progress(self, problem: Network, job: Job) -> Progress:
        steps = self.begun[job.name]
        left = self.carrier.get(Item(job.name, len(steps)))
        routes = [
            index
            for index, route in enumerate(job.routes)
            if follows(steps, route) and (left is None or route.hops()[len(steps) - 1][1] == left.destination)
        ]
        if not routes:
            done = ", ".join(
                f"{op.factory} from {problem.when(op.start)} for {problem.how_long(op.end - op.start)}" for op in steps
            )
            done += f", and left for {left.destination}" if left else ""
            self.faults.append(
                f"job '{job.name}' has begun ({done}), which fits none of its routes at its quantity now; "
                "undo the change, or make it a new job"
            )
            return Progress((), (), (), None)
        for op, after in pairwise(steps):
            if op.factory != after.factory and Item(job.name, op.step) not in self.carrier:
                self.faults.append(f"the old plan has no shipment that brings '{job.name}' to {after.factory} in time")
        stated = self.stated.get(job.name)
        taken = job.routes[next((index for index in routes if index + 1 == stated), routes[0])].steps[: len(steps)]
        routes = [index for index in routes if job.routes[index].steps[: len(steps)] == taken]
        return Progress(
            tuple(routes), tuple(op.end for op in steps), tuple(op.start for op in steps), left and left.arrive
        )

    def _audit(self, problem: Network, jobs: dict[str, Progress], trips: Counter[str]) -> None:
        """Run the verifier on the past, with each job's other steps put out of the way in the far future."""
        operations = [op for ops in self.begun.values() for op in ops]
        stops = [high for factory in problem.factories for _, high in factory.down]
        time = max([self.now, *stops, *(op.end for op in operations), *(shipment.arrive for shipment in self.gone)])
        begun = tuple(
            job._replace(routes=(job.routes[jobs[job.name].routes[0]],)) for job in problem.jobs if job.name in jobs
        )
        for job in begun:
            done = len(self.begun[job.name])
            for number, step in enumerate(job.routes[0].steps[done:], done + 1):
                operations.append(Operation(job.name, number, step.factory, 1, time, time := time + step.time))
        past = Plan(problem.name, problem.kind, operations=tuple(operations), shipments=tuple(self.gone))
        for violation in ShopAudit(replace(problem, jobs=begun), past).violations:
            if violation.rule != "one shipment":  # the steps to come have none yet
                self.faults.append(violation.message + _ADVICE.get(violation.rule, ""))
        for batch in problem.batches:
            if batch.trips is not None and trips[batch.name] > batch.trips:
                self.faults.append(
                    f"batch '{batch.name}' has made {trips[batch.name]} trips, but its count is {batch.trips}"
                )

    def complete(self, draft: Plan) -> Plan:
        assert self.problem.past
        order = {job.name: position for position, job in enumerate(self.problem.jobs)}
        operations = [*draft.operations, *(op for ops in self.begun.values() for op in ops)]
        open_jobs = {entry["job"] for entry in draft.details["jobs"]}
        done = [
            {"job": name, "alternative": p.routes[0] + 1}
            for name, p in self.problem.past.jobs.items()
            if name not in open_jobs
        ]
        details: dict[str, Any] = {"jobs": [*done, *draft.details["jobs"]], "now": self.now}
        if self.cancelled_steps or self.cancelled_shipments:
            steps, shipments = as_data(tuple(self.cancelled_steps)), as_data(tuple(self.cancelled_shipments))
            details["withdrawn"] = {"operations": steps, "shipments": shipments}
        operations.sort(key=lambda op: (order[op.job], op.step))
        return replace(draft, operations=tuple(operations), shipments=(*self.gone, *draft.shipments), details=details)


def check_clock(problem: Network, old: Plan) -> None:
    """An old plan's times would mean other dates under another clock."""
    was = old.details.get("clock")
    if was and problem.clock and was != problem.clock.described():
        clock = f"clock {{ unit {was.get('unit')}  start {was.get('start')} }}"
        raise InputError(f"the old plan's times count from another clock; keep {clock} in the file")


def changes(old: Plan, new: Plan) -> dict[str, Any]:
    """What moved between two plans, for the plan file and the summary."""

    def by_job(plan: Plan) -> dict[str, list[Operation]]:
        jobs = defaultdict(list)
        for op in sorted(plan.operations, key=lambda op: op.step):
            jobs[op.job].append(op)
        return jobs

    def completions(plan: Plan) -> dict[str, float]:
        return {item.job: s.arrive for s in plan.shipments if s.destination == CUSTOMER for item in s.items}

    before, after, was, now = by_job(old), by_job(new), completions(old), completions(new)
    moved = []
    for job in (job for job in after if job in before):
        rerouted = [op.factory for op in before[job]] != [op.factory for op in after[job]]
        stayed = {(op.step, op.factory, op.line, round(op.start, 6)) for op in before[job]}
        steps = sum((op.step, op.factory, op.line, round(op.start, 6)) not in stayed for op in after[job])
        if steps or rerouted:
            moved.append(
                {
                    "job": job,
                    "steps": steps,
                    "rerouted": rerouted,
                    "was": was.get(job, now[job]),
                    "completion": now[job],
                }
            )
    return {
        "previous_cost": old.cost,
        "new": [job for job in after if job not in before],
        "cancelled": [job for job in before if job not in after],
        "moved": moved,
    }
