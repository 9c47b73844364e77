"""The steps of the old plan, and how they have turned out so far."""

from __future__ import annotations

from itertools import count, takewhile

from mfsl.runtime.network.replanning.history import History
from mfsl.runtime.plan import Operation, Plan, StepId
from mfsl.runtime.planfile.past import stated_routes


class OldSteps:
    def __init__(self, old: Plan, history: History) -> None:
        self._planned = {op.step_id: op for op in old.operations}
        self._begun = {op.step_id: op for op in history.begun}
        self.stated_routes = stated_routes(old)

    def operation(self, step_id: StepId) -> Operation:
        """As it really began, or else as it was planned."""
        return self._begun.get(step_id, self._planned[step_id])

    def of(self, job: str) -> list[Operation]:
        """The `operation` of each step that the old plan has of this job, in order."""
        step_ids = (StepId(job, number) for number in count(1))
        planned = takewhile(lambda step_id: step_id in self._planned, step_ids)
        return [self.operation(step_id) for step_id in planned]

    def began_as_planned(self, step_id: StepId) -> bool:
        """Whether a step that has begun did so at the place that the old plan has for it."""
        return step_id in self._planned and self._planned[step_id].place == self._begun[step_id].place
