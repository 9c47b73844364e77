"""A network's work on a grid of priced cells of time."""

from __future__ import annotations

import math

import numpy as np

from mfsl.compiler.network.encoding import Encoding
from mfsl.compiler.network.open_time import HAIR
from mfsl.compiler.network.work import NONE, Work
from mfsl.runtime.network.bounds import paths
from mfsl.runtime.network.bounds.openings import Openings

_NOISE = 1e-11


class PricedTime:
    """`cells` of this `width` cover the span. The grid `is_exact` if some optimal plan starts only on their edges.

    Each machine and each resource has a row of prices. A bound on wide cells must give much away, and so would mislead
    the prices. A grid that `is_a_guess` gives nothing away, and its values are no bounds: each task lies at its
    `offset` in a cell, and a cell has its open share of capacity.
    """

    def __init__(
        self,
        work: Work,
        code: Encoding,
        openings: Openings,
        span: float,
        width: float,
        *,
        is_exact: bool,
        is_a_guess: bool,
    ) -> None:
        self.work, self.code, self.width, self.cells = work, code, width, math.ceil(span / width) + 1
        self.is_a_guess = is_a_guess
        self.openings = openings
        self.tasks, self.task_of = code.tasks, np.array([option.task for option in work.options])
        self.option_of = np.repeat(np.arange(len(code.options)), code.options["end_leg"] - code.options["first_leg"])
        tasks, options = np.zeros(len(self.tasks), paths.TASK), self._options()
        self.holders = _Holders(work)
        options["holder"] = self.holders.of_options
        tasks["first_option"], tasks["end_option"] = self.tasks["first_option"], self.tasks["end_option"]
        tasks["tardiness"] = self.tasks["tardiness"] * width
        routes = np.zeros(len(code.routes), paths.ROUTE)
        for field in ("first", "last", "siblings"):
            routes[field] = code.routes[field]
        # Past the priced cells there is room for any route, so no plan gains by lying further out.
        gaps = (code.options["time"][self.option_of] + code.legs["travel"]) / width + 2
        longest = np.maximum.reduceat(gaps, code.options["first_leg"][tasks["first_option"]])
        columns = self.cells + int(np.add.reduceat(longest, routes["first"]).max()) + 2
        blur = 0.0 if is_exact or is_a_guess else 1.0
        lengths, last_starts = self._calendars(options, columns, blur)
        legs = np.zeros(len(code.legs), paths.LEG)
        own = np.where(options["calendar"] == NONE, code.options["time"], 0.0)[self.option_of]
        legs["gap"], legs["destination"] = (
            np.floor((own + code.legs["travel"]) / width + HAIR),
            code.legs["destination"],
        )
        self.offsets = np.zeros(len(tasks))
        if is_a_guess:
            ways = code.options["first_leg"][tasks["first_option"]]
            lost = ((own + code.legs["travel"]) / width - legs["gap"])[ways]
            before = lost.cumsum() - lost
            self.offsets = before - before[routes["first"][self.tasks["route"]]]
            options["due"] -= self.offsets[self.task_of]
            earliest = code.options["earliest"] / width - self.offsets[self.task_of]
            options["earliest"] = np.floor(earliest + HAIR).clip(0, self.cells)
        prices = np.zeros((len(self.holders.machines), columns + int(options["length"].max()) + 2))
        rows = int((tasks["end_option"][routes["last"]] - tasks["first_option"][routes["first"]]).max())
        scratch = np.zeros((rows, columns)), np.zeros(columns)
        self.grid = paths.Grid(
            tasks, options, legs, routes, lengths, last_starts, prices, prices.copy(), prices.copy(), *scratch, blur
        )
        self.openness = self._openness()
        self.capacity = self._capacity() * (self.openness if self.is_a_guess else 1.0)

    def _options(self) -> np.ndarray:
        given, width = self.code.options, self.width
        options = np.zeros(len(given), paths.OPTION)
        for field in ("site", "first_leg", "end_leg"):
            options[field] = given[field]
        options["length"], options["calendar"] = (given["time"] / width).round(9), NONE
        options["earliest"] = np.floor(given["earliest"] / width + HAIR).clip(max=self.cells)
        travel = self.code.legs["travel"][given["first_leg"]]
        options["due"] = (self.tasks["due"][self.task_of] - travel - given["time"]) / width
        return options

    def _calendars(self, options: np.ndarray, columns: int, blur: float) -> tuple[np.ndarray, np.ndarray]:
        """Give each option on a calendar its row. A step that pauses holds its line for longer."""
        rows: dict[tuple[int, float, bool], int] = {}
        edges: dict[int, tuple[np.ndarray, np.ndarray]] = {}
        lengths = []
        for index, option in enumerate(self.work.options) if self.work.has_calendars and not self.is_a_guess else ():
            if option.machine == NONE or not option.time or not self.work.machines[option.machine].hours.has_calendar:
                continue
            hours = self.work.machines[option.machine].hours
            if id(hours) not in edges:
                edges[id(hours)] = self.openings.edges(hours, self.cells * self.width)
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

    def _openness(self) -> np.ndarray:
        """The open share of each cell. A resource is taken to be open when one of the machines that need it is."""
        machines, edges = self.work.machines, np.arange(self.cells + 1) * self.width
        shares = {
            hours: np.diff(np.interp(edges, *self.openings.edges(hours, edges[-1]))) / self.width
            for hours in {machine.hours for machine in machines if machine.hours.has_calendar}
        }
        rows = [shares.get(machine.hours, np.ones(self.cells)) for machine in machines]
        own = np.array(rows)
        for units in self.holders.units.T:
            rows.append(own[self.holders.machines[units > 0]].max(axis=0, initial=0.0))
        return np.array(rows)

    def _capacity(self) -> np.ndarray:
        capacity, edges = np.zeros(self.openness.shape), np.arange(self.cells + 1) * self.width
        units = [([line.free_from for line in machine.lines], machine.hours.down) for machine in self.work.machines]
        for row, (free_from, down) in zip(capacity, units + [(crew, ()) for crew in self.work.crews], strict=True):
            for later in (np.maximum(edges, time) for time in free_from):
                row += np.diff(later - sum(later.clip(low, high) for low, high in down)) / self.width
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
        loads = [self.work.load_index(option, leg) for option in self.work.options for leg in option.legs]
        grid.legs["cost"] = code.legs["toll"] + on_the_road + np.append(load_prices, 0.0)[loads]

    def evaluate(self, rates: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        """At these prices per unit of open time: the bound, its subgradient, and each task's start or NONE."""
        grid, starts = self.grid, np.full(len(self.tasks), NONE, np.int64)
        padded, lows, usage = grid.prices, grid.lows, np.zeros_like(grid.prices)
        charged = 1.0 if self.is_a_guess else self.openness
        prices = rates * charged * self.width
        padded[:, : self.cells] = self.holders.prices(prices)
        grid.totals[:], lows[:] = padded.cumsum(axis=1) - padded, padded
        if grid.blur:
            np.minimum(lows[:, 1:], padded[:, :-1], out=lows[:, 1:])
            np.minimum(lows[:, :-1], padded[:, 1:], out=lows[:, :-1])
        cheapest, worth = paths.cheapest_paths(grid, usage, starts), float((prices * self.capacity).sum())
        excess = self.holders.usage(usage[:, : self.cells]) - self.capacity
        return cheapest - worth - _NOISE * worth, excess * charged, starts

    def regrets(self, routes: list[int], blocks: int) -> np.ndarray:
        """At the last prices: for each task of these routes, what it costs if its output arrives in each block."""
        columns = np.arange(len(self.grid.ready))
        block_of = np.minimum(columns, self.cells) * min(blocks - 1, self.cells) // self.cells
        found = np.full((len(self.tasks), block_of[-1] + 1), paths.BARRED)
        paths.path_regrets(self.grid, np.array(routes, np.int64), block_of, found)
        return found


class _Holders:
    """A row for each machine with the units of resources that some option holds beside it."""

    def __init__(self, work: Work) -> None:
        rows: dict[tuple[int, tuple[tuple[int, int], ...]], int] = {}
        self.of_options = [rows.setdefault((option.machine, option.needs), len(rows)) for option in work.options]
        self.machines, self.units = np.array([machine for machine, _ in rows]), np.zeros((len(rows), len(work.crews)))
        for (_, needs), row in rows.items():
            for resource, units in needs:
                self.units[row, resource] = units
        self._first_crew, self._on_a_line = len(work.machines), self.machines != NONE

    def prices(self, prices: np.ndarray) -> np.ndarray:
        """From those of the machines and then the resources."""
        return prices[self.machines] * self._on_a_line[:, None] + self.units @ prices[self._first_crew :]

    def usage(self, usage: np.ndarray) -> np.ndarray:
        """Of the machines and then the resources."""
        machines = np.zeros((self._first_crew, usage.shape[1]))
        for machine, row in zip(self.machines[self._on_a_line].tolist(), usage[self._on_a_line], strict=True):
            machines[machine] += row
        return np.vstack([machines, self.units.T @ usage])
