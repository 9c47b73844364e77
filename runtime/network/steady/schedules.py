"""Makes a schedule keep what a steady plan must, and tells whether it does."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

from mfsl.compiler.network.schedule import Schedule
from mfsl.compiler.network.steady import Steady
from mfsl.compiler.network.work import NONE, TOLERANCE, Work
from mfsl.runtime.network.start.counts import within_counts
from mfsl.runtime.network.timing.earliest import earliest


def steadied(work: Work, schedule: Schedule) -> Schedule:
    """With the steady tasks and loads put back as planned, and the others fitted in by their times in `schedule`."""
    if not work.steady:
        return schedule
    ordered = within_counts(work, in_steady_order(work, work.steady, schedule))
    return earliest(work, ordered) or ordered


def in_steady_order(work: Work, steady: Steady, schedule: Schedule) -> Schedule:
    """Its times only give an order, in which the frozen tasks come first."""
    found, loads = schedule.copy(), steady.loads()
    for i, task in steady.tasks.items():
        found.start[i], found.line[i] = task.planned, task.line
    if frozen := {i for i, task in steady.tasks.items() if task.is_frozen}:
        later = 1.0 + max(found.start[i] for i in frozen) - min(found.start)
        found = found.at([start if i in frozen else start + later for i, start in enumerate(found.start)])
    for company in (company for company in schedule.shipments(work).values() if loads.intersection(company)):
        for i in company:
            found.leader[i] = i
            found.kind[i] = work.cheapest(found.leg(work, i).lane, work.options[found.option[i]].volume)
    for kept in steady.shipments:
        for i in kept.tasks:
            found.leader[i], found.kind[i] = kept.tasks[0], kept.kind
    return found


def with_latest_ends(work: Work, steady: Steady, schedule: Schedule) -> Work:
    """Frozen tasks end no later than in `schedule`, a steadied one."""
    tasks = {
        i: task._replace(latest_end=schedule.end(work, i)) if task.is_frozen else task
        for i, task in steady.tasks.items()
    }
    return replace(work, steady=steady._replace(tasks=tasks))


def is_steady(work: Work, steady: Steady, schedule: Schedule) -> bool:
    frozen_until: dict[tuple[int, int], float] = defaultdict(lambda: -float("inf"))
    for i, task in steady.tasks.items():
        is_early = task.before != NONE and schedule.start[i] < schedule.end(work, task.before) - TOLERANCE
        if schedule.line[i] != task.line or is_early or schedule.end(work, i) > task.latest_end + TOLERANCE:
            return False
        if task.is_frozen:
            frozen_until[work.options[schedule.option[i]].machine, task.line] = schedule.end(work, i)
    for i in (i for i in schedule.active() if frozen_until and i not in steady.tasks):
        if schedule.start[i] < frozen_until[work.options[schedule.option[i]].machine, schedule.line[i]] - TOLERANCE:
            return False
    leaders = [schedule.leader[company[0]] for _, company in steady.shipments]
    return len(set(leaders)) == len(leaders) and all(
        schedule.kind[leader] == kind and all(schedule.leader[i] == leader for i in company)
        for leader, (kind, company) in zip(leaders, steady.shipments, strict=True)
    )


def leaves_no_choice(work: Work, steady: Steady) -> bool:
    """Whether every place, order and shipment is kept, but for the turns that steps take with crews."""
    steps = sum(task.on_a_line for task in work.tasks)
    is_all_kept = len(steady.tasks) == steps and len(steady.loads()) == len(work.loads)
    return is_all_kept and not (work.has_choices or work.has_alternatives)
