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

_COST_DECIMALS = 6
"""Totals that agree to so many are the same."""

_SECONDS_DECIMALS = 3
"""In the record of the iterations."""


@dataclass(frozen=True)
class AlternationParameters:
    iterations: int = 10
    """Of all passes together, unless the run sets a limit. It ends a run whose totals never repeat."""

    waves: tuple[int, ...] = (3, 8, 2)
    """How many jobs move on together in the start of each further pass. They differ, so that the starts do."""

    level_share: float = 0.22
    """A level gets this share of the time left, so that there is time for several iterations."""

    least_level_seconds: float = 0.3
    """The shares shrink, and a level with next to no time would change nothing."""

    moves_an_option: int = 30
    """At each temperature, unless the run says how many. So the effort grows with the problem."""


PARAMETERS = AlternationParameters()


@dataclass(frozen=True)
class Alternation:
    """`upper` solves the scheduling level and `lower` the batching level: each is `cpx` (the MIP) or `sa`."""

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
        if not search.work.has_batches:
            return

        for number, wave in enumerate(PARAMETERS.waves, 2):
            if not self._iterations_left() or self._is_over():
                return
            packed = in_full_batches(search.work, start, wave)
            polished = search.polish(packed) if packed else None
            if polished and math.isfinite(search.best.price(polished)):
                self._one_pass(polished, number)

    def _is_over(self) -> bool:
        run = self.search.run
        return run.over(self.search.budget.until) or run.proved

    def _iterations_left(self) -> range:
        """Their numbers, from 1."""
        run = self.search.run
        done = len(run.details["iterations"])
        most = run.settings.max_iterations or PARAMETERS.iterations
        return range(done + 1, most + 1)

    def _one_pass(self, schedule: Schedule, number: int) -> None:
        """Go on until a total comes up again, or the iterations or the time run out."""
        totals = set()
        for iteration in self._iterations_left():
            schedule = self._iterate(schedule, iteration)
            cost = round(self.search.best.offer(schedule), _COST_DECIMALS)
            if math.isfinite(cost):
                self._record(iteration, number, cost)

            if cost in totals or self._is_over():
                return
            totals.add(cost)

    def _iterate(self, schedule: Schedule, iteration: int) -> Schedule:
        work = self.search.work
        schedule = self._level(self.upper, schedule, "scheduling", iteration)
        schedule = merge_dominated(work, schedule)
        if work.has_batches:
            schedule = self._level(self.lower, schedule, "batching", iteration)
        return self.search.polish(schedule) or schedule

    def _record(self, iteration: int, number_of_pass: int, cost: float) -> None:
        run = self.search.run
        seconds = round(run.elapsed, _SECONDS_DECIMALS)
        entry = {"iteration": iteration, "pass": number_of_pass, "cost": cost * run.money, "seconds": seconds}
        run.details["iterations"].append(entry)

    def _level(self, solver: str, schedule: Schedule, level: str, iteration: int) -> Schedule:
        budget = self.search.budget
        until = max(budget.annealing_share(PARAMETERS.level_share), budget.share(1.0, PARAMETERS.least_level_seconds))
        if solver == "cpx":
            return self._by_mip(schedule, level, until)
        return self._by_annealing(schedule, level, until, iteration)

    def _by_mip(self, schedule: Schedule, name: str, until: float) -> Schedule:
        search = self.search
        settings = search.run.settings
        level = Level(work=search.work, name=name, solver=settings.solver, until=until, repeatable=bool(settings.moves))

        for found in worker.isolated(search.run, until, solve_level, level, schedule):
            if math.isfinite(search.best.offer(found)):
                schedule = found
        return schedule

    def _by_annealing(self, schedule: Schedule, level: str, until: float, iteration: int) -> Schedule:
        """As in the papers: so many moves at each temperature, which falls by a constant factor to 1."""
        search = self.search
        run = search.run
        settings = run.settings

        stages = math.ceil(math.log(settings.temperature) / -math.log(settings.cooling))
        moves_a_stage = settings.moves_per_temperature or PARAMETERS.moves_an_option * len(search.work.options)
        moves = settings.moves or stages * moves_a_stage

        mix = move_mix.level(search.work, level)
        hot = self._first_temperature()
        cold = hot * settings.cooling**stages

        def anneal(index: int) -> Schedule:
            annealer = self.annealers.new(iteration, level == "batching", index)
            annealer.load(schedule)
            cool(run, partial(annealer.anneal, mix), hot, cold, moves, until, stages)
            return annealer.best()

        found = run.together(*(partial(anneal, index) for index in range(settings.workers)))
        return min([schedule, *found], key=search.best.price)

    def _first_temperature(self) -> float:
        """In the solver's money. It follows the problem's costs, unless the run gives a scale."""
        run = self.search.run
        if run.settings.temperature_scale:
            return run.settings.temperature * run.settings.temperature_scale / run.money
        return temperatures(self.search.scales).hot
