"""One thread's integrated search of a network: rounds of cooling, or of tabu search."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass
from random import Random

from mfsl.compiler.network.schedule import Schedule
from mfsl.compiler.network.work import Work
from mfsl.runtime.cooling import cool, rounds
from mfsl.runtime.network.annealing.annealer import Annealers
from mfsl.runtime.network.annealing.move_mix import integrated
from mfsl.runtime.network.annealing.temperatures import temperatures
from mfsl.runtime.network.scales import Scales
from mfsl.runtime.network.search import Search

_SMALL = 120
"""Up to this many tasks, rounds start short, and every other one also searches how long to hold jobs back."""
_POLISHED = 600
"""Up to this many tasks, each round ends with the exact timing."""
_SHORTEST_ROUND, _FIRST_MOVES_A_TASK = 2_000, 30
_MOVES_A_PAIR, _MOVES_A_PAIR_BY_MAKESPAN, _MOVES_A_PAIR_BY_DUE_DATES = 60, 150, 20
"""Of tasks, in the longest round.

Job shops with due dates have many deep valleys, which only many short rounds find.
"""
_NANOSECONDS_A_MOVE, _NANOSECONDS_A_TASK = 900, 4
_QUENCH = 0.1
"""The share of a round that it takes."""
_REHEAT = 0.6
"""A round from the thread's best plan starts at this share of the hot temperature."""
_DESPERATE = 3.0
"""Each round that ends with no plan at all makes the next one so much hotter, three times at the most."""
_TABU_TASKS = range(41, 4_500)
_TABU_MOVES, _TABU_STEPS_A_BURST, _TENURE = 8_000, 2_000_000, 6
_SHAKE_MOVES, _SHAKE_HEAT, _TOLERATED = 3_000, 2.2, 0.15
"""Between tabu searches: the annealing that shakes a plan, and how much dearer one may be to go on from, in heats."""


def suits_tabu(work: Work, scales: Scales) -> bool:
    """Whether this is a plain job shop that pays for its makespan alone."""
    plain = all(
        len(machine.lines) == 1 and machine.hours.always and not machine.changeovers for machine in work.machines
    )
    fixed = not (work.has_alternatives or work.has_choices or work.has_crews or work.has_deadlines or work.waiting)
    by_makespan = bool(work.makespan_weight) and scales.is_job_shop and not work.prices_completions
    return plain and fixed and by_makespan and len(work.tasks) in _TABU_TASKS


@dataclass(frozen=True)
class Restarts:
    """Each thread has an `index`. Its rounds begin from `start`, from the run's earlier plan, or from its own best."""

    search: Search
    annealers: Annealers
    start: Schedule
    earlier: Schedule | None

    def on_one_core(self, index: int, until: float) -> None:
        if suits_tabu(self.search.work, self.search.scales):
            self._by_tabu(index, until)
        else:
            self.anneal(index, until)

    def _longest_round(self) -> float:
        work, each = self.search.work, _MOVES_A_PAIR
        if self.search.scales.is_job_shop and not work.has_changeovers:
            each = _MOVES_A_PAIR_BY_MAKESPAN if work.makespan_weight else _MOVES_A_PAIR_BY_DUE_DATES
        return _SHORTEST_ROUND + each * len(work.tasks) ** 2

    def anneal(self, index: int, until: float, *, until_feasible: bool = False) -> None:
        search, annealer = self.search, self.annealers.new(index)
        run, work, tasks = search.run, search.work, len(search.work.tasks)
        best, least, longest, failures = self.earlier, math.inf, self._longest_round(), 0
        first = (
            min(longest, _SHORTEST_ROUND + _FIRST_MOVES_A_TASK * tasks)
            if tasks <= _SMALL or until_feasible
            else longest
        )
        speed = 1e9 / (_NANOSECONDS_A_MOVE + _NANOSECONDS_A_TASK * (annealer.window.size if annealer.window else tasks))
        # Threads with no time for several rounds hedge against each other instead.
        hedges = 2 * longest > (run.settings.moves or speed * run.settings.seconds) and index % 2 == 1
        hot, warm, cold = temperatures(search.scales, hotter=hedges)

        def burst(count: int, temperature: float) -> None:
            annealer.anneal(mix, count, temperature)
            run.glimpse(annealer.best_cost)

        for number, moves in enumerate(rounds(run, first, longest, until), index):
            affordable = moves if run.settings.moves else min(moves, speed * (until - time.monotonic()))
            again = best is not None and (number % 3 == 2 or affordable < longest / 4 or number == index)
            holding_back = tasks <= _SMALL and number % 2 == 1
            mix = integrated(work, search.scales, holding_back=holding_back)
            annealer.load(best if best is not None and again else self.start, anchored=holding_back)
            quick = moves if moves == math.inf else int(moves * _QUENCH)
            slow_ends = until if run.settings.moves else until - _QUENCH * (until - time.monotonic())
            heat = hot * (_REHEAT if again else 1) * _DESPERATE ** (failures % 4)
            cool(run, burst, heat, warm, moves if moves == math.inf else moves - quick, slow_ends)
            cool(run, burst, warm, cold, quick, until)
            found = annealer.best()
            found = (search.polish(found) or found) if tasks <= _POLISHED else found
            if (cost := search.best.offer(found, rank=index + 1)) < least:
                best, least = found, cost
            failures = 0 if math.isfinite(least) else failures + 1
            if until_feasible and math.isfinite(cost):
                return

    def _by_tabu(self, index: int, until: float) -> None:
        """Short tabu searches, each from a shaken copy of a plan that is about as good as the best."""
        search, annealer = self.search, self.annealers.new(index)
        run, work, dice = search.run, search.work, Random(f"{search.run.settings.seed} {index}")
        mix, heat = integrated(work, search.scales, holding_back=False), temperatures(search.scales).hot
        current = min(self.start, self.earlier or self.start, key=lambda schedule: schedule.cost(work))
        cost, left, burst = math.inf, run.settings.moves or math.inf, 1 + _TABU_STEPS_A_BURST // len(work.tasks)
        annealer.load(current)
        while left > 0 and not run.over(until) and not (run.proved and not run.settings.moves):
            for done in range(0, int(min(left, _TABU_MOVES)), burst):
                if not run.over(until):
                    annealer.tabu_search(min(burst, _TABU_MOVES - done), _TENURE)
            left -= _TABU_MOVES
            if annealer.best_cost <= cost + _TOLERATED * heat * dice.expovariate(1.0):
                current, cost = annealer.best(), annealer.best_cost
                search.best.offer(current, rank=index + 1)
            annealer.load(current)
            annealer.anneal(mix, _SHAKE_MOVES, _SHAKE_HEAT * heat)
            annealer.forget_best()
