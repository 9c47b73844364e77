"""The part of the network MIP that keeps steps within open hours, and out of down time.

A moment is placed by a stretch and an offset in it. Where a window holds many stretches, those of one week and a whole
number of weeks stand for them all, so that the model does not grow with the horizon.
"""

from __future__ import annotations

import math
from bisect import bisect_right
from itertools import islice, takewhile

from mfsl.compiler.modelling import Expression, is_constant
from mfsl.compiler.network.hours import OpenTime
from mfsl.compiler.network.model.frame import Frame
from mfsl.compiler.network.work import NONE, TOLERANCE
from mfsl.compiler.shop import Range

_MOST_LISTED = 14
"""Up to this many stretches in a window are listed one by one."""


class Calendars:
    def __init__(self, frame: Frame) -> None:
        self.frame, self.model, self.work = frame, frame.model, frame.work
        self._usable: dict[int, Expression] = {}
        for option in (option for i in frame.starts for option in frame.options(i)):
            machine = self.work.options[option].machine
            if machine != NONE and not self.work.machines[machine].hours.always:
                self._usable[option] = self._work_while_open(option) - self._avoid_down_time(option)

    def usable_before(self, option: int) -> Expression:
        """The time from 0 to the start of a task at this option in which its machine could change over."""
        if option in self._usable:
            return self._usable[option]
        task, machine = self.work.options[option][:2]
        return self.work.machines[machine].hours.usable.between(0.0, self.frame.base.start[task])

    def _work_while_open(self, index: int) -> Expression:
        """A step starts while its place is open, and ends when its time is worked. Returns the open time before it."""
        frame, option = self.frame, self.work.options[index]
        i, key, uses, hours = (
            option.task,
            frame.option_label(index),
            frame.uses(index),
            self.work.machines[option.machine].hours,
        )
        if not hours.has_calendar:
            return frame.start(i)
        is_guessed = frame.guess.option[i] == index
        start = _Moment(frame, f"{key}_start", hours.open, uses, frame.guess.start[i] if is_guessed else None)
        if not option.pauses:
            return start.place(frame.start(i), frame.window(i), option.time)
        end = _Moment(frame, f"{key}_end", hours.open, uses, frame.guess.end(self.work, i) if is_guessed else None)
        before = start.place(frame.start(i), frame.window(i))
        after = end.place(frame.end(i), (frame.earliest_end(i), frame.latest_end(i)))
        self.model.require("works_its_time", key, after - before == option.time * uses)
        return before

    def _avoid_down_time(self, index: int) -> Expression:
        """A task ends before a stop, or starts after it. Returns the open time that stops have taken before it."""
        frame, model, option = self.frame, self.model, self.work.options[index]
        i, uses, hours = option.task, frame.uses(index), self.work.machines[option.machine].hours
        (earliest, latest), ends, lost = frame.window(i), frame.latest_end(i), 0.0
        for number, (low, high) in enumerate(hours.down, 1):
            key, length = f"{frame.option_label(index)}_{number}", max(0.0, hours.open.between(max(0.0, low), high))
            if earliest >= high:
                lost += length * uses
            elif ends > low:
                after: Expression = 0
                if latest >= high - TOLERANCE:
                    guessed = frame.guess.option[i] == index and frame.guess.start[i] >= high - TOLERANCE
                    after = model.binary("after_stop", key, start=guessed)
                    model.require("starts_after_stop", key, frame.start(i) >= earliest + (high - earliest) * after)
                model.require("ends_before_stop", key, frame.end(i) <= low + (ends - low) * (after + 1 - uses))
                lost += length * after
        return lost


class _Moment:
    """A moment in open time. All its variables are 0 unless `uses` is 1."""

    def __init__(self, frame: Frame, key: str, hours: OpenTime, uses: Expression, guess: float | None) -> None:
        self.model, self.key, self.hours, self.uses, self.guess = frame.model, key, hours, uses, guess

    def place(self, time: Expression, window: Range, extent: float = 0.0) -> Expression:
        """Keep `time`, and the `extent` after it, within one stretch. Returns the open time before it."""
        low, high = window
        reached = takewhile(lambda stretch: stretch[0] <= high + TOLERANCE, self.hours.stretches(low))
        listed = list(islice(reached, _MOST_LISTED + 1) if self.hours.week.stretches else reached)
        if len(listed) <= _MOST_LISTED or not self.hours.week.stretches:
            clipped = [(max(opens, low), min(closes, high + extent)) for opens, closes in listed]
            worked = [self.hours.between(0.0, opens) for opens, _ in clipped]
            position, open_before = self._in_one_of(clipped, worked, extent, self.guess)
        else:
            position, open_before = self._in_some_week(window, extent)
        if is_constant(self.uses):
            self.model.require("while_open", self.key, time == position)
        else:
            self.model.require("not_before_open", self.key, time >= position)
            self.model.require("not_after_open", self.key, time <= position + high * (1 - self.uses))
        return open_before

    def _in_one_of(
        self, stretches: list[Range], worked: list[float], extent: float, guess: float | None
    ) -> tuple[Expression, Expression]:
        """The moment and the open time before it, where `worked` has that for the opening of each stretch."""
        model, key = self.model, self.key
        guessed = NONE if guess is None else bisect_right([low for low, _ in stretches], guess + TOLERANCE) - 1
        offset = model.real(
            "offset", key, start=0.0 if guess is None or guessed == NONE else max(0.0, guess - stretches[guessed][0])
        )
        inside = {
            number: model.binary("in_stretch", f"{key}_{number + 1}", start=number == guessed)
            for number, (low, high) in enumerate(stretches)
            if low + extent <= high + TOLERANCE
        }
        room = sum(max(0.0, stretches[n][1] - stretches[n][0] - extent) * chosen for n, chosen in inside.items())
        model.require("one_stretch", key, sum(inside.values()) == self.uses)
        model.require("within_stretch", key, offset <= room)
        position = offset + sum(stretches[n][0] * chosen for n, chosen in inside.items())
        return position, offset + sum(worked[n] * chosen for n, chosen in inside.items())

    def _in_some_week(self, window: Range, extent: float) -> tuple[Expression, Expression]:
        model, key, week = self.model, self.key, self.hours.week
        first, last = (week.locate(time + TOLERANCE)[0] for time in window)
        guessed = 0 if self.guess is None else week.locate(self.guess + TOLERANCE)[0] - first
        weeks = model.whole("weeks", key, last - first, start=guessed)
        if not is_constant(self.uses):
            model.require("weeks_if_used", key, weeks <= (last - first) * self.uses)
        stretches = [(low + first * week.length, high + first * week.length) for low, high in week.stretches]
        worked = [week.worked(low) - self.hours.worked(0.0) for low, _ in stretches]
        guess = None if self.guess is None else self.guess - guessed * week.length
        position, open_before = self._in_one_of(stretches, worked, extent, guess)
        position, open_before = position + week.length * weeks, open_before + week.open_time * weeks
        return position, open_before - self._avoid_closed_dates(position, window, extent)

    def _avoid_closed_dates(self, position: Expression, window: Range, extent: float) -> Expression:
        """The moment is before or after each closed range. Returns the weekly hours that those before it take out."""
        model, lost = self.model, 0.0
        for number, (low, high) in enumerate(self.hours.closed, 1):
            key, length = f"{self.key}_{number}", self.hours.lost[number] - self.hours.lost[number - 1]
            if high <= window[0]:
                lost += length * self.uses
            elif low < window[1] + extent:
                guessed = (-math.inf if self.guess is None else self.guess) >= high - TOLERANCE
                after = model.binary("after_closed", key, start=guessed)
                limit = (low - extent) * self.uses + (window[1] + extent - low) * after
                model.require("before_closed_dates", key, position <= limit)
                model.require("after_closed_dates", key, position >= high * after)
                lost += length * after
        return lost
