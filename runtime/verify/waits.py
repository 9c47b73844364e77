"""A step starts within the `max_wait` of the one before it, unless that wait is in the past or has run out."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

from mfsl.runtime.plan import step_name
from mfsl.runtime.resolved.records import ResolvedPlan
from mfsl.runtime.resolved.tolerance import less
from mfsl.runtime.resolved.waits import has_run_out
from mfsl.runtime.verify.verdict import Violation
from mfsl.runtime.verify.wording import when


def check_max_waits(plan: ResolvedPlan) -> Iterator[Violation]:
    for job in plan.jobs.values():
        for step, following in pairwise(job.steps):
            if step.option.max_wait is None:
                continue

            limit = step.end + step.option.max_wait
            if less(limit, following.start) and not (plan.has_begun(following) or has_run_out(plan, step)):
                starts = f"{step_name(following.id)} starts at {when(plan.shop, following.start)}"
                yield Violation("max_wait", f"{starts}, but its input may wait only until {when(plan.shop, limit)}")
