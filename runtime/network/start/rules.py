"""The dispatch rules: each gives the jobs dates, from which their steps' urgency follows."""

from __future__ import annotations

import heapq
import math

from mfsl.compiler.network.schedule import Schedule
from mfsl.compiler.network.work import NONE, Work
from mfsl.runtime.network.start.dispatch import dispatch
from mfsl.runtime.network.start.insertion import insert_jobs

_BOTTLENECK_POWER = 4
"""A job's size counts its time on a machine by that machine's share of the highest load, to this power."""
_ATTEMPTS = 4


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

    def by_worth(self, lead: float) -> Schedule:
        """For overloaded factories: like `by_slack`, but a job that is cheap to delay for its size goes later."""
        return self._by_dates(self._dates_by_worth(lead), lead)

    def job_by_job(self, lead: float) -> Schedule:
        """In the order of `by_worth`. Jobs that miss their deadlines go before all others in the next try."""
        jobs, dates = self.work.jobs, self._dates_by_worth(lead)
        order = sorted((job for job in range(len(jobs)) if jobs[job].into == NONE), key=dates.__getitem__)
        urgent: set[int] = set()
        for attempt in range(_ATTEMPTS):
            if attempt == _ATTEMPTS - 1:
                urgent = {index for index, job in enumerate(jobs) if job.deadline < math.inf}
            first = sorted(urgent, key=lambda job: jobs[job].deadline)
            schedule = insert_jobs(self.work, self.chosen, first, order)
            if not (missed := schedule.missed_deadlines(self.work)):
                break
            urgent.update(missed)
        return schedule

    def _dates_by_worth(self, lead: float) -> list[float]:
        work, (span, sizes) = self.work, self._sizes()
        rates = [job.tardiness + work.flow_weight for job in work.jobs]
        pace, time = span / sum(sizes), 0.0
        # On one imagined line: whenever it is free, it takes the job that is worth most among those nearly due.
        begins = [due - length - lead for due, length in zip(self.due, self.lengths, strict=True)]
        coming, ready = sorted(range(len(begins)), key=lambda job: -begins[job]), list[tuple[float, int]]()
        dates = list(self.due)
        while coming or ready:
            while coming and (not ready or begins[coming[-1]] <= time):
                job = coming.pop()
                heapq.heappush(ready, (-rates[job] / sizes[job], job))
            job = heapq.heappop(ready)[1]
            dates[job], time = min(time + self.lengths[job], work.jobs[job].deadline), time + pace * sizes[job]
        return dates

    def _sizes(self) -> tuple[float, list[float]]:
        """How long the busiest machine or crew takes, and how much each job has to do with that."""
        work, machines = self.work, len(self.work.machines)
        uses = []  # each with its job, its machine or crew, and its share of that one's time
        for option in (work.options[o] for o in self.chosen.option if o != NONE and work.options[o].machine != NONE):
            job, machine = work.tasks[option.task].job, work.machines[option.machine]
            time = option.time / machine.hours.open_share
            uses.append((job, option.machine, time / len(machine.lines)))
            uses += [(job, machines + crew, time * units / len(work.crews[crew])) for crew, units in option.needs]
        loads = [0.0] * (machines + len(work.crews))
        for _, used, time in uses:
            loads[used] += time
        span = max(loads) or 1.0
        sizes = [1e-12 * span] * len(work.jobs)
        for job, used, time in uses:
            sizes[job if work.jobs[job].into == NONE else work.jobs[job].into] += (
                time * (loads[used] / span) ** _BOTTLENECK_POWER
            )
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
