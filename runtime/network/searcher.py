"""The typed Python face of the network kernels: one thread's plan, and the ways in and out of it."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from mfsl.compiler.network.encoding import Encoding
from mfsl.compiler.network.schedule import Schedule
from mfsl.compiler.network.tasks import NONE, Work
from mfsl.runtime.network.kernels import anneal, relaxed, state, tabu
from mfsl.runtime.network.scales import Scales

_WHOLE = 900
_WINDOW = 600
_VISIT = 10
"""Past _WHOLE steps, the search keeps to a window of _WINDOW steps for _VISIT moves a step, then moves on."""


def _blank(encoding: Encoding, tasks: int, kinds: int) -> state.Search:
    rows, lines = len(encoding.steps), len(encoding.steps) - tasks
    return state.Search(
        *encoding,
        slots=np.zeros(rows, state.SLOT),
        saved=np.zeros(rows, state.SLOT),
        best=np.zeros(rows, state.SLOT),
        marks=np.zeros(rows, state.MARK),
        lists=np.zeros(rows, state.ENTRY),
        order=np.zeros(rows, np.int32),
        trial=np.zeros(rows, np.int32),
        places=np.zeros(rows, state.PLACE),
        ends=np.zeros(rows),
        starts=np.zeros(rows),
        hints=np.zeros((lines, 2 + tasks // lines), np.int32),
        trips=np.zeros(kinds + 1),
        tally=np.zeros(1, state.TALLY),
    )


def first_calls(encoding: Encoding) -> None:
    """Call every network kernel on nothing, which loads or compiles it."""
    arrays, row, table, indices = _blank(encoding, 0, 0), np.zeros(0), np.zeros((0, 0)), np.zeros(0, np.int64)
    anneal.focus(arrays, np.zeros(0, np.int32))
    anneal.anneal(arrays, indices, 0, 1.0)
    relaxed.cheapest_paths(
        np.zeros(0, relaxed.GRID_STEP), encoding.options[:0], table, table, table, table, table, indices
    )
    relaxed.best_shipments(row, row, table, row, row, table, indices, np.zeros((0, 0), bool), row, 0)


class Searcher:
    def __init__(self, work: Work, encoding: Encoding, scales: Scales, random_state: int) -> None:
        self.work, self.tasks = work, len(work.tasks)
        rows, steps = len(encoding.steps), encoding.steps[: self.tasks]
        self.arrays = _blank(encoding, self.tasks, len(work.counts))
        self.tally = tally = self.arrays.tally[0]
        problem = work.problem
        tally["random"], tally["move"], tally["tasks"] = random_state, 1, self.tasks
        tally["has_holding"] = steps["holding"].any()
        tally["has_counts"] = any(map(math.isfinite, work.counts))
        tally["least_makespan"], tally["makespan_weight"] = work.least_makespan, problem.makespan_weight
        tally["typical_time"], tally["typical_rate"], tally["penalty"] = scales.time, scales.rate, scales.penalty
        tally["nowhere"], tally["options"], tally["kinds"] = rows - 1, len(work.options), len(work.counts)
        tally["loads"], tally["buckets"] = len(encoding.loads), self.arrays.hints.shape[1]
        self._behind: list[np.ndarray] = []
        self._ahead, self._ranked, self._visit = np.zeros(0, np.int32), 0, 0
        # Without holding cost every step starts at once, so a window's fixed end would allow too little.
        active = self.tasks * len(work.jobs) / len(work.options)
        self.window = _WINDOW * (active > _WHOLE * (1 if tally["has_holding"] else 5))

    @property
    def cost(self) -> float:
        return float(self.tally["cost"])

    @property
    def best_cost(self) -> float:
        return float(self.tally["cost" if self.window else "best"])

    def anneal(self, moves: np.ndarray, count: int, temperature: float) -> int:
        """Try `count` moves, and return how many applied. A large plan is searched one window at a time."""
        if not self.window:
            return anneal.anneal(self.arrays, moves, count, float(temperature))
        applied = 0
        while count > 0:
            if self._visit <= 0:
                self._slide()
            batch = min(count, self._visit)
            applied += anneal.anneal(self.arrays, moves, batch, float(temperature))
            count, self._visit = count - batch, self._visit - batch
        return applied

    def tabu_search(self, count: int, tenure: int) -> None:
        """Make `count` moves along the critical path. Only for a plan that is searched whole."""
        tabu.tabu_search(self.arrays, *self._tabu_scratch, count, tenure)

    @cached_property
    def _tabu_scratch(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        rows = len(self.arrays.slots)
        return np.zeros((2, rows)), np.zeros(rows, np.int64), np.zeros(tabu.MEMORY, np.int64)

    def _slide(self) -> None:
        """Move the window on by half its size, or back to the beginning."""
        s, tally = self.arrays, self.tally
        inside = s.order[: tally["size"]].copy()
        if len(self._ahead):
            passed = len(inside) // 2
            self._behind.append(inside[:passed])
            self._ranked += passed
            s.marks["rank"][inside[:passed]] = np.arange(self._ranked - passed, self._ranked) - 2 * self.tasks
            inside = inside[passed:]
        else:
            self._ahead = self._in_order()
            self._behind, self._ranked, inside = [], 0, inside[:0]
            s.marks["rank"][self._ahead] = np.arange(len(self._ahead)) + 2 * self.tasks
        more = max(1, self.window - len(inside))
        inside, self._ahead = np.concatenate([inside, self._ahead[:more]]), self._ahead[more:]
        if tally["makespan_weight"]:
            outside = np.concatenate([*self._behind, self._ahead])
            ends = s.slots["key"][outside] + s.steps["time"][outside] + s.steps["travel"][outside]
            tally["least_makespan"] = ends.max(initial=self.work.least_makespan)
        tally["windowed"], self._visit = True, _VISIT * self.window
        anneal.focus(s, inside)

    def _in_order(self) -> np.ndarray:
        order = np.concatenate([*self._behind, self.arrays.order[: self.tally["size"]], self._ahead])
        return order[np.argsort(self.arrays.slots["key"][order], kind="stable")]

    def load(self, schedule: Schedule, *, anchored: bool = False) -> None:
        """Continue from the orders and shipments of `schedule`, and make that the best plan so far.

        If `anchored`, jobs are held where they are and where moves put them, and do not slide to earlier times.
        """
        work, s, tally = self.work, self.arrays, self.tally
        self._clear()
        slots = s.slots[: self.tasks]
        slots["active"], slots["key"] = schedule.active, schedule.start
        for (factory, line), sequence in schedule.sequences(work).items():
            ring = np.array([s.factories["first_line"][factory] + line, *sequence])
            s.slots["after"][ring], s.slots["before"][ring] = np.roll(ring, -1), np.roll(ring, 1)
            s.slots["line"][ring] = ring[0]
        mates, kinds, fares = list(range(self.tasks)), [NONE] * self.tasks, [0.0] * self.tasks
        trips = [0] * len(work.counts)
        for leader, loads in schedule.shipments(work).items():
            for load, mate in zip(loads, [*loads[1:], leader], strict=True):
                mates[load] = mate
            kinds[leader] = kind = schedule.kind[leader]
            trips[kind] += 1
            fares[leader] = work.fare(work.tasks[leader].lane, kind)
        slots["mate"], slots["kind"], slots["fare"] = mates, kinds, fares
        s.trips[1:] = np.array(trips) * tally["has_counts"]
        tally["excess"] = tally["new_excess"] = (s.trips[1:] - s.counts).clip(0).sum()
        tally["anchoring"] = 0.5 * (anchored and tally["has_holding"])
        if tally["anchoring"]:
            slots["floor"] = np.maximum(slots["floor"], slots["key"] * s.steps["first"][: self.tasks])
        self._take_in(np.array(schedule.by_time(work), np.int32))

    def forget_best(self) -> None:
        """Make the current plan the best so far."""
        self.arrays.best[:], self.tally["best"] = self.arrays.slots, self.tally["cost"]

    def _clear(self) -> None:
        s, rows = self.arrays, np.arange(len(self.arrays.slots))
        s.slots[:] = 0
        for field in ("before", "after", "line", "mate"):
            s.slots[field] = rows
        for field in ("before", "after", "feeder", "user"):
            s.slots[field][: self.tasks] = rows[-1]
        s.slots["line"][: self.tasks] = s.slots["kind"] = NONE
        s.slots["floor"] = s.slots["key"] = s.ends[:] = s.steps["earliest"]
        s.slots["intricate"], s.slots["stays"] = s.steps["stops"], s.steps["last"] | s.steps["pinned"]
        s.starts[:] = 1e300
        s.hints[:] = rows[self.tasks :, None]

    def _take_in(self, order: np.ndarray) -> None:
        s, tally = self.arrays, self.tally
        tally["size"], tally["windowed"], tally["least_makespan"] = 0, False, self.work.least_makespan
        self._behind, self._ahead, self._visit = [], order[:0], 0
        s.marks["place"] = NONE
        anneal.focus(s, order)
        whole, active = s.places[len(order)], s.slots["active"]
        tally["bucket_width"] = max(whole["makespan"], 1e-9) / s.hints.shape[1]
        cost = self.work.constant + tally["holding"] + whole["lateness"] + tally["makespan_weight"] * whole["makespan"]
        cost += tally["penalty"] * tally["excess"]
        tally["cost"] = tally["best"] = cost + s.slots["fare"].sum() + s.steps["fixed"][active].sum()
        s.best[:] = s.slots

    def best(self) -> Schedule:
        """The best plan since `load`. In windows, where copying it at each gain would be slow, the current one."""
        s = self.arrays
        slots = (s.slots if self.window else s.best)[: self.tasks]
        leader, kind, mates, held = (
            list(range(self.tasks)),
            slots["kind"].tolist(),
            slots["mate"].tolist(),
            slots["kind"],
        )
        for holder in np.flatnonzero((held != NONE) & (slots["mate"] != np.arange(self.tasks))).tolist():
            loads = [holder]
            while mates[loads[-1]] != holder:
                loads.append(mates[loads[-1]])
            lowest = min(loads)
            for load in loads:
                leader[load], kind[load] = lowest, kind[holder]
        lines = np.maximum(0, slots["line"] - s.factories["first_line"][s.steps["factory"][: self.tasks]])
        return Schedule(slots["active"].tolist(), slots["key"].tolist(), lines.tolist(), leader, kind)
