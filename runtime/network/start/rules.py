"""The dispatch rules: each gives the jobs dates, from which their steps' urgency follows."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from mfsl.compiler.network.schedule import Schedule
from mfsl.compiler.network.work import NONE, Work
from mfsl.runtime.network.start.dispatch import dispatch
from mfsl.runtime.network.start.in_turn import in_turn
from mfsl.runtime.network.start.insertion import insert_jobs
from mfsl.runtime.network.start.queues import Queues

_BOTTLENECK_POWER = 4
"""A job's size counts its time on a machine by that machine's share of the highest load, to this power."""
_CAUTION, _LONGEST_WAIT = 1.3, 3
"""A job waits if those behind it stay on time on a line so many times slower, and for so many spans at the most."""
_BUSIEST = 8
"""So many machines and crews have queues."""
_WAY = 2
"""Beside those queues, a job is under way for so many times its length."""
_PUSH = 0.5
"""A job that misses its deadline aims earlier by this share of its miss. With more, jobs only trade places."""


class Rules:
    """For the routes and places of `chosen`. A job is begun at most `lead` before it must be."""

    def __init__(self, work: Work, chosen: Schedule) -> None:
        self.work, self.chosen = work, chosen
        self.firsts = [next(i for i in work.firsts(job) if chosen.option[i] != NONE) for job in range(len(work.jobs))]
        self.stretch = len(work.machines) / sum(machine.hours.open_share for machine in work.machines)
        self.lengths = [work.tasks[first].tail * self.stretch for first in self.firsts]
        latest = max(date for job in work.jobs for date in (job.release, job.due, job.deadline) if date < math.inf)
        self.some_day = max(latest, 0.0) + 2 * sum(self.lengths) + 1.0
        self.due = [min(job.due, job.deadline, self.some_day) for job in work.jobs]

    def by_slack(self, lead: float = math.inf) -> Schedule:
        """The plain rule: least slack first."""
        return self._by_dates(self.due, lead)

    def by_due_date(self) -> Schedule:
        """A planner's rule: a free line takes the job that is due first, to the place that would finish it first."""
        dates = self.passed_back(self.due)
        urgency = [dates[task.job] for task in self.work.tasks]
        return dispatch(self.work, self.chosen, urgency, [0.0] * len(dates), roams=True)

    def in_turn(self) -> Schedule:
        """The same rule, for whole jobs."""
        return in_turn(self.work, self.chosen, self.due)

    def by_deadlines(self) -> Iterator[Schedule]:
        """By least slack to the deadlines alone; and then again and again, with the jobs that missed put forward.

        Jobs on which no deadline depends take the time that is left, by their due dates.
        """
        work = self.work
        dates = [job.deadline for job in work.jobs]
        while True:
            passed = self.passed_back(dates)
            latest = [min(date, self.some_day + due) for date, due in zip(passed, self.due, strict=True)]
            urgency = [latest[task.job] - task.tail * self.stretch for task in work.tasks]
            schedule = dispatch(work, self.chosen, urgency, [0.0] * len(dates), roams=True)
            yield schedule
            for job, overrun in schedule.missed_deadlines(work).items():
                dates[job] -= _PUSH * overrun

    def passed_back(self, dates: list[float]) -> list[float]:
        """A job must be complete when one that waits for it must begin."""
        passed = list(dates)
        for job in reversed(range(len(passed))):
            for awaited in self.work.awaited_jobs(job):
                passed[awaited] = min(passed[awaited], passed[job] - self.lengths[job])
        return passed

    def by_worth(self, lead: float) -> Schedule:
        """For overloaded factories: like `by_slack`, but a job that is cheap to delay for its size goes later."""
        return self._by_dates(self._dates_by_worth(lead), lead)

    def job_by_job(self, lead: float, stop: Callable[[], bool]) -> Schedule | None:
        """In the order of `by_worth`. None if it had to stop."""
        return self._inserted(self._dates_by_worth(lead), stop)

    def by_queues(
        self, lead: float, slowdown: float, enough: Callable[[], bool], stop: Callable[[], bool]
    ) -> Schedule | None:
        """Job by job, with that order improved for machines that take `slowdown` times as long as their steps do.

        It is improved until there is `enough` of that. None if it had to `stop`.
        """
        jobs, lengths = self.work.jobs, np.array(self.lengths)
        columns = {used: column for column, used in enumerate(np.argsort(self._loads)[-_BUSIEST:].tolist())}
        times = np.zeros((len(jobs), len(columns)))
        for job, used, time in self._uses:
            if used in columns:
                times[job, columns[used]] += slowdown * time
        deadlines, rates = np.array([job.deadline for job in jobs]), np.array(self._rates())
        rates[deadlines < math.inf] = rates.max()
        queues = Queues(times, np.array(self.due) - _WAY * lengths, rates)
        order = queues.improved(np.array(self._in_order(self._dates_by_worth(lead))), enough)
        queued = np.zeros(len(jobs))
        queued[order] = times[order].cumsum(axis=0).max(axis=1)
        return self._inserted(np.minimum(queued + lengths, deadlines).tolist(), stop)

    def _in_order(self, dates: list[float]) -> list[int]:
        """Parts go with their assemblies."""
        return sorted((index for index, job in enumerate(self.work.jobs) if job.into == NONE), key=dates.__getitem__)

    def _inserted(self, dates: list[float], stop: Callable[[], bool]) -> Schedule | None:
        return insert_jobs(self.work, self.chosen, self._in_order(dates), dates, self.lengths, stop)

    def _rates(self) -> list[float]:
        return [job.tardiness + self.work.flow_weight for job in self.work.jobs]

    def _dates_by_worth(self, lead: float) -> list[float]:
        work, (span, sizes), rates = self.work, self._sizes(), self._rates()
        pace, time = span / sum(sizes), 0.0
        # On one imagined line: whenever it is free, it takes the job that is worth most among those nearly due.
        begins = [due - length - lead for due, length in zip(self.due, self.lengths, strict=True)]
        coming, ready = sorted(range(len(begins)), key=lambda job: -begins[job]), list[tuple[float, int]]()
        dates, order = list(self.due), []
        while coming or ready:
            while coming and (not ready or begins[coming[-1]] <= time):
                job = coming.pop()
                heapq.heappush(ready, (-rates[job] / sizes[job], job))
            job = heapq.heappop(ready)[1]
            dates[job], time = min(time + self.lengths[job], work.jobs[job].deadline), time + pace * sizes[job]
            order.append(job)
        latest, may_wait = _LONGEST_WAIT * span, work.has_holding and not (work.flow_weight or work.makespan_weight)
        for job in reversed(order):  # where the line has time to spare, a job waits, which saves holding
            latest = min(latest - _CAUTION * pace * sizes[job], self.due[job] - self.lengths[job])
            if may_wait and self.due[job] < self.some_day:
                dates[job] = max(dates[job], latest + self.lengths[job])
        return dates

    @cached_property
    def _uses(self) -> list[tuple[int, int, float]]:
        """Each with its job or that one's assembly, its machine or crew, and its share of that one's time."""
        work, machines, uses = self.work, len(self.work.machines), []
        wholes = list(range(len(work.jobs)))
        for index, job in reversed(list(enumerate(work.jobs))):
            wholes[index] = index if job.into == NONE else wholes[job.into]
        for option in (work.options[o] for o in self.chosen.option if o != NONE and work.options[o].machine != NONE):
            whole, machine = wholes[work.tasks[option.task].job], work.machines[option.machine]
            time = option.time / machine.hours.open_share
            uses.append((whole, option.machine, time / len(machine.lines)))
            uses += [(whole, machines + crew, time * units / len(work.crews[crew])) for crew, units in option.needs]
        return uses

    @cached_property
    def _loads(self) -> list[float]:
        loads = [0.0] * (len(self.work.machines) + len(self.work.crews))
        for _, used, time in self._uses:
            loads[used] += time
        return loads

    def _sizes(self) -> tuple[float, list[float]]:
        """How long the busiest machine or crew takes, and how much each job has to do with that."""
        span = max(self._loads) or 1.0
        sizes = [1e-12 * span] * len(self.work.jobs)
        for job, used, time in self._uses:
            sizes[job] += time * (self._loads[used] / span) ** _BOTTLENECK_POWER
        return span, sizes

    def _by_dates(self, dates: list[float], lead: float) -> Schedule:
        work, dates = self.work, list(dates)
        for job in reversed(range(len(dates))):  # a job is due when one that waits for it must begin
            for arrival in work.tasks[self.firsts[job]].awaited:
                awaited, begins = work.tasks[arrival].job, dates[job] - self.lengths[job]
                is_only_a_part = work.jobs[awaited].into == job and self.due[awaited] == self.some_day
                dates[awaited] = begins if is_only_a_part else min(dates[awaited], begins)
        urgency = [dates[task.job] - task.tail * self.stretch for task in work.tasks]
        has_date = [date < self.some_day / 2 or job.due < math.inf for job, date in zip(work.jobs, dates, strict=True)]
        releases = [urgency[first] - lead if dated else 0.0 for first, dated in zip(self.firsts, has_date, strict=True)]
        return dispatch(work, self.chosen, urgency, releases)
