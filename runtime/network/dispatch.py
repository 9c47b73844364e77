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
        events.append(
            (max(tasks[first].earliest, release * (not tasks[first].pinned)), _ARRIVAL, tasks[first].factory, first)
        )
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
    return _by_dates(work, _quickest(work), _due_dates(work), lead)


def by_worth(work: Work, lead: float) -> Schedule:
    """For overloaded factories: like `by_slack`, but a job that is cheap to delay for its size gets a later date."""
    tasks, options, due = work.tasks, _quickest(work), _due_dates(work)
    load = [0.0] * len(work.free_from)
    steps = [[tasks[i] for i in work.options[option].tasks if not tasks[i].pinned] for option in options]
    for task in (task for route in steps for task in route):
        load[task.factory] += task.time / len(work.free_from[task.factory])
    span = max(load) or 1.0
    sizes = [sum(task.time * (load[task.factory] / span) ** 4 for task in route) + 1e-12 * span for route in steps]
    rates = [job.tardiness * (job.due is not None) + work.problem.flow_weight for job in work.jobs]
    pace, time = span / sum(sizes), min(min(lines) for lines in work.free_from)
    # On one imagined line: whenever it is free, it takes the job that is worth most among those nearly due.
    begins = [due[job] - tasks[work.options[option].first].tail - lead for job, option in enumerate(options)]
    coming, ready = sorted(range(len(due)), key=lambda job: -begins[job]), list[tuple[float, int]]()
    dates = list(due)
    while coming or ready:
        while coming and (not ready or begins[coming[-1]] <= time):
            job = coming.pop()
            heapq.heappush(ready, (-rates[job] / sizes[job], job))
        job = heapq.heappop(ready)[1]
        dates[job], time = time + tasks[work.options[options[job]].first].tail, time + pace * sizes[job]
    return _by_dates(work, options, dates, lead)


def _quickest(work: Work) -> list[int]:
    return [min(indices, key=lambda o: work.tasks[work.options[o].first].tail) for indices in work.job_options]


def _due_dates(work: Work) -> list[float]:
    return [job.due if job.due is not None and job.tardiness else work.horizon for job in work.jobs]


def _by_dates(work: Work, options: list[int], dates: list[float], lead: float) -> Schedule:
    urgency = [dates[task.job] - task.tail for task in work.tasks]
    firsts = [work.options[option].first for option in options]
    releases = [0.0 if date == work.horizon else urgency[i] - lead for i, date in zip(firsts, dates, strict=True)]
    return dispatch(work, options, urgency, releases)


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
