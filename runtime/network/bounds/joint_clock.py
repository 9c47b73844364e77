"""A clock on which the lines of several machines are one line that never stops."""

from __future__ import annotations

from mfsl.compiler.network.machines import Machine

_HALVINGS = 60
"""Enough to reach the last digit of a time."""
_JUST_UNDER = 1 - 1e-13
"""Work that ends at a closing must not be rounded past it, to the next opening."""
_SURELY_UNDER = 1 - 1e-12
"""Likewise for a sum over different lines, which has more rounding in it."""


class JointClock:
    """Counts the time that the lines of some machines can work, all together, from when each is free.

    It `is_uniform` if all have the same hours and are free from the same time.
    """

    def __init__(self, machines: list[Machine]) -> None:
        self.lines = [(machine.hours, line.free_from) for machine in machines for line in machine.lines]
        self.is_uniform = len(set(self.lines)) == 1

    def worked(self, time: float) -> float:
        """Up to this time."""
        if not self.is_uniform:
            return sum(max(0.0, hours.usable.between(free, time)) for hours, free in self.lines)

        hours, free = self.lines[0]
        by_each = time - free if hours.always else hours.usable.between(free, time)
        return len(self.lines) * max(0.0, by_each)

    def when(self, worked: float) -> float:
        """A time before which less has been worked."""
        hours, free = self.lines[0]
        if self.is_uniform:
            return hours.changed_over(free, worked / len(self.lines) * _JUST_UNDER)

        low = min(free for _, free in self.lines)
        high = hours.changed_over(free, worked)  # by then one line alone has done it all
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            if self.worked(middle) < worked * _SURELY_UNDER:
                low = middle
            else:
                high = middle
        return low
