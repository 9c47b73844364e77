"""A network's open work as NumPy record arrays, for the annealing kernels.

`steps` has a row per task, then one per line (the two ends of that line's list), then one spare
row that stands for "no line".
"""

from __future__ import annotations

from itertools import accumulate
from typing import NamedTuple

import numpy as np

from mfsl.compiler.network.tasks import NONE, Work

STEP = np.dtype(
    [
        ("time", "f8"),
        ("approach", "f8"),  # the travel time of its input
        ("travel", "f8"),
        ("earliest", "f8"),
        ("volume", "f8"),
        ("holding", "f8"),
        ("weight", "f8"),  # the change in holding cost for starting one unit of time later
        ("flow", "f8"),
        ("fixed", "f8"),  # the part of its cost that does not depend on time
        ("due", "f8"),  # of a last step: the latest end that is on time
        ("tardiness", "f8"),
        ("job", "i4"),
        ("option", "i4"),
        ("factory", "i4"),
        ("lane", "i4"),
        ("first", "?"),
        ("last", "?"),
        ("pinned", "?"),
        ("stops", "?"),  # its factory has down time
        ("awkward", "?"),  # it has down time, or its output goes to parallel lines
    ],
    align=True,
)
OPTION = np.dtype([("first", "i4"), ("last", "i4"), ("first_sibling", "i4"), ("siblings", "i4")])
FACTORY = np.dtype([("first_line", "i4"), ("lines", "i4"), ("first_stop", "i4"), ("end_stop", "i4")])
STOP = np.dtype([("low", "f8"), ("high", "f8")])
LANE = np.dtype([("first_load", "i4"), ("loads", "i4")])
CARRIER = np.dtype([("capacity", "f8"), ("fare", "f8")])


class Encoding(NamedTuple):
    """`carriers[lane, batch]` has a capacity under 0 where the batch does not run. `loads` lists tasks by lane."""

    steps: np.ndarray
    options: np.ndarray
    factories: np.ndarray
    stops: np.ndarray
    lanes: np.ndarray
    loads: np.ndarray
    carriers: np.ndarray
    counts: np.ndarray


def encode(work: Work) -> Encoding:
    factories = work.problem.factories
    lines = accumulate((factory.lines for factory in factories), initial=len(work.tasks))
    stops = list(accumulate((len(factory.down) for factory in factories), initial=0))
    loads = accumulate(map(len, work.lane_loads), initial=0)
    siblings = [work.job_options[option.job] for option in work.options]
    return Encoding(
        _steps(work),
        np.array([(o.first, o.last, s.start, len(s)) for o, s in zip(work.options, siblings, strict=True)], OPTION),
        np.array(list(zip(lines, (f.lines for f in factories), stops, stops[1:], strict=False)), FACTORY),
        np.array([stop for factory in factories for stop in factory.down], STOP),
        np.array(list(zip(loads, map(len, work.lane_loads), strict=False)), LANE),
        np.array([i for lane in work.lane_loads for i in lane], np.int32),
        _carriers(work),
        np.array(work.counts, float),
    )


def _steps(work: Work) -> np.ndarray:
    problem, rows = work.problem, []
    for i, task in enumerate(work.tasks):
        job = work.jobs[task.job]
        weight = (0.0 if task.first else work.tasks[i - 1].holding) - task.holding
        fixed, due, tardiness = task.toll - task.holding * task.time, 0.0, 0.0
        flow = problem.flow_weight * task.last
        if task.last:
            fixed += flow * (task.travel - job.release)
            if job.due is not None and job.tardiness:
                due, tardiness = job.due - task.travel, job.tardiness
        times = task.time, 0.0 if task.first else work.tasks[i - 1].travel, task.travel, task.earliest
        numbers = *times, task.volume, task.holding, weight, flow, fixed, due, tardiness
        stops = not task.pinned and bool(problem.factories[task.factory].down)
        parallel = not task.last and task.lane != NONE and problem.factories[work.tasks[i + 1].factory].lines > 1
        flags = task.first, task.last, task.pinned, stops, stops or parallel
        rows.append((*numbers, task.job, task.option, task.factory, task.lane, *flags))
    free_from = [time for lines in work.free_from for time in lines]
    ends = np.zeros(len(free_from) + 1, STEP)
    ends["earliest"][:-1] = free_from
    ends["job"] = ends["option"] = ends["factory"] = ends["lane"] = NONE
    steps = np.zeros(len(rows) + len(ends), STEP)
    steps[: len(rows)], steps[len(rows) :] = rows, ends
    return steps


def _carriers(work: Work) -> np.ndarray:
    carriers = np.zeros((len(work.lanes), len(work.problem.batches)), CARRIER)
    carriers["capacity"] = -1.0
    for lane, kinds in enumerate(work.lane_kinds):
        for kind in kinds:
            capacity = work.problem.batches[kind].capacity * (1 + 1e-9)
            carriers[lane, kind] = capacity, work.fare(lane, kind)
    return carriers
