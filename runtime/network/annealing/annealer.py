"""The typed Python face of the annealing kernels: one thread's plan, and the ways in and out of it."""

from __future__ import annotations

import math

import numpy as np

from mfsl.compiler.network.encoding import NEVER, Encoding, calendar_reach, encode
from mfsl.compiler.network.schedule import Schedule
from mfsl.compiler.network.work import NONE, Work
from mfsl.runtime.jit import seed_state
from mfsl.runtime.network.annealing.kernels import anneal, pricing, state
from mfsl.runtime.network.annealing.temperatures import least_miss_penalty, trip_penalty
from mfsl.runtime.network.scales import Scales
from mfsl.runtime.network.start.choices import Chooser
from mfsl.runtime.network.timing.earliest import earliest

_FURTHEST = (30.0, 400.0)
"""A job may be moved by the length of the plan, if that is between so many typical steps."""
_HOPE = 5.0
"""The most that a move is likely to save beyond what it seems to, in the holding of one load for one step's time."""
_ANCHORING = 0.5
"""The share of moved jobs that are held where they are put, once the search anchors."""
_BUSY_CREWS = 0.87
"""Where crews work for more than this share of the makespan, the search pays for their idle time too."""
_HARDER, _SOFTER, _HARDEST = 1.3, 0.93, 1e9
"""The factor on the penalty for a miss, at each temperature: while there is one, while there is none, and in all."""


class Annealers:
    """Makes the annealers of one run, which share its encoding. `span` is the length of some fair plan."""

    def __init__(self, work: Work, scales: Scales, span: float, seed: int) -> None:
        self.work, self.scales, self.span, self.seed = work, scales, span, seed
        self.reach = calendar_reach(work, span)
        self.encoding = encode(work, self.reach)
        self.trip_penalty = trip_penalty(work, scales) if work.has_counts else 0.0
        chooser = Chooser(work, scales)
        self.some_options = np.array([option for route in range(len(work.routes)) for option in chooser.way(route)])

    def new(self, *identity: int) -> Annealer:
        return Annealer(self, seed_state(self.seed, *identity))


def load_anneal(encoding: Encoding) -> None:
    """Call the kernel on nothing, which loads or compiles it."""
    anneal.anneal(_blank(encoding), np.zeros(0, np.int64), 0, 1.0)


def load_take_in(encoding: Encoding) -> None:
    """Likewise, with the pricing."""
    arrays = _blank(encoding)
    arrays.tally["settle"] = pricing.settle.address(arrays)
    anneal.take_in(arrays, np.zeros(0, np.int32))


def _blank(encoding: Encoding) -> state.State:
    tasks, lines = len(encoding.tasks) - 1, len(encoding.lines) + 1
    rows, holds = tasks + lines, encoding.tasks["first_hold"][-1] + len(encoding.crews)
    return state.State(
        **{name: array for name, array in encoding._asdict().items() if name not in ("lines", "crews")},
        steps=np.zeros(rows, state.STEP),
        slots=np.zeros(rows, state.SLOT),
        times=np.zeros(rows, state.TIMES),
        holds=np.zeros(holds, state.HOLD),
        old_steps=np.zeros(rows, state.STEP),
        old_slots=np.zeros(rows, state.SLOT),
        old_times=np.zeros(rows, state.TIMES),
        old_holds=np.zeros(holds, state.HOLD),
        best=np.zeros(rows, state.SLOT),
        best_options=np.zeros(rows, np.int32),
        marks=np.zeros(rows, state.MARK),
        lists=np.zeros(rows, state.ENTRY),
        hold_list=np.zeros(holds, np.int32),
        order=np.zeros(rows, np.int32),
        keys=np.zeros(rows),
        trial=np.zeros(rows, np.int32),
        agenda=np.zeros(rows // state.WORD + 1, np.int64),
        hints=np.zeros((lines, 2 + tasks // lines), np.int32),
        trips=np.zeros(len(encoding.counts) + 1),
        units=np.zeros(len(encoding.crews), state.UNIT),
        tally=np.zeros(1, state.TALLY),
    )


class Annealer:
    def __init__(self, shared: Annealers, random_state: int) -> None:
        self.shared, self.work, self.tasks = shared, shared.work, len(shared.work.tasks)
        work, scales, encoding = shared.work, shared.scales, shared.encoding
        self.arrays = _blank(encoding)
        self.tally = self.arrays.tally[0]
        settings = {
            "settle": pricing.settle.address(self.arrays),
            "random": random_state,
            "move": 1,
            "tasks": self.tasks,
            "nowhere": len(self.arrays.slots) - 1,
            "routes": len(work.routes),
            "kinds": len(work.counts),
            "loads": len(work.loads),
            "units": len(encoding.crews) if work.has_crews else 0,
            "buckets": self.arrays.hints.shape[1],
            "makespan_weight": work.makespan_weight,
            "trip_penalty": shared.trip_penalty,
            "miss_penalty": least_miss_penalty(scales),
            "typical_time": scales.time,
            "typical_rate": scales.rate,
            "typical_setup": scales.setup + scales.changeover / scales.rate,
            "furthest": min(max(shared.span / scales.time, _FURTHEST[0]), _FURTHEST[1]),
            "hope": _HOPE * scales.rate * scales.time * work.has_holding,
            "patience": math.inf if scales.is_job_shop and not scales.is_sequencing else 1.0,
            "has_holding": work.has_holding,
            "has_counts": work.has_counts,
            "is_steady": bool(work.steady),
            "has_links": bool(work.waiting),
            "steps_change": work.has_choices or work.has_changeovers or bool(work.waiting),
        }
        for name, setting in settings.items():
            self.tally[name] = setting
        self._temperature = math.nan

    @property
    def cost(self) -> float:
        """Of the current plan, with its penalties."""
        tally = self.tally
        return float(tally["cost"] + tally["trip_penalty"] * tally["excess"] + tally["miss_penalty"] * tally["missed"])

    @property
    def lateness(self) -> float:
        """The current plan's tardiness and flow cost."""
        return float(self.arrays.times["lateness"].sum())

    @property
    def best_cost(self) -> float:
        """Infinite if the best plan breaks a count or misses a deadline."""
        return math.inf if self.tally["best_breach"] > state.HAIR else float(self.tally["best"])

    def anneal(self, mix: np.ndarray, count: int, temperature: float) -> int:
        """Try `count` moves, and return how many applied."""
        can_miss = self.work.has_deadlines or (self.work.has_crews and self.work.steady)
        if can_miss and temperature != self._temperature:
            self._temperature, least = temperature, least_miss_penalty(self.shared.scales)
            penalty = self.tally["miss_penalty"] * (_HARDER if self.tally["missed"] > state.HAIR else _SOFTER)
            self.tally["miss_penalty"] = min(max(penalty, least), _HARDEST * least)
        if self.work.has_crews and self.work.makespan_weight:
            is_bottleneck = self.shared.scales.crew_load > _BUSY_CREWS * self.tally["makespan"]
            self.tally["crew_weight"] = self.work.makespan_weight * is_bottleneck
        return anneal.anneal(self.arrays, mix, count, float(temperature))

    def load(self, schedule: Schedule, *, anchored: bool = False) -> None:
        """Continue from the places, orders and shipments of `schedule`, and make that the best plan so far.

        If `anchored`, jobs are held where they are and where moves put them, and do not slide to earlier times.
        """
        work, s, tally = self.work, self.arrays, self.tally
        self._clear()
        slots, options = s.slots[: self.tasks], np.array(schedule.option)
        s.steps["option"][: self.tasks] = np.where(options != NONE, options, self.shared.some_options)
        for (machine, line), sequence in schedule.sequences(work).items():
            ring = np.array([s.machines["first_line"][machine] + line, *sequence])
            s.slots["after"][ring], s.slots["before"][ring] = np.roll(ring, -1), np.roll(ring, 1)
            s.slots["line"][ring] = ring[0]
        self._load_shipments(schedule)
        tally["anchoring"] = 0.0
        if anchored and work.has_holding:
            self.anchor()
            tasks = s.tasks[: self.tasks]
            slots["floor"] = np.array(schedule.start) * ((options != NONE) & tasks["first"] & ~tasks["stand_in"])
            slots["floor"][list(work.steady.tasks if work.steady else ())] = 0.0
        self._take_in(np.array(schedule.by_time(work), np.int32))

    def anchor(self) -> None:
        """From now until the next `load`, a job is often held where a move puts it."""
        self.tally["anchoring"] = _ANCHORING * self.work.has_holding

    def _clear(self) -> None:
        s, rows, lines = self.arrays, np.arange(len(self.arrays.slots)), self.shared.encoding.lines
        s.slots[:] = 0
        for field in ("before", "after", "line", "mate"):
            s.slots[field] = rows
        for field in ("before", "after", "feeder", "user"):
            s.slots[field][: self.tasks] = rows[-1]
        s.slots["line"][: self.tasks] = s.slots["kind"] = s.steps["family"][-1] = NONE
        s.slots["stays"][: self.tasks] = s.tasks["stays"][: self.tasks]
        s.steps["family"][self.tasks : -1], s.steps["row"][self.tasks : -1] = lines["family"], lines["row"]
        s.times[:] = 0
        s.slots["key"][self.tasks : -1] = s.times["end"][self.tasks : -1] = lines["free_from"]
        s.times["start"], s.marks["place"] = NEVER, NONE
        s.hints[:] = rows[-1]
        self._clear_holds()

    def _clear_holds(self) -> None:
        s, free_from, nowhere = self.arrays, self.shared.encoding.crews, self.tally["nowhere"]
        sizes, first_holds = [len(crew) for crew in self.work.crews], s.tasks["first_hold"]
        s.units["end_unit"] = np.repeat(np.cumsum(sizes), sizes)
        s.holds["task"] = s.holds["giver"] = s.holds["taker"] = nowhere
        of_tasks, of_units = s.holds[: first_holds[-1]], s.holds[first_holds[-1] :]
        of_tasks["task"], of_tasks["resource"] = np.repeat(np.arange(self.tasks), np.diff(first_holds)), NONE
        of_units["free"], of_units["resource"] = free_from, s.units["end_unit"] - np.repeat(sizes, sizes)
        s.old_holds[:] = s.holds

    def _load_shipments(self, schedule: Schedule) -> None:
        work, s = self.work, self.arrays
        mates, kinds, fares = list(range(self.tasks)), [NONE] * self.tasks, [0.0] * self.tasks
        trips = [0] * len(work.counts)
        for leader, loads in schedule.shipments(work).items():
            for load, mate in zip(loads, [*loads[1:], leader], strict=True):
                mates[load] = mate
            kinds[leader] = kind = schedule.kind[leader]
            trips[kind] += 1
            fares[leader] = work.fares[schedule.leg(work, leader).lane][kind]
        slots = s.slots[: self.tasks]
        slots["mate"], slots["kind"], slots["fare"] = mates, kinds, fares
        s.trips[1:] = trips if work.has_counts else 0
        self.tally["excess"] = self.tally["new_excess"] = (s.trips[1:] - s.counts).clip(0).sum()

    def _take_in(self, order: np.ndarray) -> None:
        s, tally = self.arrays, self.tally
        tally["size"] = tally["missed"] = tally["unsaved"] = 0
        tally["least_makespan"] = tally["makespan"] = self.work.least_makespan
        anneal.take_in(s, order)
        times, steps = s.times[order], s.steps[order]
        tally["bucket_width"] = times["finish"].max(initial=state.HAIR) / s.hints.shape[1]
        cost = self.work.constant + tally["makespan_weight"] * tally["makespan"] + s.slots["fare"].sum()
        tally["cost"] = cost + (times["holding"] + times["lateness"] + steps["fixed"] + steps["setup_cost"]).sum()
        self.forget_best()

    def forget_best(self) -> None:
        """Make the current plan the best so far."""
        s, tally = self.arrays, self.tally
        s.best[:], s.best_options[:] = s.slots, s.steps["option"]
        tally["best"], tally["best_breach"] = tally["cost"], tally["excess"] + tally["missed"]

    def best(self) -> Schedule:
        """The best plan since `load`."""
        s, work = self.arrays, self.work
        slots, options = s.best[: self.tasks], s.best_options[: self.tasks]
        lines = np.maximum(0, slots["line"] - s.machines["first_line"][s.options["machine"][options]])
        taken = np.where(slots["active"], options, NONE)
        schedule = Schedule(taken.tolist(), slots["key"].tolist(), lines.tolist(), self._turns(), *self._shipments())
        if work.has_calendars and slots["key"].max() + s.options["time"].max() > self.shared.reach / 2:
            return earliest(work, schedule, schedule.start) or schedule  # it may lie past the calendars' end
        return schedule

    def _turns(self) -> list[int]:
        turns, after = [0] * self.tasks, self.arrays.best["after"].tolist()
        for line in range(self.tasks, len(after) - 1) if self.work.has_changeovers else ():
            i, turn = after[line], 0
            while i != line:
                turns[i], i, turn = turn, after[i], turn + 1
        return turns

    def _shipments(self) -> tuple[list[int], list[int]]:
        slots = self.arrays.best[: self.tasks]
        leader, kind, mates = list(range(self.tasks)), slots["kind"].tolist(), slots["mate"].tolist()
        for holder in np.flatnonzero((slots["kind"] != NONE) & (slots["mate"] != np.arange(self.tasks))).tolist():
            loads = [holder]
            while mates[loads[-1]] != holder:
                loads.append(mates[loads[-1]])
            lowest = min(loads)
            for load in loads:
                leader[load], kind[load] = lowest, kind[holder]
        return leader, kind
