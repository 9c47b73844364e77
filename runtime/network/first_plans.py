"""The plans that every search has before it begins. They need no compiled kernel."""

from __future__ import annotations

from collections.abc import Callable
from itertools import islice

from mfsl.compiler.network.schedule import Schedule
from mfsl.compiler.network.work import Work
from mfsl.runtime.network import remits
from mfsl.runtime.network.parameters import STARTS
from mfsl.runtime.network.scales import Scales
from mfsl.runtime.network.start.choices import Chooser
from mfsl.runtime.network.start.counts import within_counts
from mfsl.runtime.network.start.rules import Rules
from mfsl.runtime.network.steady.schedules import steadied


class FirstPlans:
    """`best` overruns its limits in time by the least; then the batches' counts; and then it costs the least.

    `by_worth` is made at once. It stays a start for annealing, whose timing may well make it the better one.
    """

    def __init__(self, work: Work, scales: Scales) -> None:
        self.work = work
        self.lead = scales.time * (STARTS.first_lead + len(work.jobs) / STARTS.jobs_a_lead)
        self.rules = Rules(work, within_counts(work, Chooser(work, scales).schedule()))
        self.best = self.by_worth = steadied(work, self.rules.by_worth(self.lead))
        self._least = self._worth(self.best)

    def _worth(self, schedule: Schedule) -> tuple[float, float, float]:
        missed = schedule.overrun(self.work)
        return missed, schedule.excess_trips(self.work), schedule.cost(self.work)

    def _consider(self, schedule: Schedule) -> None:
        schedule = steadied(self.work, schedule)
        worth = self._worth(schedule)
        if worth < self._least:
            self.best = schedule
            self._least = worth

    @property
    def is_in_time(self) -> bool:
        missed, _, _ = self._least
        return not missed

    def try_planners_rules(self, stop: Callable[[], bool]) -> None:
        for rule in (self.rules.in_turn, self.rules.by_due_date):
            if not stop():
                self._consider(rule())

    @property
    def needs_insertion(self) -> bool:
        """Whether the dispatch rule breaks a pin or a maximum wait. No other such rule heeds them either."""
        return bool(self.by_worth.late_starts(self.work) or self.by_worth.long_waits(self.work))

    def try_insertion(self, stop: Callable[[], bool]) -> None:
        if remits.INSERTION.covers(self.work) and (inserted := self.rules.job_by_job(self.lead, stop)):
            self._consider(inserted)

    def try_for_deadlines(self, stop: Callable[[], bool]) -> None:
        """Until a plan keeps them. Insertion goes first, since it heeds the costs too, unless it has been tried."""
        if not self.needs_insertion:
            self.try_insertion(stop)
        tries = islice(self.rules.by_deadlines(), STARTS.deadline_tries if self.work.has_deadlines else 0)
        while not (self.is_in_time or stop()) and (schedule := next(tries, None)):
            self._consider(schedule)
