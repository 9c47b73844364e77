"""One thread's integrated search of a network: rounds of cooling."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from mfsl.compiler.network.schedule import Schedule
from mfsl.runtime.claims import closed
from mfsl.runtime.cooling import cool, rounds
from mfsl.runtime.network.annealing.annealer import Annealers
from mfsl.runtime.network.annealing.kernels.state import SPAN
from mfsl.runtime.network.annealing.move_mix import integrated
from mfsl.runtime.network.annealing.parameters import ROUNDS
from mfsl.runtime.network.annealing.temperatures import temperatures
from mfsl.runtime.network.scales import between
from mfsl.runtime.network.search import Search


@dataclass(frozen=True)
class Restarts:
    """Each thread has an `index`. Its rounds begin from `start`, from the run's earlier plan, or from its own best."""

    search: Search
    annealers: Annealers
    start: Schedule

    def anneal(
        self, index: int, until: float, *, until_feasible: bool = False, drafts: Sequence[Schedule] = ()
    ) -> None:
        """`drafts` are good plans, the best first. Rounds begin from them, with less heat, in place of the start."""
        thread = _Thread(self, index, until, drafts)
        tasks = len(self.search.work.tasks)
        first = thread.longest
        if tasks <= ROUNDS.small or until_feasible:
            first = min(first, ROUNDS.shortest + ROUNDS.first_moves_a_task * tasks)

        for number, moves in enumerate(rounds(self.search.run, first, thread.longest, until)):
            cost = thread.one_round(number, moves)
            if until_feasible and math.isfinite(cost):
                return


def _longest_round(search: Search) -> int:
    work = search.work
    scales = search.scales
    in_a_job_shop = ROUNDS.moves_a_pair_by_makespan if work.makespan_weight else ROUNDS.moves_a_pair_by_due_dates
    each = between(ROUNDS.moves_a_pair, in_a_job_shop, scales.job_shop * (1 - scales.changing))
    each = between(each, ROUNDS.moves_a_pair_in_sequence, scales.sequencing)
    return ROUNDS.shortest + round(each * len(work.tasks) ** 2)


class _Thread:
    def __init__(self, restarts: Restarts, index: int, until: float, drafts: Sequence[Schedule]) -> None:
        self.search = search = restarts.search
        self.start = restarts.start
        self.index = index
        self.until = until
        self.drafts = drafts
        self.annealer = restarts.annealers.new(index)

        self.best = search.earlier
        self.least = math.inf
        self.failures = 0

        settings = search.run.settings
        nanoseconds = ROUNDS.nanoseconds_a_move + ROUNDS.nanoseconds_a_task * min(len(search.work.tasks), SPAN)
        self.speed = 1e9 / nanoseconds
        self.longest = _longest_round(search)
        # Threads with no time for several rounds hedge against each other instead.
        has_one_round = 2 * self.longest > (settings.moves or self.speed * settings.seconds)
        self.temperatures = temperatures(search.scales, hotter=has_one_round and index % 2 == 1)

    def one_round(self, number: int, moves: float) -> float:
        """Returns the cost of the plan that it ends with."""
        search = self.search
        tasks = len(search.work.tasks)
        holding_back = tasks <= ROUNDS.small and (self.index + number) % 2 == 1
        origin, heat_share = self._origin(number, moves)
        self.annealer.load(origin, anchored=holding_back)

        desperation = ROUNDS.desperate ** (self.failures % (ROUNDS.most_desperate + 1))
        mix = integrated(search.work, search.scales, holding_back=holding_back)
        self._cool(mix, self.temperatures.hot * heat_share * desperation, moves)

        found = self.annealer.best()
        if tasks <= ROUNDS.polished:
            found = search.polish(found) or found
        cost = search.best.offer(found, rank=self.index + 1)
        if cost < self.least:
            self.best = found
            self.least = cost
        self.failures = 0 if math.isfinite(self.least) else self.failures + 1
        return cost

    def _origin(self, number: int, moves: float) -> tuple[Schedule, float]:
        """The plan to begin from, and the share of the hot temperature. Threads take turns to go on from their best."""
        if not self.search.run.settings.moves:
            moves = min(moves, self.speed * (self.until - time.monotonic()))
        is_its_turn = (self.index + number + 1) % ROUNDS.from_best_every == 0
        if self.best and (number == 0 or is_its_turn or moves < ROUNDS.too_short * self.longest):
            return self.best, ROUNDS.reheat
        if self.drafts:
            return self.drafts[number % len(self.drafts)], ROUNDS.draft_heat
        return self.start, 1.0

    def _cool(self, mix: np.ndarray, heat: float, moves: float) -> None:
        """Slowly, and then the quench. A round of endless moves shares out its time instead."""
        run = self.search.run
        slow = quick = moves
        if moves < math.inf:
            quick = int(moves * ROUNDS.quench)
            slow = moves - quick
        slow_until = self.until
        if not run.settings.moves:
            slow_until -= ROUNDS.quench * (self.until - time.monotonic())

        burst = partial(self._burst, mix)
        cool(run, burst, heat, self.temperatures.warm, slow, slow_until)
        cool(run, burst, self.temperatures.warm, self.temperatures.cold, quick, self.until)

    def _burst(self, mix: np.ndarray, count: int, temperature: float) -> None:
        work = self.search.work
        run = self.search.run
        if temperature < ROUNDS.anchored_below * self.temperatures.hot and (work.has_calendars or work.has_arrivals):
            self.annealer.anchor()
        self.annealer.anneal(mix, count, temperature)

        run.glimpse(self.annealer.best_cost)
        if closed(self.annealer.best_cost, run.bound) and not run.settings.moves:
            self.search.best.offer(self.annealer.best(), rank=self.index + 1)
