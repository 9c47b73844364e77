"""The rules of a chain."""

from __future__ import annotations

from itertools import pairwise

from mfsl.compiler.chain.problem import Chain
from mfsl.runtime.plan import Plan
from mfsl.runtime.verify.shop import ShopAudit
from mfsl.runtime.verify.verdict import less


def audit_chain(problem: Chain, plan: Plan) -> ShopAudit:
    audit = ShopAudit(problem, plan)
    groups = sorted({tuple(sorted(item.job for item in shipment.items)) for shipment in plan.shipments})
    audit.cost["batching"] += problem.batches[0].cost * len(groups)
    seen: set[str] = set()
    for job in (job for group in groups for job in group):
        if job in seen:
            audit.broken("stay together", f"job '{job}' does not travel with the same jobs on every leg")
        seen.add(job)
    if audit.violations:
        return audit

    def stay(group: tuple[str, ...], stage: int) -> tuple[float, float]:
        steps = [audit.steps[job][stage] for job in group]
        return min(op.start for op in steps), max(op.end for op in steps)

    stays = {group: [stay(group, stage) for stage in range(len(problem.legs))] for group in groups}
    for first, second in pairwise(sorted(groups, key=lambda group: sum(map(sum, stays[group])))):
        for leg, (_, ends), (starts, _) in zip(problem.legs, stays[first], stays[second], strict=True):
            if less(starts, ends):
                order = f"the group of '{second[0]}' before it finishes the group of '{first[0]}'"
                audit.broken("group order", f"{leg.origin} starts {order}")
    return audit
