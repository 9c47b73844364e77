"""Chooses each job's route, and a place for each of its steps."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection

from mfsl.compiler.network.legs import Leg
from mfsl.compiler.network.schedule import Schedule, blank
from mfsl.compiler.network.work import NONE, Option, Work
from mfsl.runtime.network.scales import Scales
from mfsl.runtime.network.start.counts import each_load_alone

_KEPT = 1e9
"""What a place gains for being one that the caller wants kept: more than any difference in time."""
_SCARCE = 1e6
"""What a leg loses for needing a counted batch."""
_SHARE_OF_A_FARE = 0.5


class Chooser:
    """Gives a job the quickest way through its options, where a machine is the slower the more it has been given."""

    def __init__(self, work: Work, scales: Scales, kept: Collection[int] = ()) -> None:
        self.work, self.scales, self.kept = work, scales, kept
        self.backlog = [0.0] * len(work.machines)
        self.last_family = [machine.lines[0].family for machine in work.machines]
        self.families = [{line.family for line in machine.lines} for machine in work.machines]

    def schedule(self, preference: Callable[[int], tuple[float, ...]] | None = None) -> Schedule:
        """With no times yet, and every load alone. Each job takes the route with the least `preference`."""
        work, schedule = self.work, blank(self.work)
        for job in reversed(work.jobs):  # an assembly first, as its parts go where it is
            site, routes = NONE, list(job.routes)
            if job.into != NONE:
                site = next(work.options[o].site for i in work.firsts(job.into) if (o := schedule.option[i]) != NONE)
                routes = [route for route in routes if self._can_end_at(route, site)]
            route = min(routes, key=preference or self.quickness) if routes[1:] else routes[0]
            for i, option in zip(work.routes[route].tasks, self.way(route, site), strict=True):
                schedule.option[i], schedule.start[i] = option, work.options[option].earliest
                if work.has_choices:
                    self._give(work.options[option])
        return each_load_alone(work, schedule)

    def quickness(self, route: int) -> tuple[float, ...]:
        """A route that needs fewer trips of counted batches goes before a quicker one."""
        work, tasks = self.work, self.work.routes[route].tasks
        options = ([work.options[option] for option in work.tasks[i].options] for i in tasks if work.has_counts)
        scarce = sum(all(self._is_scarce(option, leg) for option in found for leg in option.legs) for found in options)
        return scarce, work.tasks[tasks[0]].tail

    def _is_scarce(self, option: Option, leg: Leg) -> bool:
        return leg.lane != NONE and all(
            self.work.counts[k] < math.inf for k in self.work.kinds(leg.lane, option.volume)
        )

    def _can_end_at(self, route: int, site: int) -> bool:
        last = self.work.tasks[self.work.routes[route].tasks[-1]]
        return any(self.work.options[option].site == site for option in last.options)

    def way(self, route: int, site: int = NONE) -> list[int]:
        """An option for each task of the route, which ends at `site` if that is given."""
        work, tasks = self.work, [self.work.tasks[i] for i in self.work.routes[route].tasks]
        if tasks[-1].options.stop - tasks[0].options.start == len(tasks):
            return [task.options.start for task in tasks]
        best: dict[int, tuple[float, list[int]]] = {}
        for task in tasks:
            options = [work.options[index] for index in task.options]
            ways_in = [best.get(option.site, (0.0, [])) for option in options]
            ends = [
                so_far + (self._delay(option) - _KEPT * (index in self.kept))
                for index, option, (so_far, _) in zip(task.options, options, ways_in, strict=True)
            ]
            onward: dict[int, tuple[float, list[int]]] = {}
            for origin, leg in task.crossing.worth_trying(ends):
                time = ends[origin] + self._transfer(options[origin], leg)
                if leg.destination not in onward or time < onward[leg.destination][0]:
                    onward[leg.destination] = time, [*ways_in[origin][1], task.options[origin]]
            best = onward
        return (min(best.values()) if site == NONE else best[site])[1]

    def _delay(self, option: Option) -> float:
        if option.machine == NONE:
            return 0.0
        done = self.backlog[option.machine] + self._occupation(option)
        delay = done + option.time
        hours = self.work.machines[option.machine].hours
        if hours.down or hours.closed:
            ends = max(hours.after_stops(done), option.earliest)
            delay += hours.stopped(self.work.tasks[option.task].earliest, ends)
        return delay

    def _occupation(self, option: Option) -> float:
        """What a task adds to its machine's backlog, with a changeover if its family is new there."""
        machine, families = self.work.machines[option.machine], self.families[option.machine]
        time = option.time
        if machine.changeovers and option.family not in families:
            setup, cost = machine.changeover(self.last_family[option.machine], option.family)
            time += setup + cost / self.scales.rate
        return time / (len(machine.lines) * machine.hours.open_share)

    def _transfer(self, option: Option, leg: Leg) -> float:
        fare = 0.0 if leg.lane == NONE else self.work.fares[leg.lane][self.work.cheapest(leg.lane, option.volume)]
        scarcity = _SCARCE if self.work.has_counts and self._is_scarce(option, leg) else 0.0
        return leg.travel + (leg.toll + _SHARE_OF_A_FARE * fare) / self.scales.rate + scarcity

    def _give(self, option: Option) -> None:
        if option.machine != NONE:
            self.backlog[option.machine] += self._occupation(option)
            self.families[option.machine].add(option.family)
            self.last_family[option.machine] = option.family
