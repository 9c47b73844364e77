"""The verifier: plain Python that reads only the problem and the plan, and no model or kernel."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from mfsl.compiler.problem import Problem, figure
from mfsl.runtime.plan import Plan
from mfsl.runtime.verify.chain import audit_chain
from mfsl.runtime.verify.network import audit_network
from mfsl.runtime.verify.plant import audit_plant
from mfsl.runtime.verify.verdict import Audit, Verdict, Violation

__all__ = ["Verdict", "Violation", "verify"]

_AUDITS: dict[str, Callable[[Any, Plan], Audit]] = {
    "network": audit_network,
    "chain": audit_chain,
    "plant": audit_plant,
}


def verify(problem: Problem, plan: Plan) -> Verdict:
    """Check `plan` against every rule, and recompute its cost."""
    if plan.kind != problem.kind:
        return Verdict((Violation("kind", f"the plan is for a {plan.kind}, but the file is a {problem.kind}"),), {})
    audit = _AUDITS[problem.kind](problem, plan)
    cost = {"total": sum(audit.cost.values()), **audit.cost}
    if not audit.violations:
        slack = 1e-6 * max(1.0, cost["total"])
        for part, claimed in plan.cost.items():
            if part in cost and abs(claimed - cost[part]) > max(slack, 0.005):
                audit.broken("cost", f"the plan gives {part} as {figure(claimed)}, but it is {figure(cost[part])}")
        if plan.lower_bound > cost["total"] + max(slack, 0.005):
            audit.broken("bound", f"the lower bound {figure(plan.lower_bound)} is above the plan's own cost")
    return Verdict(tuple(audit.violations), cost)
