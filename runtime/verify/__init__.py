"""The verifier: plain Python that reads only the problem and the plan, and no model or kernel."""

from __future__ import annotations

from mfsl.compiler.chain.problem import Chain
from mfsl.compiler.network.problem import Network
from mfsl.compiler.plant.problem import Plant
from mfsl.compiler.problem import Problem, figure
from mfsl.runtime.plan import Plan
from mfsl.runtime.verify.chain import audit_chain
from mfsl.runtime.verify.network import audit_network
from mfsl.runtime.verify.plant import audit_plant
from mfsl.runtime.verify.verdict import Audit, Verdict, Violation

__all__ = ["Verdict", "Violation", "verify"]


def _audit(problem: Problem, plan: Plan) -> Audit:
    if isinstance(problem, Network):
        return audit_network(problem, plan)
    if isinstance(problem, Chain):
        return audit_chain(problem, plan)
    assert isinstance(problem, Plant)
    return audit_plant(problem, plan)


def verify(problem: Problem, plan: Plan) -> Verdict:
    """Check `plan` against every rule, and recompute its cost."""
    if plan.kind != problem.kind:
        return Verdict((Violation("kind", f"the plan is for a {plan.kind}, but the file is a {problem.kind}"),), {})
    audit = _audit(problem, plan)
    cost = {"total": sum(audit.cost.values()), **audit.cost}
    if not audit.violations:
        slack = 1e-6 * max(1.0, cost["total"])
        for part, claimed in plan.cost.items():
            if part in cost and abs(claimed - cost[part]) > max(slack, 0.005):
                audit.broken("cost", f"the plan gives {part} as {figure(claimed)}, but it is {figure(cost[part])}")
        if plan.lower_bound > cost["total"] + max(slack, 0.005):
            audit.broken("bound", f"the lower bound {figure(plan.lower_bound)} is above the plan's own cost")
    return Verdict(tuple(audit.violations), cost)
