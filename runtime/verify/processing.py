"""What the work itself costs: each step's own amount, and its place's rate for the time that it works."""

from __future__ import annotations

from mfsl.runtime.resolved.records import PlannedStep, ResolvedPlan


def processing_cost(plan: ResolvedPlan) -> float:
    return sum((step.option.cost + step.machine.cost * _worked(step) for step in plan.steps.values()), 0.0)


def _worked(step: PlannedStep) -> float:
    """A fact may have taken any time."""
    return step.end - step.start - step.paused if step.is_past else step.option.time
