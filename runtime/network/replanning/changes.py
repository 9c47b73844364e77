"""What moved between two plans, for the plan file and the summary."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Container
from typing import Any

from mfsl.compiler.network.problem import Network
from mfsl.runtime.plan import Item, Operation, Plan, as_data
from mfsl.runtime.planfile.past import facts, withdrawn
from mfsl.runtime.verify.verdict import differ


def changes(problem: Network, old: Plan, new: Plan) -> dict[str, Any]:
    """A fact has not been moved, though it may differ from the old plan and so delay its job."""
    before, after, reported = _by_job(old), _by_job(new), facts(new).steps
    was, now = _completions(old, before), _completions(new, after)
    moved = []
    for job in (job.name for job in problem.jobs if job.name in before):
        rerouted = [op.factory for op in before[job]] != [op.factory for op in after[job]]
        stayed = set(map(_slot, before[job]))
        steps = sum(_slot(op) not in stayed and op.item not in reported for op in after[job])
        if steps or rerouted or differ(was[job], now[job]):
            moved.append({"job": job, "steps": steps, "rerouted": rerouted, "was": was[job], "completion": now[job]})
    current = {op.item: op for op in (*(step.operation for step in withdrawn(new).steps), *new.operations)}
    return {
        "previous_cost": old.cost,
        "new": [job.name for job in problem.jobs if job.name not in before],
        "cancelled": [job for job in before if job not in after],
        "moved": moved,
        "reordered": _reordered(old, new, reported),
        "former": [as_data(op) for op in old.operations if not _is_as_it_was(op, current.get(op.item))],
    }


def _reordered(old: Plan, new: Plan, reported: Container[Item]) -> int:
    """The fewest steps that must be taken out of the old plan for the others to have kept their lines and orders."""
    current, lines = {op.item: op for op in new.operations}, defaultdict[tuple[str, int], list[float]](list)
    common = [op for op in old.operations if op.item in current and op.item not in reported]
    for op in sorted(common, key=lambda op: op.start + op.end):
        moved = current[op.item]
        if (moved.place, moved.line) == (op.place, op.line):
            # Patience sorting: a line's list is as long as the longest run of its steps that are still in order.
            piles, middle = lines[op.place, op.line], round(moved.start + moved.end, 6)
            pile = bisect_right(piles, middle)
            piles[pile : pile + 1] = [middle]
    return len(common) - sum(map(len, lines.values()))


def _is_as_it_was(old: Operation, new: Operation | None) -> bool:
    return new is not None and _slot(old) == _slot(new) and not differ(old.end, new.end)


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
