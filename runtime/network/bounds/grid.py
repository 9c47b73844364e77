"""A network's work on a grid of priced cells of time."""

from __future__ import annotations

import math

import numpy as np

from mfsl.compiler.network.encoding import Encoding
from mfsl.compiler.network.hours import HAIR, Hours
from mfsl.compiler.network.work import NONE, Work
from mfsl.runtime.network.bounds import kernels


class PricedTime:
    """`cells` of this `width` cover the span. The grid `is_exact` if some optimal plan starts only on their edges."""

    def __init__(self, work: Work, code: Encoding, span: float, width: float, *, is_exact: bool) -> None:
        self.work, self.code, self.width, self.cells = work, code, width, math.ceil(span / width) + 1
        self.tasks, self.task_of = code.tasks[:-1], np.array([option.task for option in work.options])
        self.option_of = np.repeat(np.arange(len(code.options)), code.options["end_leg"] - code.options["first_leg"])
        tasks, options = np.zeros(len(self.tasks), kernels.TASK), self._options()
        tasks["first_option"], tasks["end_option"] = self.tasks["first_option"], self.tasks["end_option"]
        tasks["tardiness"] = self.tasks["tardiness"] * width
        routes = np.zeros(len(code.routes), kernels.ROUTE)
        for field in ("first", "last", "siblings"):
            routes[field] = code.routes[field]
        # Past the priced cells there is room for any route, so no plan gains by lying further out.
        gaps = (code.options["time"][self.option_of] + code.legs["travel"]) / width + 2
        longest = np.maximum.reduceat(gaps, code.options["first_leg"][tasks["first_option"]])
        columns = self.cells + int(np.add.reduceat(longest, routes["first"]).max()) + 2
        blur = 0.0 if is_exact else 1.0
        lengths, last_starts = self._calendars(options, columns, blur)
        legs = np.zeros(len(code.legs), kernels.LEG)
        own = np.where(options["calendar"] == NONE, code.options["time"], 0.0)[self.option_of]
        legs["gap"], legs["destination"] = (
            np.floor((own + code.legs["travel"]) / width + HAIR),
            code.legs["destination"],
        )
        prices = np.zeros((len(work.machines) + 1, columns + int(options["length"].max()) + 2))
        rows = int((tasks["end_option"][routes["last"]] - tasks["first_option"][routes["first"]]).max())
        scratch = np.zeros((rows, columns)), np.zeros(columns)
        self.grid = kernels.Grid(
            tasks, options, legs, routes, lengths, last_starts, prices, prices.copy(), prices.copy(), *scratch, blur
        )
        self.capacity = self._capacity()

    def _options(self) -> np.ndarray:
        given, width = self.code.options, self.width
        options = np.zeros(len(given), kernels.OPTION)
        for field in ("site", "first_leg", "end_leg"):
            options[field] = given[field]
        options["length"], options["calendar"] = (given["time"] / width).round(9), NONE
        options["earliest"] = np.floor(given["earliest"] / width + HAIR)
        options["machine"] = np.where(given["machine"] == NONE, len(self.work.machines), given["machine"])
        travel = self.code.legs["travel"][given["first_leg"]]
        options["due"] = (self.tasks["due"][self.task_of] - travel - given["time"]) / width
        return options

    def _calendars(self, options: np.ndarray, columns: int, blur: float) -> tuple[np.ndarray, np.ndarray]:
        """Give each option on a calendar its row. A step that pauses holds its line for longer."""
        rows: dict[tuple[int, float, bool], int] = {}
        edges: dict[int, tuple[np.ndarray, np.ndarray]] = {}
        lengths = []
        for index, option in enumerate(self.work.options) if self.work.has_calendars else ():
            if option.machine == NONE or not option.time or not self.work.machines[option.machine].hours.has_calendar:
                continue
            hours = self.work.machines[option.machine].hours
            if id(hours) not in edges:
                edges[id(hours)] = _open_edges(hours, self.cells * self.width)
            if (key := (id(hours), option.time, option.pauses)) not in rows:
                rows[key] = len(rows)
                lengths.append(self._lengths(*edges[id(hours)], option.time, option.pauses, columns, blur))
            options["calendar"][index] = rows[key]
        table, cells = np.array(lengths).reshape(len(lengths), columns), np.arange(columns)
        ends = np.where(table < 0, columns, cells + np.floor(table))
        ends = np.minimum.accumulate(ends[:, ::-1], axis=1)[:, ::-1]
        last_starts = np.array([np.searchsorted(row, cells, "right") - 1 for row in ends], np.int64)
        return table, last_starts.reshape(table.shape)

    def _lengths(
        self, edges: np.ndarray, worked: np.ndarray, time: float, pauses: bool, columns: int, blur: float
    ) -> np.ndarray:
        """The least length for a start in each cell, or -1. `worked` is the open time up to each of the `edges`."""
        width, cells = self.width, np.arange(self.cells - 1)
        low, high = np.maximum(0.0, cells - blur) * width, (cells + blur) * width
        before = np.interp(low, edges, worked)
        can_start = np.interp((cells + 1) * width, edges, worked) > before + HAIR
        goal = before + time
        stretch = np.minimum(np.searchsorted(worked[1::2], goal - 1e3 * HAIR), len(edges) // 2 - 1)
        end = np.minimum(edges[2 * stretch] + goal - worked[2 * stretch], self.cells * width)
        closed = (end - high - (np.interp(end, edges, worked) - np.interp(high, edges, worked))) * (end > high)
        closed = np.where(closed > 1e3 * HAIR, closed, 0.0)
        lengths = np.full(columns, time / width)
        lengths[cells] = np.where(can_start & (pauses | (closed == 0)), (time + closed) / width, -1.0)
        return lengths.round(9)

    def _capacity(self) -> np.ndarray:
        capacity, edges = np.zeros((len(self.work.machines), self.cells)), np.arange(self.cells + 1) * self.width
        for row, machine in zip(capacity, self.work.machines, strict=True):
            for line in machine.lines:
                later = np.maximum(edges, line.free_from)
                row += np.diff(later - sum(later.clip(low, high) for low, high in machine.hours.down)) / self.width
        return capacity

    def charge(self, holding_share: float, load_prices: np.ndarray) -> None:
        """Paths pay for this share of their waiting, at each task's lowest rate, and these prices for loads."""
        code, tasks, grid = self.code, self.tasks, self.grid
        lowest = np.minimum.reduceat(code.options["holding"], tasks["first_option"])
        inflow = np.where(tasks["first"], 0.0, lowest[tasks["previous"]])
        grid.tasks["slope"] = (holding_share * (inflow - lowest) + tasks["flow"]) * self.width
        flow, waiting = tasks["flow"][self.task_of], holding_share * lowest[self.task_of]
        grid.options["fixed"] = (flow - waiting) * code.options["time"] - flow * tasks["release"][self.task_of]
        on_the_road = (code.options["holding"] - waiting + flow)[self.option_of] * code.legs["travel"]
        loads = [leg.load for option in self.work.options for leg in option.legs]
        grid.legs["cost"] = code.legs["toll"] + on_the_road + np.append(load_prices, 0.0)[loads]

    def evaluate(self, prices: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        """The bound at these prices, the use of each cell beyond its capacity, and each task's start or NONE."""
        grid, starts = self.grid, np.full(len(self.tasks), NONE, np.int64)
        padded, lows, usage = grid.prices, grid.lows, np.zeros_like(grid.prices)
        padded[:-1, : self.cells] = prices
        grid.totals[:], lows[:] = padded.cumsum(axis=1) - padded, padded
        np.minimum(lows[:, 1:], padded[:, :-1], out=lows[:, 1:])
        np.minimum(lows[:, :-1], padded[:, 1:], out=lows[:, :-1])
        paths = kernels.cheapest_paths(grid, usage, starts)
        return paths - float((prices * self.capacity).sum()), usage[:-1, : self.cells] - self.capacity, starts


def _open_edges(hours: Hours, until: float) -> tuple[np.ndarray, np.ndarray]:
    """Each opening and closing from time 0, with the open time up to it. From `until` on, all counts as open."""
    stretches = []
    for low, high in hours.open.stretches(0.0):
        if low >= until:
            break
        stretches.append((max(low, 0.0), min(high, until)))
    edges = np.array([*stretches, (until, 2 * until + 1e9)]).ravel()
    lengths = edges[1::2] - edges[::2]
    before = np.append(0.0, lengths[:-1].cumsum())
    return edges, np.column_stack([before, before + lengths]).ravel()
