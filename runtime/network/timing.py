"""The best timing for fixed orders and shipments, which is a linear program."""

from __future__ import annotations

import math
import time
from bisect import bisect_right
from itertools import pairwise, permutations

import highspy
import numpy as np

from mfsl.compiler.network.schedule import Schedule
from mfsl.compiler.network.tasks import Work

_WHOLE = 6_000
_SLICE = 1_500
"""Past _WHOLE steps the simplex method is slower than linear, so the plan is timed in overlapping slices."""


class _Network:
    """A schedule as "head starts `gap` or more after tail" arcs, with each start's range and price."""

    def __init__(self, work: Work, schedule: Schedule) -> None:
        tasks = work.tasks
        self.order = schedule.by_time(work)
        self.low = [task.earliest for task in tasks]
        self.high = [task.earliest if task.pinned else math.inf for task in tasks]
        arcs = [(i, i + 1, tasks[i].time + tasks[i].travel) for i in self.order if not tasks[i].last]
        for (factory, line), sequence in schedule.sequences(work).items():
            self.low[sequence[0]] = max(self.low[sequence[0]], work.free_from[factory][line])
            arcs += [(i, j, tasks[i].time) for i, j in pairwise(sequence)]
            self._between_stops(work, schedule, factory, sequence)
        for loads in schedule.shipments(work).values():
            # On each line only the last load made and the first one used can hold the shipment up.
            made = {
                schedule.line[i] - tasks[i].pinned * (i + 1): i for i in sorted(loads, key=schedule.start.__getitem__)
            }
            pairs = (
                permutations(loads, 2) if len(loads) < 4 else ((i, j) for i in made.values() for j in loads if i != j)
            )
            arcs += [(i, j + 1, tasks[i].time + tasks[i].travel) for i, j in pairs]
        self.tail, self.head = (np.array([arc[k] for arc in arcs], int) for k in (0, 1))
        self.gap = np.array([arc[2] for arc in arcs], float)

    def _between_stops(self, work: Work, schedule: Schedule, factory: int, sequence: list[int]) -> None:
        stops = work.problem.factories[factory].down
        middles = [(low + high) / 2 for low, high in stops]
        for i in sequence if stops else ():
            passed = bisect_right(middles, schedule.start[i] + work.tasks[i].time / 2)
            if passed:
                self.low[i] = max(self.low[i], stops[passed - 1][1])
            if passed < len(stops):
                self.high[i] = max(self.low[i], stops[passed][0] - work.tasks[i].time)

    def pushed(self, start: list[float]) -> list[float] | None:
        """The earliest times from `start` on that break no arc, or None if the orders allow none."""
        start = [max(pair) for pair in zip(start, self.low, strict=True)]
        rank = np.zeros(len(start), int)
        rank[self.order] = np.arange(len(self.order))
        by_head = np.argsort(rank[self.head], kind="stable")
        arcs = list(
            zip(self.tail[by_head].tolist(), self.head[by_head].tolist(), self.gap[by_head].tolist(), strict=True)
        )
        for _ in range(50):
            moved = False
            for tail, head, gap in arcs:
                if start[tail] + gap > start[head] + 1e-10:
                    start[head], moved = start[tail] + gap, True
            if not moved:
                return start if all(start[i] <= self.high[i] + 1e-7 + 1e-12 * start[i] for i in self.order) else None
        return None


def best_timing(work: Work, schedule: Schedule, until: float) -> Schedule | None:
    """`schedule` at its cheapest times, and among those its earliest. None if its orders deadlock.

    What is not timed by `until` keeps its times.
    """
    network = _Network(work, schedule)
    has_holding = any(task.holding for task in work.tasks)
    start = network.pushed(schedule.start) if has_holding else None
    start = start or network.pushed(network.low)
    if start is None or not has_holding:
        return None if start is None else schedule.at(start)
    program, times = _Program(work, schedule, network), np.array(start)
    size = len(network.order) if len(network.order) <= _WHOLE else _SLICE
    for begin in range(0, len(network.order) - size // 2, size * 2 // 3 + 1)[: None if size == _SLICE else 1]:
        if time.monotonic() < until:
            program.improve(np.array(network.order[begin : begin + size]), times, until)
    exact = network.pushed(times.round(9).tolist())
    return min((schedule.at(found) for found in (exact, start) if found), key=lambda s: round(s.cost(work), 6))


class _Program:
    def __init__(self, work: Work, schedule: Schedule, network: _Network) -> None:
        self.work, self.network = work, network
        tasks = work.tasks
        self.low, self.high = np.array(network.low), np.array(network.high)
        holding = np.array([task.holding for task in tasks])
        self.last = np.array([task.last for task in tasks]) & schedule.active
        self.weight = np.roll(holding, 1) - holding + self.last * work.problem.flow_weight
        self.tail = np.array([task.tail for task in tasks])
        jobs = [work.jobs[task.job] for task in tasks]
        self.rate = np.array([0.0 if job.due is None else job.tardiness for job in jobs]) * self.last
        self.due = np.array([job.due or 0.0 for job in jobs]) - self.tail

    def improve(self, free: np.ndarray, times: np.ndarray, until: float) -> None:
        """Give the tasks `free` their best times, with all others held."""
        net, size = self.network, len(free)
        column = np.full(len(times), -1)
        column[free] = np.arange(size)
        low, high = self.low.copy(), self.high.copy()
        tails, heads = column[net.tail], column[net.head]
        np.maximum.at(low, net.head[tails < 0], (times[net.tail] + net.gap)[tails < 0])
        np.minimum.at(high, net.tail[heads < 0], (times[net.head] - net.gap)[heads < 0])
        inner = (tails >= 0) & (heads >= 0)
        # Each job's tardiness, and the makespan, is one more column that follows a start by a gap.
        late, ends = np.flatnonzero(self.rate[free]), np.flatnonzero(self.last[free])
        weight = self.work.problem.makespan_weight
        ends = ends[: None if weight else 0]
        held = (times + self.tail)[self.last & (column < 0)].max(initial=self.work.least_makespan)
        tails = np.concatenate([tails[inner], late, ends])
        heads = np.concatenate([heads[inner], size + np.arange(len(late)), np.full(len(ends), size + len(late))])
        lp = highspy.HighsLp()
        lp.num_col_, lp.num_row_ = size + len(late) + 1, len(tails)
        lp.col_cost_ = costs = np.concatenate([self.weight[free], self.rate[free][late], [weight]])
        lp.col_lower_ = np.concatenate([np.minimum(low, times)[free], np.zeros(len(late)), [held]])
        lp.col_upper_ = np.concatenate([np.maximum(high, times)[free], np.full(len(late) + 1, np.inf)])
        lp.row_lower_ = np.concatenate([net.gap[inner], -self.due[free][late], self.tail[free][ends]])
        lp.row_upper_ = np.full(len(tails), np.inf)
        lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
        lp.a_matrix_.start_ = np.arange(0, 2 * len(tails) + 1, 2)
        lp.a_matrix_.index_ = np.column_stack([heads, tails]).ravel()
        lp.a_matrix_.value_ = np.tile([1.0, -1.0], len(tails))
        highs = highspy.Highs()
        highs.silent()
        highs.passModel(lp)
        if _solved(highs, until):
            times[free] = highs.getSolution().col_value[:size]
            _hold_cost(highs, 1e-9 * np.abs(costs).max())
            if _solved(highs, until):
                times[free] = highs.getSolution().col_value[:size]


def _solved(highs: highspy.Highs, until: float) -> bool:
    highs.setOptionValue("time_limit", highs.getRunTime() + min(1e9, max(0.01, until - time.monotonic())))
    highs.run()
    return bool(highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)


def _hold_cost(highs: highspy.Highs, tiny: float) -> None:
    """Keep every priced row and bound tight, which keeps the cost, and ask for the earliest times."""
    solution = highs.getSolution()
    rows = np.flatnonzero(np.abs(solution.row_dual) > tiny).astype(np.int32)
    columns = np.flatnonzero(np.abs(solution.col_dual) > tiny).astype(np.int32)
    row_values, column_values = np.array(solution.row_value)[rows], np.array(solution.col_value)[columns]
    size = highs.getNumCol()
    highs.changeRowsBounds(len(rows), rows, row_values, row_values)
    highs.changeColsBounds(len(columns), columns, column_values, column_values)
    highs.changeColsCost(size, np.arange(size, dtype=np.int32), np.ones(size))
