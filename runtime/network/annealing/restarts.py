"""One thread's integrated search of a network: rounds of cooling."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass

from mfsl.compiler.network.schedule import Schedule
from mfsl.runtime.claims import closed
from mfsl.runtime.cooling import cool, rounds
from mfsl.runtime.network.annealing.annealer import Annealers
from mfsl.runtime.network.annealing.kernels.state import SPAN
from mfsl.runtime.network.annealing.move_mix import integrated
from mfsl.runtime.network.annealing.temperatures import temperatures
from mfsl.runtime.network.search import Search

_SMALL = 120
"""Up to this many tasks, rounds start short, and every other one also searches how long to hold jobs back."""
_POLISHED = 600
"""Up to this many tasks, each round ends with the exact timing."""
_SHORTEST_ROUND, _FIRST_MOVES_A_TASK = 2_000, 30
_MOVES_A_PAIR, _MOVES_A_PAIR_BY_MAKESPAN, _MOVES_A_PAIR_BY_DUE_DATES, _MOVES_A_PAIR_IN_SEQUENCE = 60, 150, 20, 120
"""Of tasks, in the longest round.

Job shops with due dates have many deep valleys, which only many short rounds find.
"""
_NANOSECONDS_A_MOVE, _NANOSECONDS_A_TASK = 900, 4
_QUENCH = 0.1
"""The share of a round that it takes."""
_REHEAT, _DRAFT_HEAT = 0.6, 0.33
"""A round from the thread's best plan, or from a draft, starts at this share of the hot temperature."""
_ANCHORED_BELOW = 0.35
"""With calendars or arrivals, jobs are held where they are put below this share of the hot temperature.

Else one that slides up may wait out a night half done. Any sooner, the gaps that this leaves would make jobs late.
"""
_DESPERATE = 3.0
"""Each round that ends with no plan at all makes the next one so much hotter, three times at the most."""


@dataclass(frozen=True)
class Restarts:
    """Each thread has an `index`. Its rounds begin from `start`, from the run's earlier plan, or from its own best."""

    search: Search
    annealers: Annealers
    start: Schedule
    earlier: Schedule | None

    def _longest_round(self) -> float:
        work, each = self.search.work, _MOVES_A_PAIR
        if self.search.scales.is_sequencing:
            each = _MOVES_A_PAIR_IN_SEQUENCE
        elif self.search.scales.is_job_shop and not work.has_changeovers:
            each = _MOVES_A_PAIR_BY_MAKESPAN if work.makespan_weight else _MOVES_A_PAIR_BY_DUE_DATES
        return _SHORTEST_ROUND + each * len(work.tasks) ** 2

    def anneal(
        self, index: int, until: float, *, until_feasible: bool = False, drafts: Sequence[Schedule] = ()
    ) -> None:
        """`drafts` are good plans, the best first. Rounds begin from them, with less heat, in place of the start."""
        search, annealer = self.search, self.annealers.new(index)
        run, work, tasks = search.run, search.work, len(search.work.tasks)
        best, least, longest, failures = self.earlier, math.inf, self._longest_round(), 0
        first = (
            min(longest, _SHORTEST_ROUND + _FIRST_MOVES_A_TASK * tasks)
            if tasks <= _SMALL or until_feasible
            else longest
        )
        speed = 1e9 / (_NANOSECONDS_A_MOVE + _NANOSECONDS_A_TASK * min(tasks, SPAN))
        # Threads with no time for several rounds hedge against each other instead.
        hedges = 2 * longest > (run.settings.moves or speed * run.settings.seconds) and index % 2 == 1
        hot, warm, cold = temperatures(search.scales, hotter=hedges)

        def burst(count: int, temperature: float) -> None:
            if temperature < _ANCHORED_BELOW * hot and (work.has_calendars or work.has_arrivals):
                annealer.anchor()
            annealer.anneal(mix, count, temperature)
            run.glimpse(annealer.best_cost)
            if closed(annealer.best_cost, run.bound) and not run.settings.moves:
                search.best.offer(annealer.best(), rank=index + 1)

        for number, moves in enumerate(rounds(run, first, longest, until), index):
            affordable = moves if run.settings.moves else min(moves, speed * (until - time.monotonic()))
            again = number % 3 == 2 or affordable < longest / 4 or number == index
            holding_back = tasks <= _SMALL and number % 2 == 1
            mix = integrated(work, search.scales, holding_back=holding_back)
            fresh = (drafts[(number - index) % len(drafts)], _DRAFT_HEAT) if drafts else (self.start, 1.0)
            origin, share = (best, _REHEAT) if best and again else fresh
            annealer.load(origin, anchored=holding_back)
            quick = moves if moves == math.inf else int(moves * _QUENCH)
            slow_ends = until if run.settings.moves else until - _QUENCH * (until - time.monotonic())
            heat = hot * share * _DESPERATE ** (failures % 4)
            cool(run, burst, heat, warm, moves if moves == math.inf else moves - quick, slow_ends)
            cool(run, burst, warm, cold, quick, until)
            found = annealer.best()
            found = (search.polish(found) or found) if tasks <= _POLISHED else found
            if (cost := search.best.offer(found, rank=index + 1)) < least:
                best, least = found, cost
            failures = 0 if math.isfinite(least) else failures + 1
            if until_feasible and math.isfinite(cost):
                return
