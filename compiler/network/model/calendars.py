"""The part of the network MIP that keeps steps within open hours, and out of down time."""

from __future__ import annotations

import math

from mfsl.compiler.modelling import Expression
from mfsl.compiler.network.hours import SLIVER, Hours
from mfsl.compiler.network.model.frame import Frame, Section
from mfsl.compiler.network.model.moments import Moment
from mfsl.compiler.network.work import NONE, TOLERANCE
from mfsl.compiler.shop import Range


class Calendars(Section):
    def __init__(self, frame: Frame) -> None:
        super().__init__(frame)
        self._usable_before: dict[int, Expression] = {}

        options = [option for i in self.times.starts for option in self.choices.options(i)]
        for option in options:
            if self.work.options[option].machine != NONE and not self._hours(option).always:
                open_before = self._work_while_open(option)
                down_before = self._avoid_down_time(option)
                self._usable_before[option] = open_before - down_before

    def usable_before(self, option: int) -> Expression:
        """The time from 0 to the start of a task at this option in which its machine could change over."""
        if option in self._usable_before:
            return self._usable_before[option]
        held_start = self.base.start[self.work.options[option].task]
        return self._hours(option).usable.between(0.0, held_start)

    def _hours(self, option: int) -> Hours:
        return self.work.machines[self.work.options[option].machine].hours

    def _work_while_open(self, index: int) -> Expression:
        """A step starts while its place is open, and ends when its time is worked. Returns the open time before it."""
        times = self.times
        option = self.work.options[index]
        i = option.task
        if not self._hours(index).has_calendar:
            return times.start(i)

        is_guessed = self.guess.option[i] == index
        start = self._moment(index, "start", self.guess.start[i] if is_guessed else None)
        starts_within = times.earliest_start(i), times.latest_start(i)
        if not option.pauses:
            return start.keep_open(times.start(i), starts_within, extent=option.time)

        first, last = self._slivers(index)
        end = self._moment(index, "end", self.guess.end(self.work, i) - last if is_guessed else None)
        ends_within = times.earliest_end(i) - last, times.latest_end(i)
        open_before_start = start.keep_open(times.start(i), starts_within, extent=first)
        last_part = last * self.choices.uses(index) if last else 0
        open_before_end = end.keep_open(times.end(i) - last_part, ends_within, extent=last) + last_part

        worked = open_before_end - open_before_start
        self.model.require("works_its_time", self.names.option(index), worked == option.time * self.choices.uses(index))
        return open_before_start

    def _slivers(self, index: int) -> tuple[float, float]:
        """The least work in a step's first stretch, and in its last.

        With none it could start as its place closes, or end as it opens. Only a maximum wait would gain by that.
        """
        option = self.work.options[index]
        task = self.work.tasks[option.task]
        sliver = min(SLIVER, option.time / 2)
        is_tied = any(link.is_tied for link in self.work.links.into[option.task])
        is_hurried = is_tied or task.earliest < task.latest < math.inf
        return sliver if is_hurried else 0.0, sliver if option.max_wait < math.inf else 0.0

    def _moment(self, option: int, which: str, guess: float | None) -> Moment:
        key = f"{self.names.option(option)}_{which}"
        return Moment(self.model, key, self._hours(option).open, self.choices.uses(option), guess)

    def _avoid_down_time(self, option: int) -> Expression:
        """A task ends before a stop, or starts after it. Returns the open time that stops have taken before it."""
        i = self.work.options[option].task
        hours = self._hours(option)
        name = self.names.option(option)
        earliest_start = self.times.earliest_start(i)
        latest_end = self.times.latest_end(i)

        lost: Expression = 0.0
        for number, (low, high) in enumerate(hours.down, 1):
            length = max(0.0, hours.open.between(max(0.0, low), high))
            if earliest_start >= high:
                lost += length * self.choices.uses(option)
            elif latest_end > low:
                lost += length * self._avoid_stop(option, (low, high), f"{name}_{number}")
        return lost

    def _avoid_stop(self, option: int, stop: Range, key: str) -> Expression:
        """For a stop that the task could run into. Returns 1 if the task comes after it."""
        times = self.times
        i = self.work.options[option].task
        low, high = stop

        after: Expression = 0
        if times.latest_start(i) >= high - TOLERANCE:
            is_guessed = self.guess.option[i] == option and self.guess.start[i] >= high - TOLERANCE
            after = self.model.binary("after_stop", key, start=is_guessed)
            earliest = times.earliest_start(i)
            self.model.require("starts_after_stop", key, times.start(i) >= earliest + (high - earliest) * after)

        big_m = times.latest_end(i) - low
        after_or_elsewhere = after + 1 - self.choices.uses(option)
        self.model.require("ends_before_stop", key, times.end(i) <= low + big_m * after_or_elsewhere)
        return after
