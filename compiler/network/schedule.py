"""A solution of a network's open work, in the form that every solver reads and writes."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, replace

from mfsl.compiler.network.tasks import NONE, Work


@dataclass(frozen=True)
class Schedule:
    """One entry per task. Only tasks on a chosen route are `active`.

    `line` counts from 0 within the factory. `leader` is the lowest-numbered task of the shipment
    that carries the task's output, and `kind` is that shipment's batch.
    """

    active: list[bool]
    start: list[float]
    line: list[int]
    leader: list[int]
    kind: list[int]

    def copy(self) -> Schedule:
        return Schedule(*(list(column) for column in vars(self).values()))

    def at(self, start: list[float]) -> Schedule:
        return replace(self, start=start)

    def by_time(self, work: Work) -> list[int]:
        """The active tasks, each after all that it waits for."""
        tasks, start = work.tasks, self.start
        # By midpoint, so that rounding cannot put a task of no length after one that starts with it.
        middle = {i: start[i] + tasks[i].time / 2 for i, active in enumerate(self.active) if active}
        order = sorted(middle, key=middle.__getitem__)
        return self._with_ties_settled(work, order, middle) if work.has_instant_steps else order

    def _with_ties_settled(self, work: Work, order: list[int], middle: dict[int, float]) -> list[int]:
        """Among tasks at one instant, those that make an input go first."""
        shipments, seen, settled = self.shipments(work), set(), []
        stack = [(i, False) for i in reversed(order)]
        while stack:
            i, is_ready = stack.pop()
            if is_ready:
                settled.append(i)
            elif i not in seen:
                seen.add(i)
                inputs = () if work.tasks[i].first else shipments.get(self.leader[i - 1], [i - 1])
                stack += [(i, True), *((j, False) for j in inputs if middle[j] < middle[i] + 1e-7)]
        return settled

    def sequences(self, work: Work) -> dict[tuple[int, int], list[int]]:
        """The tasks of each (factory, line), in order."""
        lines = defaultdict(list)
        for i in self.by_time(work):
            if not work.tasks[i].pinned:
                lines[work.tasks[i].factory, self.line[i]].append(i)
        return lines

    def shipments(self, work: Work) -> dict[int, list[int]]:
        """The tasks whose outputs travel together, by leader."""
        groups = defaultdict(list)
        for i, task in enumerate(work.tasks):
            if self.active[i] and task.lane != NONE:
                groups[self.leader[i]].append(i)
        return groups

    def cost(self, work: Work) -> float:
        total, makespan = work.constant, work.least_makespan
        for i, task in enumerate(work.tasks):
            if not self.active[i]:
                continue
            total += work.fare(task.lane, self.kind[i]) if task.lane != NONE and self.leader[i] == i else task.toll
            if task.last:
                total += work.job_cost(task.job, self.start[i] + task.tail)
                makespan = max(makespan, self.start[i] + task.tail)
            else:
                total += task.holding * (self.start[i + 1] - self.start[i] - task.time)
        return total + work.problem.makespan_weight * makespan


def blank(work: Work) -> Schedule:
    size = len(work.tasks)
    return Schedule([False] * size, [0.0] * size, [0] * size, list(range(size)), [NONE] * size)
