"""The rules of a network."""

from __future__ import annotations

from collections import Counter

from mfsl.compiler.network.problem import Network
from mfsl.compiler.shop import CUSTOMER
from mfsl.runtime.plan import Plan
from mfsl.runtime.planfile.past import withdrawn
from mfsl.runtime.verify.changeovers import check_changeovers
from mfsl.runtime.verify.facts import check_facts, has_left, has_lost_its_deadline
from mfsl.runtime.verify.resources import check_resources
from mfsl.runtime.verify.shop import ShopAudit
from mfsl.runtime.verify.verdict import less


def audit_network(problem: Network, plan: Plan, *, so_far: bool = False) -> ShopAudit:
    audit = ShopAudit(problem, plan, so_far=so_far)
    check_facts(audit)
    _check_deliveries(audit)
    _check_counts(audit)
    _check_waiting_jobs(audit)
    _check_deadlines(audit)
    check_resources(audit)
    if problem.changeovers:
        check_changeovers(audit)
    return audit


def _check_deliveries(audit: ShopAudit) -> None:
    """A job with no named customer is delivered alone."""
    for shipment in audit.plan.shipments:
        if shipment.destination == CUSTOMER and len(shipment.items) > 1:
            jobs = ", ".join(f"'{item.job}'" for item in shipment.items)
            audit.broken("own delivery", f"{jobs} share a shipment to the customer; each needs its own")


def _check_counts(audit: ShopAudit) -> None:
    """Every trip pays for its batch, and counts against it even if its job has been cancelled since."""
    trips, cancelled = audit.trips(), Counter(shipment.batch for shipment in withdrawn(audit.plan).shipments)
    facts = Counter(shipment.batch for shipment in audit.plan.shipments if has_left(audit.facts, shipment))
    for batch in audit.shop.batches:
        audit.cost["batching"] += batch.cost * trips[batch.name]
        made = trips[batch.name] + cancelled[batch.name]
        is_all_fact = audit.facts.steps and facts[batch.name] == trips[batch.name]
        if batch.trips is not None and made > batch.trips and not is_all_fact:
            audit.broken("count", f"batch '{batch.name}' makes {made} trips, but its count is {batch.trips}")


def _check_waiting_jobs(audit: ShopAudit) -> None:
    """A job starts after its parts have arrived, and after the jobs that it comes after are complete."""
    for job in (job for job in audit.shop.jobs if job.name in audit.routes):
        if audit.steps[job.name][0].item in audit.facts.steps:
            continue
        start, parts = audit.steps[job.name][0].start, audit.shop.parts.get(job.name, ())
        for rule, name in [*(("after", name) for name in job.after), *(("into", part.name) for part in parts)]:
            starts = f"job '{job.name}' starts at {audit.when(start)}"
            event = f"its part '{name}' is there" if rule == "into" else f"'{name}' is complete"
            if name in audit.completion and less(start, audit.completion[name]):
                audit.broken(rule, f"{starts}, before {event} at {audit.when(audit.completion[name])}")
            elif name not in audit.completion and audit.so_far:
                audit.broken(rule, f"{starts}, before {event}")


def _check_deadlines(audit: ShopAudit) -> None:
    for job in (job for job in audit.shop.jobs if job.name in audit.completion):
        done = audit.completion[job.name]
        if job.deadline is not None and less(job.deadline, done) and not has_lost_its_deadline(audit, job):
            times = f"at {audit.when(done)}, after its deadline at {audit.when(job.deadline)}"
            audit.broken("deadline", f"job '{job.name}' is complete {times}")
