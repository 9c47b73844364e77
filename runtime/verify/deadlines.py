"""A job is complete by its deadline, unless the facts have put that out of reach."""

from __future__ import annotations

from collections.abc import Iterator

from mfsl.runtime.resolved.facts import has_lost_its_deadline
from mfsl.runtime.resolved.records import ResolvedPlan
from mfsl.runtime.resolved.tolerance import less
from mfsl.runtime.verify.verdict import Violation
from mfsl.runtime.verify.wording import when


def check_deadlines(plan: ResolvedPlan) -> Iterator[Violation]:
    for job in plan.jobs.values():
        deadline = job.declared.deadline
        if deadline is None or job.completion is None:
            continue

        if less(deadline, job.completion) and not has_lost_its_deadline(plan, job):
            times = f"at {when(plan.shop, job.completion)}, after its deadline at {when(plan.shop, deadline)}"
            yield Violation("deadline", f"job '{job.name}' is complete {times}")
