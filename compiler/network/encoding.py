"""A network's open work as NumPy record arrays, for the annealing kernels.

A record that owns rows of another array has their range as `first_x` and `end_x`.
"""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate, islice, pairwise
from typing import NamedTuple

import numpy as np

from mfsl.compiler.network.changeovers import OTHER, ChangeoverTable
from mfsl.compiler.network.hours import Hours
from mfsl.compiler.network.legs import Crossing
from mfsl.compiler.network.work import NONE, Work

NEVER = 1e300
_MOST_STRETCHES = 50_000
"""Of one machine."""
_REACH, _REACH_WEEKS = 4, 4
"""Calendars are written out for so many times a first plan's length, and so many weeks more."""
_STRETCHES, _STRETCHES_A_TASK = 10_000, 10
"""But only for so many stretches over all machines, and so many more for each task."""


def _record(reals: str, wholes: str = "", flags: str = "") -> np.dtype:
    kinds = (reals, "f8"), (wholes, "i4"), (flags, "?")
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


TASK = _record(
    "due tardiness deadline flow release latest_end",
    "job route previous successor first_option end_option first_awaited end_awaited first_waiting end_waiting "
    "first_hold assembly",
    "first last stand_in lineless ships_alone stays",
)
"""Only a last task has the five numbers of its job. The awaited and the waiting are in `links`.

`assembly` is the job that it is a part of, or NONE. It `stays` if nothing is gained by starting it later than it can.
"""
OPTION = _record(
    "time volume holding earliest", "machine site family row first_leg end_leg first_need end_need", "pauses"
)
"""`row` is its family's in the machine's table of changeovers."""
LEG = _record("travel toll", "destination lane")
NEED = _record("", "first_unit end_unit units")
ROUTE = _record("", "first last first_sibling siblings")
MACHINE = _record("", "first_line lines first_stretch end_stretch first_change rows", "has_neighbours")
"""Lines are numbered on from the tasks. It `has_neighbours` if its factory has other machines."""
LINE = _record("free_from", "family row")
STRETCH = _record("low high worked", "stops")
"""Usable time, with how much of it and how many stops of down time went before. The last one has no end."""
CHANGE = _record("time cost")
LANE = _record("", "first_load loads")
"""Its `loads` leave out those of wide crossings, and so there may be none."""
CARRIER = _record("capacity fare")
STEADY = _record("", "line before after shipment loads kind is_frozen")
"""What a task keeps: its line, between two steady tasks; and a steady shipment, of so many loads. Each may be NONE."""


class Encoding(NamedTuple):
    """`carriers[lane, batch]` has a capacity under 0 where the batch does not run. `loads` lists tasks by lane.

    `crews` has the time at which each unit of each resource is free.
    """

    tasks: np.ndarray
    options: np.ndarray
    legs: np.ndarray
    needs: np.ndarray
    links: np.ndarray
    routes: np.ndarray
    machines: np.ndarray
    lines: np.ndarray
    stretches: np.ndarray
    changes: np.ndarray
    crews: np.ndarray
    lanes: np.ndarray
    loads: np.ndarray
    carriers: np.ndarray
    counts: np.ndarray
    steady: np.ndarray


def calendar_reach(work: Work, span: float) -> float:
    """How far to write calendars out for plans of about this length, which may wait for a stop of any length."""
    weekly = [hours for hours in dict.fromkeys(machine.hours for machine in work.machines) if hours.weekly]
    if not weekly:
        return _REACH * span
    week = weekly[0].week_length
    affordable = min(
        (_STRETCHES + _STRETCHES_A_TASK * len(work.tasks)) / sum(len(hours.weekly) for hours in weekly),
        _MOST_STRETCHES / 2 / max(len(hours.weekly) for hours in weekly),
    )
    return min(_REACH * span, affordable * week) + _REACH_WEEKS * week


def encode(work: Work, reach: float) -> Encoding:
    """Calendars are written out up to `reach`, and count as open from there on."""
    families: dict[str | None, int] = {None: NONE}
    for family in [*(o.family for o in work.options), *(line.family for m in work.machines for line in m.lines)]:
        families.setdefault(family, len(families))
    tasks, links = _tasks(work)
    machines, stretches, changes = _machines(work, reach)
    units = _ranges([len(crew) for crew in work.crews])
    siblings = [work.jobs[route.job].routes for route in work.routes]
    legs, option_legs = _legs(work)
    return Encoding(
        tasks=tasks,
        options=_options(work, families, option_legs),
        legs=legs,
        needs=np.array([(*units[resource], count) for o in work.options for resource, count in o.needs], NEED),
        links=links,
        routes=np.array(
            [(r.tasks[0], r.tasks[-1], s.start, len(s)) for r, s in zip(work.routes, siblings, strict=True)], ROUTE
        ),
        machines=machines,
        lines=np.array(
            [
                (line.free_from, families[line.family], _row(machine.changeovers, line.family))
                for machine in work.machines
                for line in machine.lines
            ],
            LINE,
        ),
        stretches=stretches,
        changes=changes,
        crews=np.array([time for crew in work.crews for time in crew], float),
        lanes=np.array([(low, high - low) for low, high in _ranges([len(found) for found in work.lane_loads])], LANE),
        loads=np.array([work.loads[load].task for found in work.lane_loads for load in found], np.int32),
        carriers=_carriers(work),
        counts=np.array(work.counts, float),
        steady=_steady(work),
    )


def _ranges(sizes: Sequence[int], initial: int = 0) -> list[tuple[int, int]]:
    return list(pairwise(accumulate(sizes, initial=initial)))


def _row(table: ChangeoverTable | None, family: str | None) -> int:
    return table.row(family) if table and family is not None else OTHER


def _tasks(work: Work) -> tuple[np.ndarray, np.ndarray]:
    rows, links, holds = [], list[int](), 0
    for index, task in enumerate(work.tasks):
        job, waiting, first = work.jobs[task.job], work.waiting.get(index, ()), len(links)
        costs = (0.0, 0.0, NEVER, 0.0, 0.0)
        if task.last:
            costs = (
                job.due if job.tardiness else 0.0,
                job.tardiness,
                min(job.deadline, NEVER),
                work.flow_weight,
                job.release,
            )
        links += [*task.awaited, *waiting]
        linked = first, first + len(task.awaited), first + len(task.awaited), len(links)
        if job.into == NONE:
            stays = task.last or work.tasks[task.successor].arrival
        else:
            stays = task.last and bool(work.flow_weight)
        place = task.job, task.route, task.previous, task.successor, task.options.start, task.options.stop
        kept = work.steady.tasks.get(index) if work.steady else None
        flags = (
            task.first,
            task.last,
            task.stand_in,
            not task.on_a_line,
            task.ships_alone,
            stays or task.stand_in or bool(kept),
        )
        rows.append((*costs, min(kept.latest_end, NEVER) if kept else NEVER, *place, *linked, holds, job.into, *flags))
        if work.has_crews:
            holds += max(sum(count for _, count in work.options[option].needs) for option in task.options)
    rows.append((0.0,) * 6 + (NONE,) * 10 + (holds, NONE) + (False,) * 6)  # where the last task's holds end
    return np.array(rows, TASK), np.array(links, np.int32)


def _legs(work: Work) -> tuple[np.ndarray, list[tuple[int, int]]]:
    """With the range of each option's. Only the tasks of a wide crossing share theirs."""
    rows: list[tuple[float, float, int, int]] = []
    written: dict[Crossing, list[tuple[int, int]]] = {}
    ranges = []
    for crossing in (task.crossing for task in work.tasks):
        if not (crossing.is_wide and crossing in written):
            written[crossing] = _ranges([len(legs) for legs in crossing.legs], len(rows))
            rows += [(leg.travel, leg.toll, leg.destination, leg.lane) for legs in crossing.legs for leg in legs]
        ranges += written[crossing]
    return np.array(rows, LEG), ranges


def _options(work: Work, families: dict[str | None, int], legs: list[tuple[int, int]]) -> np.ndarray:
    needs = _ranges([len(o.needs) for o in work.options])
    rows = []
    for option, its_legs, its_needs in zip(work.options, legs, needs, strict=True):
        table = None if option.machine == NONE else work.machines[option.machine].changeovers
        place = option.machine, option.site, families[option.family], _row(table, option.family)
        numbers = option.time, option.volume, option.holding, option.earliest
        rows.append((*numbers, *place, *its_legs, *its_needs, option.pauses))
    return np.array(rows, OPTION)


def _machines(work: Work, reach: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    since = min(0.0, *(line.free_from for machine in work.machines for line in machine.lines))
    stretches = {hours: stretch_rows(hours, since, reach) for hours in dict.fromkeys(m.hours for m in work.machines)}
    tables = list(dict.fromkeys(machine.changeovers for machine in work.machines if machine.changeovers))
    its_stretches = dict(zip(stretches, _ranges([len(found) for found in stretches.values()]), strict=True))
    change_rows = dict(zip(tables, _ranges([table.times.size for table in tables]), strict=True))
    changes = np.zeros(sum(table.times.size for table in tables), CHANGE)
    for table, (low, high) in change_rows.items():
        changes["time"][low:high], changes["cost"][low:high] = table.times.ravel(), table.costs.ravel()
    factories = [machine.factory for machine in work.problem.machines]
    lines = _ranges([len(machine.lines) for machine in work.machines], len(work.tasks))
    rows = []
    for machine, factory, (first_line, _) in zip(work.machines, factories, lines, strict=True):
        own = machine.changeovers
        its_changes = (change_rows[own][0], len(own.times)) if own else (0, 0)
        has_neighbours = factories.count(factory) > 1
        rows.append((first_line, len(machine.lines), *its_stretches[machine.hours], *its_changes, has_neighbours))
    return np.array(rows, MACHINE), np.array([row for found in stretches.values() for row in found], STRETCH), changes


def stretch_rows(hours: Hours, since: float, reach: float) -> list[tuple[float, float, float, int]]:
    rows: list[tuple[float, float, float, int]] = []
    worked, stop_ends = 0.0, [(low + high) / 2 for low, high in hours.down]
    for low, high in () if hours.always else islice(hours.usable.stretches(since), _MOST_STRETCHES):
        low = max(low, since)
        rows.append((low, high, worked, bisect_right(stop_ends, low)))
        worked += high - low
        if high == math.inf or (hours.weekly and low > reach):
            break
    return [*rows[:-1], (rows[-1][0], NEVER, *rows[-1][2:])] if rows else []


def _carriers(work: Work) -> np.ndarray:
    carriers = np.zeros((len(work.fares), len(work.counts)), CARRIER)
    carriers["capacity"] = -1.0
    for lane, fares in enumerate(work.fares):
        for kind, fare in fares.items():
            carriers[lane, kind] = work.problem.batches[kind].capacity * (1 + 1e-9), fare
    return carriers


def _steady(work: Work) -> np.ndarray:
    """It is empty unless the plan is steady."""
    if not work.steady:
        return np.zeros(0, STEADY)
    rows = np.full(len(work.tasks), NONE, STEADY)
    for i, task in work.steady.tasks.items():
        rows["line"][i], rows["before"][i], rows["is_frozen"][i] = task.line, task.before, task.is_frozen
        if task.before != NONE:
            rows["after"][task.before] = i
    for number, (kind, tasks) in enumerate(work.steady.shipments):
        rows["shipment"][list(tasks)], rows["loads"][list(tasks)], rows["kind"][list(tasks)] = number, len(tasks), kind
    return rows
