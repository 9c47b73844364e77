"""The part of the network MIP that prices time, and keeps deadlines."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable

from mfsl.compiler.modelling import Expression, is_constant, value
from mfsl.compiler.network.model.frame import Frame
from mfsl.compiler.network.work import NONE


class TimeCosts:
    def __init__(self, frame: Frame) -> None:
        self.frame, self.model, self.work = frame, frame.model, frame.work
        self._price_waits()
        self._price_waiting_parts()
        self._price_pauses()
        self._price_completions()

    def _at_least(self, family: str, key: str, terms: dict[str, Expression], least: float = 0.0) -> Expression:
        """A variable that covers each of the terms."""
        variable = self.model.real(family, key, least, start=max([least, *map(value, terms.values())]))
        for name, term in terms.items():
            self.model.require(f"covers_{family}", name, variable >= term)
        return variable

    def _held(self, key: str, tasks: Iterable[int], time: Expression, longest: float) -> Expression:
        """The cost of holding, for this time, the output of the one of `tasks` that runs.

        The lowest rate is always paid. An option with a higher one pays the rest on a variable of its own.
        """
        users = defaultdict(list)
        for option in (option for task in tasks for option in self.frame.options(task)):
            users[self.work.options[option].holding].append(self.frame.uses(option))
        lowest, *higher = sorted(users)
        cost = lowest * time
        for number, rate in enumerate(higher, 2):
            name = f"{key}_{number}"
            cost += (rate - lowest) * self._at_least(
                "dearer_wait", name, {name: time - longest * (1 - sum(users[rate]))}
            )
        return cost

    def _longest(self, since: int, until: int) -> float:
        return max(0.0, self.frame.window(until)[1] - self.frame.window(since)[0])

    def _price_waits(self) -> None:
        """A step's output pays holding from its end until its successor starts."""
        frame = self.frame
        for i in frame.with_timed_output():
            successor = self.work.tasks[i].successor
            if not self.work.tasks[successor].arrival:
                wait = frame.start(successor) - frame.end(i) - frame.idle_gap(i)
                self.model.costs.append(self._held(frame.label(i), [i], wait, self._longest(i, successor)))

    def _price_waiting_parts(self) -> None:
        """A part pays holding from its end until its assembly starts."""
        frame, work = self.frame, self.work
        for index, job in enumerate(work.jobs):
            firsts = [] if job.into == NONE else [i for i in work.firsts(job.into) if frame.options(i)]
            for part in self._last_steps(index) if firsts else ():
                key, longest = frame.label(part), max(self._longest(part, first) for first in firsts)
                waits = {
                    f"{key}_{frame.label(first)}": frame.start(first)
                    - frame.end(part)
                    - longest * (2 - frame.runs(part) - frame.runs(first))
                    for first in firsts
                }
                self.model.costs.append(self._held(key, [part], self._at_least("wait", key, waits), longest))

    def _last_steps(self, part: int) -> list[int]:
        lasts = (self.work.tasks[self.work.routes[route].tasks[-1]].previous for route in self.work.jobs[part].routes)
        return [task for task in lasts if self.frame.options(task)]

    def _price_pauses(self) -> None:
        """A pause pays holding at the higher of the step's own rate and the sum of its inputs' rates."""
        frame, work = self.frame, self.work
        for i in frame.starts:
            pause, key, task = frame.pause(i), frame.label(i), work.tasks[i]
            if is_constant(pause):
                continue
            parts = dict.fromkeys(work.tasks[part].job for part in work.parts(i))
            inputs = [self._last_steps(part) for part in parts] if task.first else [[task.previous]]
            own = self._held(f"{key}_own", [i], pause, pause.ub)
            fed = sum(self._held(f"{key}_in{n}", tasks, pause, pause.ub) for n, tasks in enumerate(inputs, 1))
            self.model.costs.append(self._at_least("pause_cost", key, {f"{key}_own": own, f"{key}_inputs": fed}))

    def _price_completions(self) -> None:
        """Tardiness, flow and makespan are at least what each job's completion makes them. No deadline is missed."""
        frame, work, costs = self.frame, self.work, self.model.costs
        endings = defaultdict(list)
        for i in frame.starts:
            if work.tasks[i].last:
                endings[work.tasks[i].job].append(i)
        for index, lasts in endings.items():
            job, key = work.jobs[index], frame.job_label(index)
            if job.tardiness:
                costs.append(job.tardiness * self._at_least("tardiness", key, self._overruns(lasts, job.due)))
            if work.flow_weight:
                costs.append(work.flow_weight * self._at_least("flow_time", key, self._overruns(lasts, job.release)))
            for name, overrun in self._overruns(lasts, job.deadline).items() if job.deadline < math.inf else ():
                self.model.require("meets_deadline", name, overrun <= 0)
        if work.makespan_weight and frame.starts:
            completions = frame.base.completions(work) if frame.scope.base else []
            held = [completion for job, completion in enumerate(completions) if job not in endings]
            ends = self._overruns([i for lasts in endings.values() for i in lasts], 0.0)
            costs.append(
                work.makespan_weight * self._at_least("makespan", "all", ends, max([work.least_makespan, *held]))
            )

    def _overruns(self, lasts: list[int], date: float) -> dict[str, Expression]:
        """For each route's last task: by how much its job is complete after `date`, or at most 0 if it does not run."""
        frame, found = self.frame, {}
        for i in lasts:
            idle = max(0.0, frame.window(i)[0] - date) * (1 - frame.runs(i))
            found[frame.label(i)] = frame.end(i) + frame.travel(i) - date - idle
        return found
