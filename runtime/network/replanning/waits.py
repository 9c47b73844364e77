"""Tells of the maximum waits that the past has broken, or has put out of reach."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

from mfsl.runtime.plan import step_name
from mfsl.runtime.resolved.records import PlannedStep, ResolvedPlan
from mfsl.runtime.resolved.tolerance import less
from mfsl.runtime.resolved.waits import has_run_out


def lost_waits(so_far: ResolvedPlan) -> Iterator[str]:
    """A notice for each."""
    for job in so_far.jobs.values():
        for step, following in pairwise(job.steps):
            if step.option.max_wait is not None and less(step.end + step.option.max_wait, following.start):
                yield f"{_ran_until(so_far, step)}, and the next step began at {so_far.shop.when(following.start)}"
        if has_run_out(so_far, job.steps[-1]):
            yield f"{_ran_until(so_far, job.steps[-1])}, which can no longer be kept; the job is planned without it"


def _ran_until(so_far: ResolvedPlan, step: PlannedStep) -> str:
    limit = step.end + (step.option.max_wait or 0.0)
    return f"the 'max_wait' after {step_name(step.id)} runs out at {so_far.shop.when(limit)}"
