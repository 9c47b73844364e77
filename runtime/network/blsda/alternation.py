"""Scheduling and batching take turns, each with the other's result held."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial

from mfsl.compiler.network.schedule import Schedule
from mfsl.runtime import worker
from mfsl.runtime.cooling import cool
from mfsl.runtime.network.annealing import move_mix
from mfsl.runtime.network.annealing.annealer import Annealers
from mfsl.runtime.network.annealing.temperatures import temperatures
from mfsl.runtime.network.blsda.full_batches import in_full_batches
from mfsl.runtime.network.blsda.windows import Level, solve_level
from mfsl.runtime.network.search import Search
from mfsl.runtime.network.start.dominance import merge_dominated

_ITERATIONS = 10
_WAVES = (3, 8, 2)
"""How many jobs move on together in the start of each further pass."""
_LEVEL_SHARE, _LEVEL_SECONDS = 0.22, 0.3
"""A level gets this share of the time left, and at least so many seconds."""
_MOVES_A_OPTION = 30
"""At each temperature, by default."""


@dataclass(frozen=True)
class Alternation:
    """`upper` solves the scheduling level and `lower` the batching level: each is `cpx` or `sa`."""

    search: Search
    annealers: Annealers
    upper: str
    lower: str

    def run(self, start: Schedule) -> None:
        """Alternate from `start`, as the papers do.

        That stalls where a merge pays only with a new order. So any iterations and time that are left go
        to further passes from the other extreme, with the batches full.
        """
        search = self.search
        search.run.details["iterations"] = []
        self._one_pass(start, 1)
        for number, wave in enumerate(_WAVES if search.work.has_batches else (), 2):
            if not self._iterations_left() or search.run.over(search.budget.until) or search.run.proved:
                return
            packed = in_full_batches(search.work, start, wave)
            packed = packed and search.polish(packed)
            if packed and math.isfinite(search.best.price(packed)):
                self._one_pass(packed, number)

    def _iterations_left(self) -> range:
        run = self.search.run
        return range(len(run.details["iterations"]) + 1, (run.settings.max_iterations or _ITERATIONS) + 1)

    def _one_pass(self, schedule: Schedule, number: int) -> None:
        """Go on until a total comes up again, or the iterations or the time run out."""
        search, run, totals = self.search, self.search.run, set()
        for iteration in self._iterations_left():
            schedule = merge_dominated(search.work, self._level(self.upper, schedule, "scheduling", iteration))
            schedule = self._level(self.lower, schedule, "batching", iteration)
            schedule = search.polish(schedule) or schedule
            cost = round(search.best.offer(schedule), 6)
            if math.isfinite(cost):
                entry = {
                    "iteration": iteration,
                    "pass": number,
                    "cost": cost * run.money,
                    "seconds": round(run.elapsed, 3),
                }
                run.details["iterations"].append(entry)
            if cost in totals or run.over(search.budget.until) or run.proved:
                return
            totals.add(cost)

    def _level(self, solver: str, schedule: Schedule, level: str, iteration: int) -> Schedule:
        budget = self.search.budget
        until = max(budget.annealing_share(_LEVEL_SHARE), budget.share(1.0, _LEVEL_SECONDS))
        if level == "batching" and not self.search.work.has_batches:
            return schedule
        return (
            self._by_mip(schedule, level, until)
            if solver == "cpx"
            else self._by_annealing(schedule, level, until, iteration)
        )

    def _by_mip(self, schedule: Schedule, level: str, until: float) -> Schedule:
        search, settings = self.search, self.search.run.settings
        job = Level(search.work, level, settings.solver, until, repeatable=bool(settings.moves))
        for found in worker.isolated(search.run, until, solve_level, job, schedule):
            if math.isfinite(search.best.offer(found)):
                schedule = found
        return schedule

    def _by_annealing(self, schedule: Schedule, level: str, until: float, iteration: int) -> Schedule:
        """The papers' schedule: so many moves at each temperature, which falls by a constant factor to 1."""
        search, run, settings = self.search, self.search.run, self.search.run.settings
        stages = math.ceil(math.log(settings.temperature) / -math.log(settings.cooling))
        moves = settings.moves or stages * (
            settings.moves_per_temperature or _MOVES_A_OPTION * len(search.work.options)
        )
        mix, hot = move_mix.level(search.work, level), temperatures(search.scales).hot
        if settings.temperature_scale:
            hot = settings.temperature * settings.temperature_scale / run.money

        def anneal(index: int) -> Schedule:
            annealer = self.annealers.new(iteration, level == "batching", index)
            annealer.load(schedule)
            cool(run, partial(annealer.anneal, mix), hot, hot * settings.cooling**stages, moves, until, stages)
            return annealer.best()

        found = run.together(*(partial(anneal, index) for index in range(settings.workers)))
        return min([schedule, *found], key=search.best.price)
