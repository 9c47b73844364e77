"""When the machines open and close, as arrays for the priced grids."""

from __future__ import annotations

from itertools import takewhile
from typing import NamedTuple

import numpy as np

from mfsl.compiler.network.hours import Hours

_FAR = 1e9
"""The last open stretch runs on for at least this long, so that any step can end in it."""


class Edges(NamedTuple):
    """Each opening and closing from time 0, in turn, and the open time up to it."""

    times: np.ndarray
    worked: np.ndarray

    def worked_by(self, times: np.ndarray) -> np.ndarray:
        """The open time up to each of these."""
        return np.interp(times, self.times, self.worked)


def calendar_of(hours: Hours) -> Hours:
    """Without the down time, so that it is the same for all the machines that keep one calendar."""
    return Hours(week_length=hours.week_length, weekly=hours.weekly, closed=hours.closed, extra=hours.extra)


class Openings:
    """From `reach` on all counts as open, which only relaxes the problem. Each calendar is walked once."""

    def __init__(self, reach: float) -> None:
        self.reach = reach
        self._stretches: dict[Hours, np.ndarray] = {}

    def edges(self, hours: Hours, end: float) -> Edges:
        """For a grid with this `end`. From there on all counts as open too."""
        until = min(end, self.reach)
        stretches = self._walk(hours)
        stretches = stretches[stretches[:, 0] < until].clip(0.0, until)
        times = np.append(stretches.ravel(), [until, 2 * end + _FAR])

        lengths = times[1::2] - times[::2]
        before = np.append(0.0, lengths[:-1].cumsum())
        return Edges(times=times, worked=np.column_stack([before, before + lengths]).ravel())

    def _walk(self, hours: Hours) -> np.ndarray:
        calendar = calendar_of(hours)
        if calendar not in self._stretches:
            reached = takewhile(lambda stretch: stretch[0] < self.reach, hours.open.stretches(0.0))
            self._stretches[calendar] = np.array(list(reached)).reshape(-1, 2)
        return self._stretches[calendar]
