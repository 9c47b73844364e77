"""The completions that a play reports, and what they cost."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mfsl.runtime.resolved.records import PlannedJob, PlannedOrder, ResolvedPlan
from mfsl.runtime.resolved.tolerance import NOISE_SHARE


class Outcome(NamedTuple):
    """The completion `of` a job, a cut job or a demand. `date` is its due date, or else its deadline."""

    of: PlannedJob | PlannedOrder
    planned: float
    date: float | None
    is_demand: bool


def outcomes_of(plan: ResolvedPlan) -> list[Outcome]:
    """The jobs in the file's order, with each cut job in place of its lots; then the new lots; then the demands."""
    whole_of = {lot: order for whole, order in zip(plan.shop.wholes, plan.wholes, strict=True) for lot in whole.lots}
    deadlines = {whole_of.get(name, job): job.declared.deadline for name, job in plan.jobs.items()}

    jobs = [_outcome(job, deadline, is_demand=False) for job, deadline in deadlines.items()]
    return jobs + [_outcome(demand, demand.deadline, is_demand=True) for demand in plan.demands]


def _outcome(of: PlannedJob | PlannedOrder, deadline: float | None, *, is_demand: bool) -> Outcome:
    assert of.completion is not None
    due = of.declared.due
    return Outcome(of, planned=of.completion, date=deadline if due is None else due, is_demand=is_demand)


def extra_costs(plan: ResolvedPlan, outcomes: list[Outcome], completions: np.ndarray) -> np.ndarray:
    """For each row of `completions`: the tardiness, flow and makespan beyond the plan's."""
    planned = np.array([[outcome.planned for outcome in outcomes]])
    extra: np.ndarray = _costs(plan, outcomes, completions) - _costs(plan, outcomes, planned)
    return extra


def _costs(plan: ResolvedPlan, outcomes: list[Outcome], completions: np.ndarray) -> np.ndarray:
    """Flow is counted from time 0. A demand pays none."""
    declared = [outcome.of.declared for outcome in outcomes]
    late = completions - [np.inf if it.due is None else it.due for it in declared]
    late[late <= NOISE_SHARE * np.abs(completions)] = 0.0
    late *= [it.tardiness for it in declared]

    jobs = sum(not outcome.is_demand for outcome in outcomes)
    tardiness = late.sum(axis=1)
    flow = plan.shop.flow_weight * completions[:, :jobs].sum(axis=1)
    makespan = plan.shop.makespan_weight * completions.max(axis=1, initial=0.0)
    costs: np.ndarray = tardiness + flow + makespan
    return costs
