"""What moved between two plans, for the plan file and the summary."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

from mfsl.compiler.network.problem import Network
from mfsl.runtime.plan import Item, Operation, Plan


def changes(problem: Network, old: Plan, new: Plan) -> dict[str, Any]:
    before, after = _by_job(old), _by_job(new)
    was, now = _completions(old, before), _completions(new, after)
    moved = []
    for job in (job.name for job in problem.jobs if job.name in before):
        rerouted = [op.factory for op in before[job]] != [op.factory for op in after[job]]
        stayed = set(map(_slot, before[job]))
        steps = sum(_slot(op) not in stayed for op in after[job])
        if steps or rerouted:
            moved.append({"job": job, "steps": steps, "rerouted": rerouted, "was": was[job], "completion": now[job]})
    return {
        "previous_cost": old.cost,
        "new": [job.name for job in problem.jobs if job.name not in before],
        "cancelled": [job for job in before if job not in after],
        "moved": moved,
    }


def _slot(op: Operation) -> tuple[int, str, int, float]:
    return op.step, op.place, op.line, round(op.start, 6)


def _by_job(plan: Plan) -> dict[str, list[Operation]]:
    jobs = defaultdict(list)
    for op in sorted(plan.operations, key=lambda op: op.step):
        jobs[op.job].append(op)
    return dict(jobs)


def _completions(plan: Plan, steps: dict[str, list[Operation]]) -> dict[str, float]:
    arrivals = {item: shipment.arrive for shipment in plan.shipments for item in shipment.items}
    return {job: arrivals.get(Item(job, found[-1].step), found[-1].end) for job, found in steps.items()}


def lost_parts(problem: Network, old: Plan) -> list[str]:
    """A notice for each cancelled part whose assembly is still to be made. The file alone no longer shows it."""
    return [
        f"'{entry['job']}' is cancelled, so '{entry['into']}' is planned without that part"
        for entry in old.details.get("jobs") or ()
        if entry["job"] not in problem.job and isinstance(entry.get("into"), str) and entry["into"] in problem.job
    ]
