"""The lines and the crews, as tasks take them one after the other."""

from __future__ import annotations

import math

from mfsl.compiler.network.problem import LineState
from mfsl.compiler.network.work import NONE, Option, Work


class Floor:
    def __init__(self, work: Work) -> None:
        self.work = work
        self.lines = [list(machine.lines) for machine in work.machines]
        self.crews = [list(crew) for crew in work.crews]

    def times(self, option: Option, line: int, ready: float) -> tuple[float, float]:
        """The start and the end of a task that runs next on this line, no sooner than `ready`."""
        if option.machine == NONE:
            return ready, ready
        machine = self.work.machines[option.machine]
        free_from, family = self.lines[option.machine][line]
        setup, _ = machine.changeover(family, option.family)

        ready = max(ready, machine.hours.changed_over(free_from, setup))
        for resource, count in option.needs:
            ready = max(ready, self.crews[resource][count - 1])
        return machine.hours.fit(ready, option.time, option.pauses)

    def soonest_end(self, option: Option, ready: float) -> tuple[float, int]:
        """With the line that gives it."""
        if option.machine == NONE:
            return ready, 0
        lines = self.lines[option.machine]
        free = [max(ready, line.free_from) for line in lines]
        best = math.inf, 0
        for line in sorted(range(len(lines)), key=free.__getitem__):
            if free[line] + option.time >= best[0]:
                break
            best = min(best, (self.times(option, line, ready)[1], line))
            if not self.work.machines[option.machine].changeovers:
                break
        return best

    def take(self, option: Option, line: int, ready: float) -> tuple[float, float]:
        """Run it, and return those times. It takes the units that have been free the longest."""
        start, end = self.times(option, line, ready)
        if option.machine != NONE:
            self.lines[option.machine][line] = LineState(end, option.family)
        for resource, count in option.needs:
            self.crews[resource] = sorted(self.crews[resource][count:] + [end] * count)
        return start, end
