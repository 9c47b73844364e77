"""A job or a demand is complete by its deadline, unless the facts have put that out of reach."""

from __future__ import annotations

from collections.abc import Iterator

from mfsl.runtime.resolved.facts import demand_has_lost_its_deadline, has_lost_its_deadline
from mfsl.runtime.resolved.records import ResolvedPlan
from mfsl.runtime.resolved.tolerance import less
from mfsl.runtime.verify.verdict import Violation
from mfsl.runtime.verify.wording import when


def check_deadlines(plan: ResolvedPlan) -> Iterator[Violation]:
    for job in plan.jobs.values():
        if (miss := _miss(plan, job.completion, job.declared.deadline)) and not has_lost_its_deadline(plan, job):
            yield Violation("deadline", f"job '{job.name}' {miss}")

    for demand in () if plan.so_far else plan.demands:
        if (miss := _miss(plan, demand.completion, demand.deadline)) and not demand_has_lost_its_deadline(plan, demand):
            yield Violation("deadline", f"demand '{demand.name}' {miss}")


def _miss(plan: ResolvedPlan, completion: float | None, deadline: float | None) -> str:
    if deadline is None or completion is None or not less(deadline, completion):
        return ""
    return f"is complete at {when(plan.shop, completion)}, after its deadline at {when(plan.shop, deadline)}"
