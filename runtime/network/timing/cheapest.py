"""The cheapest timing for fixed places, orders and shipments, which is a linear program."""

from __future__ import annotations

import math
import time
from itertools import pairwise

import highspy
import numpy as np

from mfsl.compiler.network.schedule import Schedule
from mfsl.compiler.network.work import NONE, TOLERANCE, Work
from mfsl.runtime.highs import Highs
from mfsl.runtime.network import remits
from mfsl.runtime.network.timing.earliest import earliest

_WHOLE = 6_000
_SLICE = 1_500
"""Past _WHOLE steps the simplex method is slower than linear, so the plan is timed in overlapping slices."""
_SOLVER_NOISE = 1e-5
"""By this much a MIP's times may break a rule, which must not send a step to the next stretch."""
_SIMPLEX_NOISE = 1e-12
_PRICED = 1e-8
"""A row or a bound whose dual value is larger has a price."""


def best_timing(work: Work, schedule: Schedule, until: float) -> Schedule | None:
    """`schedule` at its cheapest times, and among those its earliest. None if its shipments deadlock.

    Each step stays in its stretches of open time. What is not timed by `until` keeps its times.
    """
    if not (work.has_holding and remits.CHEAPEST_TIMING.covers(work)):
        return earliest(work, schedule)
    valid = earliest(work, schedule, schedule.start)
    if valid and not np.allclose(valid.start, schedule.start, rtol=0, atol=1e-9):
        valid = earliest(work, schedule, [start - _SOLVER_NOISE for start in schedule.start])
    if valid and (valid.missed_deadlines(work) or delays_a_steady_task(work, valid)):
        valid = earliest(work, schedule)
    if valid is None or time.monotonic() >= until:
        return valid
    arcs, times = _Arcs(work, valid), np.array(valid.start)
    program, count = _Program(work, valid, arcs), len(arcs.order)
    size = count if count <= _WHOLE else _SLICE
    for begin in [0] if size == count else range(0, count - size // 2, size * 2 // 3 + 1):
        if time.monotonic() < until:
            program.improve(np.array(arcs.order[begin : begin + size]), times, until)
    short = times.round(9)
    times = np.where(np.isclose(short, times, rtol=_SIMPLEX_NOISE, atol=_SIMPLEX_NOISE), short, times).tolist()
    timed = earliest(work, valid.at(times), times)
    if timed is None or timed.missed_deadlines(work):
        return valid
    return timed if timed.cost(work) <= valid.cost(work) + 1e-7 else valid


def delays_a_steady_task(work: Work, schedule: Schedule) -> bool:
    """Such a task starts as soon as it can, even where waiting would save holding."""
    if not (work.steady and (soonest := earliest(work, schedule))):
        return False
    return any(schedule.start[i] > soonest.start[i] + TOLERANCE for i in work.steady.tasks)


class _Arcs:
    """A valid schedule as "head starts `gap` or more after tail" arcs, with the range of each start."""

    def __init__(self, work: Work, schedule: Schedule) -> None:
        self.work, self.schedule, self.order = work, schedule, schedule.by_time(work)
        self.low, self.high = [0.0] * len(work.tasks), [math.inf] * len(work.tasks)
        self.length, self.travel = [0.0] * len(work.tasks), [0.0] * len(work.tasks)
        self._found: list[tuple[int, int, float]] = []
        for i in self.order:
            self._stay_in_range(i)
        self._follow_inputs()
        self._keep_lines()
        self._keep_crews()
        self.tail, self.head = (np.array([arc[k] for arc in self._found], int) for k in (0, 1))
        self.gap = np.array([arc[2] for arc in self._found], float)

    def _stay_in_range(self, i: int) -> None:
        work, schedule = self.work, self.schedule
        task, option, start = work.tasks[i], work.options[schedule.option[i]], schedule.start[i]
        self.length[i] = schedule.end(work, i) - start if option.pauses else option.time
        self.travel[i], self.low[i] = schedule.leg(work, i).travel, option.earliest
        if task.stand_in:
            self.high[i] = option.earliest
        elif work.steady and i in work.steady.tasks:
            self.low[i] = self.high[i] = start
        elif option.machine != NONE and not (hours := work.machines[option.machine].hours).always:
            back, forth = hours.leeway(start, start + self.length[i])
            self.low[i], self.high[i] = max(option.earliest, start + back), start + forth
        if task.last:
            self.high[i] = min(self.high[i], work.jobs[task.job].deadline - self.length[i] - self.travel[i])

    def _follow_inputs(self) -> None:
        work, schedule, last_made = self.work, self.schedule, {}
        for leader, loads in schedule.shipments(work).items():
            # On each line only the last load made can hold the shipment up.
            lines = {}
            for i in sorted(loads, key=lambda i: (schedule.start[i], self.length[i])):
                machine = work.options[schedule.option[i]].machine
                lines[machine, i if machine == NONE else schedule.line[i]] = i
            last_made[leader] = list(lines.values())
        for j in self.order:
            task = work.tasks[j]
            sources = schedule.waits_for(work, j, {})
            if not task.first and schedule.leg(work, task.previous).lane != NONE:
                sources = last_made[schedule.leader[task.previous]]
            self._found += [(i, j, self.length[i] + self.travel[i]) for i in sources]

    def _keep_lines(self) -> None:
        work, schedule = self.work, self.schedule
        for (index, line), sequence in schedule.sequences(work).items():
            machine, first = work.machines[index], sequence[0]
            families = [work.options[schedule.option[i]].family for i in sequence]
            free_from, family = machine.lines[line]
            ready = machine.hours.changed_over(free_from, machine.changeover(family, families[0])[0])
            self.low[first] = max(self.low[first], ready)
            for (i, j), pair in zip(pairwise(sequence), pairwise(families), strict=True):
                gap = machine.changeover(*pair)[0]
                if gap and not machine.hours.always:
                    end, start = schedule.start[i] + self.length[i], schedule.start[j]
                    gap += start - end - machine.hours.usable.between(end, start)
                self._found.append((i, j, self.length[i] + gap))

    def _keep_crews(self) -> None:
        for resource, unit, sequence in self.schedule.crew_sequences(self.work):
            self.low[sequence[0]] = max(self.low[sequence[0]], self.work.crews[resource][unit])
            self._found += [(i, j, self.length[i]) for i, j in pairwise(sequence)]


class _Program:
    def __init__(self, work: Work, schedule: Schedule, arcs: _Arcs) -> None:
        self.work, self.arcs = work, arcs
        self.low, self.high = np.array(arcs.low), np.array(arcs.high)
        weight = [0.0] * len(work.tasks)
        for i in arcs.order:
            for source in schedule.inputs(work, i):
                rate = work.options[schedule.option[source]].holding
                weight[i], weight[source] = weight[i] + rate, weight[source] - rate
        self.last = np.array([task.last for task in work.tasks]) & (np.array(schedule.option) != NONE)
        self.weight = np.array(weight) + self.last * work.flow_weight
        self.tail = np.array(arcs.length) + arcs.travel
        jobs = [work.jobs[task.job] for task in work.tasks]
        self.rate = np.array([job.tardiness for job in jobs]) * self.last
        self.due = np.array([job.due for job in jobs]) - self.tail

    def improve(self, free: np.ndarray, times: np.ndarray, until: float) -> None:
        """Give the tasks `free` their best times, with all others held."""
        net, size = self.arcs, len(free)
        column = np.full(len(times), -1)
        column[free] = np.arange(size)
        low, high = self.low.copy(), self.high.copy()
        tails, heads = column[net.tail], column[net.head]
        np.maximum.at(low, net.head[tails < 0], (times[net.tail] + net.gap)[tails < 0])
        np.minimum.at(high, net.tail[heads < 0], (times[net.head] - net.gap)[heads < 0])
        inner = (tails >= 0) & (heads >= 0)
        # Each job's tardiness, and the makespan, is one more column that follows a start by a gap.
        late, ends = np.flatnonzero(self.rate[free]), np.flatnonzero(self.last[free])
        weight = self.work.makespan_weight
        ends = ends if weight else ends[:0]
        held = (times + self.tail)[self.last & (column < 0)].max(initial=self.work.least_makespan)
        tails = np.concatenate([tails[inner], late, ends])
        heads = np.concatenate([heads[inner], size + np.arange(len(late)), np.full(len(ends), size + len(late))])
        lp = highspy.HighsLp()
        lp.num_col_, lp.num_row_ = size + len(late) + 1, len(tails)
        lp.col_cost_ = np.concatenate([self.weight[free], self.rate[free][late], [weight]])
        lp.col_lower_ = np.concatenate([np.minimum(low, times)[free], np.zeros(len(late)), [held]])
        lp.col_upper_ = np.concatenate([np.maximum(high, times)[free], np.full(len(late) + 1, np.inf)])
        lp.row_lower_ = np.concatenate([net.gap[inner], -self.due[free][late], self.tail[free][ends]])
        lp.row_upper_ = np.full(len(tails), np.inf)
        lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
        lp.a_matrix_.start_ = np.arange(0, 2 * len(tails) + 1, 2)
        lp.a_matrix_.index_ = np.column_stack([heads, tails]).ravel()
        lp.a_matrix_.value_ = np.tile([1.0, -1.0], len(tails))
        highs = Highs()
        highs.passModel(lp)
        if _solved(highs, until):
            times[free] = highs.getSolution().col_value[:size]
            _hold_cost(highs)
            if _solved(highs, until):
                times[free] = highs.getSolution().col_value[:size]


def _solved(highs: highspy.Highs, until: float) -> bool:
    highs.setOptionValue("time_limit", highs.getRunTime() + min(1e9, max(0.01, until - time.monotonic())))
    highs.run()
    return bool(highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)


def _hold_cost(highs: highspy.Highs) -> None:
    """Keep every priced row and bound tight, which keeps the cost, and ask for the earliest times."""
    solution = highs.getSolution()
    rows = np.flatnonzero(np.abs(solution.row_dual) > _PRICED).astype(np.int32)
    columns = np.flatnonzero(np.abs(solution.col_dual) > _PRICED).astype(np.int32)
    row_values, column_values = np.array(solution.row_value)[rows], np.array(solution.col_value)[columns]
    size = highs.getNumCol()
    highs.changeRowsBounds(len(rows), rows, row_values, row_values)
    highs.changeColsBounds(len(columns), columns, column_values, column_values)
    highs.changeColsCost(size, np.arange(size, dtype=np.int32), np.ones(size))
