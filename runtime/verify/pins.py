"""A pinned step runs at its place, and starts at its time, unless it had begun when the plan was reopened."""

from __future__ import annotations

from collections.abc import Iterator

from mfsl.compiler.network.problem import Network, Pin
from mfsl.runtime.resolved.records import ResolvedPlan
from mfsl.runtime.verify.verdict import Violation
from mfsl.runtime.verify.wording import when


def check_pins(plan: ResolvedPlan) -> Iterator[Violation]:
    assert isinstance(plan.shop, Network)
    for pin in plan.shop.pins:
        if fault := _fault(plan, pin):
            yield Violation("pin", f"{pin.described(plan.shop)} is broken: {fault}")


def _fault(plan: ResolvedPlan, pin: Pin) -> str:
    """A replanning nets again, and may then have no such lot."""
    job = plan.jobs.get(pin.job)
    if job is None:
        return "" if pin.job in plan.shop.job or "now" in plan.written.details else "the plan has no such lot"
    if pin.step > len(job.steps):
        return "" if plan.has_begun(job.steps[0]) else "the job takes a route that has no such step"

    step = job.steps[pin.step - 1]
    if plan.has_begun(step) or plan.pin_of(step):
        return ""
    return f"the step starts at {when(plan.shop, step.start)} at {step.machine.name}"
