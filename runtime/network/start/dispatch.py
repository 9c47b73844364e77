"""Times a schedule by a dispatch rule: whenever a line is free, it takes the most urgent step that waits."""

from __future__ import annotations

import heapq
from collections.abc import Sequence

from mfsl.compiler.network.schedule import Schedule
from mfsl.compiler.network.work import NONE, Work
from mfsl.runtime.network.timing.earliest import Floor

_ARRIVAL, _LINE_FREE = 0, 1
_RIVALS = 20
_SETUP_AVERSION = 4.0
"""Among so many of the most urgent steps, a unit of changeover time weighs as much as this much urgency."""


def dispatch(work: Work, chosen: Schedule, urgency: Sequence[float], releases: Sequence[float]) -> Schedule:
    """Run the options of `chosen`, lowest `urgency` first, with no job begun before its entry in `releases`."""
    return _Dispatcher(work, chosen.copy(), urgency, releases).run()


class _Dispatcher:
    def __init__(self, work: Work, schedule: Schedule, urgency: Sequence[float], releases: Sequence[float]) -> None:
        self.work, self.schedule, self.urgency, self.floor = work, schedule, urgency, Floor(work)
        self.events = [
            (line.free_from, _LINE_FREE, index, number)
            for index, machine in enumerate(work.machines)
            for number, line in enumerate(machine.lines)
        ]
        heapq.heapify(self.events)
        self.queues: list[list[tuple[float, int]]] = [[] for _ in work.machines]
        self.idle: list[list[int]] = [[] for _ in work.machines]
        self.turn = 0
        self.ready: dict[int, float] = {}
        self.unfinished: dict[int, int] = {}
        for job, release in enumerate(releases):
            first = next(i for i in work.firsts(job) if schedule.option[i] != NONE)
            self.ready[first] = 0.0 if work.tasks[first].pinned else release
            self.unfinished[first] = len(schedule.waits_for(work, first, {}))
            if not self.unfinished[first]:
                self._arrive(first, self.ready[first])

    def _arrive(self, i: int, time: float) -> None:
        option = self.work.options[self.schedule.option[i]]
        heapq.heappush(self.events, (max(time, option.earliest), _ARRIVAL, option.machine, i))

    def run(self) -> Schedule:
        events = self.events
        while events:
            time, event, machine, subject = heapq.heappop(events)
            if machine == NONE:
                self._begin(subject, 0, time)
                continue
            if event == _ARRIVAL:
                heapq.heappush(self.queues[machine], (self.urgency[subject], subject))
            else:
                self.idle[machine].append(subject)
            if event == _ARRIVAL and events and events[0][:3] == (time, _ARRIVAL, machine):
                continue  # let all that arrive together compete
            while self.queues[machine] and self.idle[machine]:
                line = self.idle[machine].pop()
                end = self._begin(self._next_for(machine, line), line, time)
                heapq.heappush(events, (end, _LINE_FREE, machine, line))
        return self.schedule

    def _next_for(self, index: int, line: int) -> int:
        machine, queue = self.work.machines[index], self.queues[index]
        if not machine.changeovers:
            return heapq.heappop(queue)[1]
        family, options = self.floor.lines[index][line].family, self.work.options
        rivals = [heapq.heappop(queue) for _ in range(min(_RIVALS, len(queue)))]
        setups = [machine.changeover(family, options[self.schedule.option[i]].family)[0] for _, i in rivals]
        best = min(range(len(rivals)), key=lambda n: rivals[n][0] + _SETUP_AVERSION * setups[n])
        for rival in rivals[:best] + rivals[best + 1 :]:
            heapq.heappush(queue, rival)
        return rivals[best][1]

    def _begin(self, i: int, line: int, ready: float) -> float:
        work, schedule = self.work, self.schedule
        schedule.start[i], end = self.floor.take(work.options[schedule.option[i]], line, ready)
        schedule.line[i], schedule.turn[i], self.turn = line, self.turn, self.turn + 1
        if not work.tasks[i].last:
            self._arrive(work.tasks[i].successor, end + schedule.leg(work, i).travel)
        for first in work.waiting.get(i, ()):
            if first in self.ready:
                self.ready[first], self.unfinished[first] = max(self.ready[first], end), self.unfinished[first] - 1
                if not self.unfinished[first]:
                    self._arrive(first, self.ready[first])
        return end
