"""A job starts after the jobs that it comes `after` are complete, and after the parts that go `into` it are there."""

from __future__ import annotations

from collections.abc import Iterator

from mfsl.runtime.resolved.records import PlannedJob, ResolvedPlan
from mfsl.runtime.resolved.tolerance import less
from mfsl.runtime.verify.verdict import Violation
from mfsl.runtime.verify.wording import when


def check_waiting(plan: ResolvedPlan) -> Iterator[Violation]:
    for job in plan.jobs.values():
        if job.steps[0].is_past:
            continue

        for name in job.declared.after:
            if fault := _too_soon(plan, job, awaited=name, event=f"'{name}' is complete"):
                yield Violation("after", fault)

        for part in plan.shop.parts.get(job.name, ()):
            if fault := _too_soon(plan, job, awaited=part.name, event=f"its part '{part.name}' is there"):
                yield Violation("into", fault)


def _too_soon(plan: ResolvedPlan, job: PlannedJob, awaited: str, event: str) -> str:
    """How `job` starts before the `awaited` one is complete, or nothing."""
    start = job.steps[0].start
    completion = plan.completions.get(awaited)

    if completion is None and plan.so_far:  # in a whole plan, the fault is the awaited job's route
        moment = ""
    elif completion is not None and less(start, completion):
        moment = f" at {when(plan.shop, completion)}"
    else:
        return ""
    return f"job '{job.name}' starts at {when(plan.shop, start)}, before {event}{moment}"
