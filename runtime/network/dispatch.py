"""Start plans from a dispatch rule: whenever a line is free, it takes the most urgent step that waits."""

from __future__ import annotations

import heapq
import math
from collections import defaultdict
from collections.abc import Sequence

from mfsl.compiler.network.schedule import Schedule, blank
from mfsl.compiler.network.tasks import NONE, Work

_ARRIVAL, _LINE_FREE = 0, 1


def dispatch(work: Work, options: Sequence[int], urgency: Sequence[float], releases: Sequence[float]) -> Schedule:
    """Run the routes `options`, lowest `urgency` first, with no job begun before its entry in `releases`.

    Every load travels alone in its cheapest batch, whatever the counts.
    """
    tasks, schedule = work.tasks, blank(work)
    events = [(time, _LINE_FREE, f, line) for f, lines in enumerate(work.free_from) for line, time in enumerate(lines)]
    for option, release in zip(options, releases, strict=True):
        first = work.options[option].first
        events.append((max(tasks[first].earliest, release * (not tasks[first].pinned)), _ARRIVAL, tasks[first].factory, first))
    heapq.heapify(events)
    waiting: list[list[tuple[float, int]]] = [[] for _ in work.free_from]
    idle: list[list[int]] = [[] for _ in work.free_from]

    def begin(i: int, start: float) -> None:
        task = tasks[i]
        schedule.active[i], schedule.start[i] = True, start
        if task.lane != NONE:
            schedule.kind[i] = work.cheapest(task.lane, task.volume)
        if not task.last:
            heapq.heappush(events, (start + task.time + task.travel, _ARRIVAL, tasks[i + 1].factory, i + 1))

    while events:
        time, event, factory, subject = heapq.heappop(events)
        if factory == NONE:
            begin(subject, time)
            continue
        if event == _ARRIVAL:
            heapq.heappush(waiting[factory], (urgency[subject], subject))
        else:
            idle[factory].append(subject)
        if event == _ARRIVAL and events and events[0][:3] == (time, _ARRIVAL, factory):
            continue  # let all that arrive together compete
        while waiting[factory] and idle[factory]:
            i, line = heapq.heappop(waiting[factory])[1], idle[factory].pop()
            start = work.clear_of_stops(tasks[i], time)
            begin(i, start)
            schedule.line[i] = line
            heapq.heappush(events, (start + tasks[i].time, _LINE_FREE, factory, line))
    return schedule


def by_slack(work: Work, lead: float = math.inf) -> Schedule:
    """The plain rule: least slack first, on each job's quickest route, begun at most `lead` before it must be."""
    tasks = work.tasks
    options = [min(indices, key=lambda o: tasks[work.options[o].first].tail) for indices in work.job_options]
    due = [job.due if job.due is not None and job.tardiness else work.horizon for job in work.jobs]
    urgency = [due[task.job] - task.tail for task in tasks]
    firsts = [work.options[option].first for option in options]
    return dispatch(work, options, urgency, [0.0 if due[tasks[i].job] == work.horizon else urgency[i] - lead for i in firsts])


def in_order(work: Work, schedule: Schedule) -> Schedule:
    """The same orders and shipments with every step as early as it can be."""
    tasks, start, loads = work.tasks, list(schedule.start), schedule.shipments(work)
    free = [list(lines) for lines in work.free_from]
    for i in sorted(schedule.by_time(work), key=lambda i: not tasks[i].pinned):
        task, time = tasks[i], tasks[i].earliest
        if not task.first:
            aboard = loads.get(schedule.leader[i - 1], [i - 1])
            time = max(time, *(start[load] + tasks[load].time + tasks[load].travel for load in aboard))
        if not task.pinned:
            time = work.clear_of_stops(task, max(time, free[task.factory][schedule.line[i]]))
            free[task.factory][schedule.line[i]] = time + task.time
        start[i] = time
    return schedule.at(start)


def in_full_batches(work: Work, schedule: Schedule, wave: int) -> Schedule:
    """The jobs of `schedule` in waves that move on step by step together, filling the largest unlimited batches."""
    tasks, packed = work.tasks, schedule.copy()
    order = schedule.by_time(work)
    rank = {job: n for n, job in enumerate(dict.fromkeys(tasks[i].job for i in order))}
    order.sort(key=lambda i: (rank[tasks[i].job] // wave, tasks[i].step, rank[tasks[i].job]))
    vehicles: dict[tuple[int, int, int], list[list[int]]] = defaultdict(list)
    for position, i in enumerate(order):
        task = tasks[i]
        packed.start[i], packed.leader[i] = position - task.time / 2, i
        if task.lane == NONE:
            continue
        found = vehicles[rank[task.job] // wave, task.step, task.lane]
        for loads in [] if task.last else found:
            kind = work.cheapest(task.lane, sum(tasks[load].volume for load in [*loads, i]))
            if kind != NONE and math.isinf(work.counts[kind]):
                break
        else:
            found.append(loads := [])
            kinds = work.kinds(task.lane, task.volume)
            kind = min(kinds, key=lambda k: (math.isfinite(work.counts[k]), work.fare(task.lane, k)))
        loads.append(i)
        for load in loads:
            packed.leader[load], packed.kind[load] = min(loads), kind
    return in_order(work, packed)
