"""What a steady plan gives up for pins, and for maximum waits that are running. These go before it."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from enum import IntEnum

from mfsl.compiler.network.problem import Network
from mfsl.runtime.network.replanning.history import HAIR, History
from mfsl.runtime.plan import Operation, Plan, StepId, step_name


class _Grade(IntEnum):
    """How much yields to one step. Each includes those before it."""

    ITS_JOBS_LATER_STEPS = 1
    THE_FREEZE_FROM_THEN = 2
    ALL_THAT_IT_WAITS_FOR = 3
    THE_WHOLE_FREEZE = 4


class Yielding:
    """At first only the steps yield whose pins the old plan does not keep. `limits` has each step's latest start."""

    def __init__(self, problem: Network, old: Plan, history: History) -> None:
        assert problem.past
        self._problem = problem
        begun = {op.step_id for op in history.begun}
        self._planned = {op.step_id: op for op in old.operations if op.step_id not in begun}

        self.limits = {StepId(pin.job, pin.step): math.inf if pin.start is None else pin.start for pin in problem.pins}
        for name, progress in problem.past.jobs.items():
            if progress.goes_on_by is not None:
                step_id = StepId(name, len(progress.steps) + 1)
                self.limits[step_id] = min(progress.goes_on_by, self.limits.get(step_id, math.inf))

        self._grades: dict[StepId, int] = {}
        self._first_free: dict[str, int] = {}
        self.go_further(self._newly_pinned())

    def _newly_pinned(self) -> Iterator[StepId]:
        for pin in self._problem.pins:
            op = self._planned.get(StepId(pin.job, pin.step))
            is_elsewhere = op is None or pin.place not in (None, op.place, op.factory)
            if is_elsewhere or (op and pin.start is not None and abs(pin.start - op.start) > HAIR):
                yield StepId(pin.job, pin.step)

    def go_further(self, steps: Iterable[StepId]) -> bool:
        """Let more yield to these. False if nothing more can."""
        further = [step_id for step_id in steps if self._grades.get(step_id, 0) < max(_Grade)]
        for step_id in further:
            grade = self._grades[step_id] = self._grades.get(step_id, 0) + 1
            self._first_free[step_id.job] = min(step_id.step, self._first_free.get(step_id.job, step_id.step))
            if grade == _Grade.ALL_THAT_IT_WAITS_FOR:
                self._first_free |= dict.fromkeys(self._with_awaited(step_id.job), 1)
        return bool(further)

    def go_further_blindly(self) -> bool:
        """Where it is not known which step has no way. Those that have made something yield are likeliest."""
        return self.go_further(list(self._grades)) or self.go_further(self.limits)

    def _with_awaited(self, job: str) -> set[str]:
        problem = self._problem
        lots = defaultdict(list)
        for peg in problem.pegging.pegs if problem.pegging else ():
            if peg.at is None and not peg.is_delivery:
                lots[peg.user].append(peg.source)

        found: set[str] = set()
        to_visit = [job]
        while to_visit:
            name = to_visit.pop()
            if name in problem.job and name not in found:
                found.add(name)
                to_visit += [
                    *problem.job[name].after,
                    *(part.name for part in problem.parts.get(name, ())),
                    *lots[name],
                ]
        return found

    def frees(self, op: Operation) -> bool:
        """Whether a step of the old plan is fitted in anew."""
        return op.step_id in self._planned and op.step >= self._first_free.get(op.job, math.inf)

    def unfreezes(self) -> set[StepId]:
        """The steps that others may go before. Any that was to end after a freed one began may now wait for it."""
        moments = [op.start for op in self._planned.values() if self.frees(op)]
        for step_id, grade in self._grades.items():
            if grade >= _Grade.THE_FREEZE_FROM_THEN:
                moments.append(-math.inf if grade == _Grade.THE_WHOLE_FREEZE else self.limits[step_id])
        since = min(moments, default=math.inf)
        return {step_id for step_id, op in self._planned.items() if op.start >= since or op.end > since + HAIR}

    def notices(self, kept_until: float, frozen_until: float) -> Iterator[str]:
        """Of what yields among the steps that were to start by these times."""
        freed = [op for op in self._planned.values() if self.frees(op) and op.start <= kept_until]
        for op in {op.job: op for op in sorted(freed, key=lambda op: -op.step)}.values():
            yield f"for a pin or a 'max_wait', {step_name(op)} and the rest of that job are fitted in anew"

        unfrozen = [self._planned[step_id] for step_id in self.unfreezes()]
        if starts := [op.start for op in unfrozen if op.start <= frozen_until and not self.frees(op)]:
            since = self._problem.when(min(starts))
            yield f"for a pin or a 'max_wait', other work may go before the frozen steps from {since} on"
