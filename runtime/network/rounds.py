"""One thread's integrated search of a network."""

from __future__ import annotations

import math
import time
from random import Random

from mfsl.runtime.cooling import cool, rounds
from mfsl.runtime.network.menus import integrated
from mfsl.runtime.network.search import Search

_SMALL = 120
"""Up to this many tasks, rounds start short, and every other one also searches how long to hold jobs back."""
_POLISHED = 600
_TABU_MOVES, _SHAKE_MOVES, _TENURE = 8_000, 3_000, 6


def search_on_one_core(search: Search, index: int, until: float) -> None:
    (_by_tabu if search.suits_tabu else anneal)(search, index, until)


def anneal(search: Search, index: int, until: float, *, until_feasible: bool = False) -> None:
    """Rounds of cooling, each from the start plan or from the thread's best."""
    run, work, scales, tasks = search.run, search.work, search.scales, len(search.work.tasks)
    searcher, least = search.searcher(index), math.inf
    best = min(search.warm, key=lambda schedule: schedule.cost(work), default=None)
    # Job shops with due dates have many deep valleys, which only many short rounds find.
    longest = 2_000 + tasks**2 * (60 if not scales.is_job_shop else 150 if work.problem.makespan_weight else 20)
    first = min(longest, 30 * tasks + 2_000) if tasks <= _SMALL or until_feasible else longest
    speed = 1e9 / (900 + 4 * (searcher.window or tasks))  # moves a second, roughly
    # Threads with no time for several rounds hedge against each other instead.
    budget = run.settings.moves or speed * run.settings.seconds
    hot, warm, cold = scales.temperatures(hotter=2 * longest > budget and index % 2 == 1)

    def burst(count: int, temperature: float) -> None:
        searcher.anneal(choices, count, temperature)
        if math.isfinite(search.incumbent.cost):  # before that, the searcher's cost has penalties in it
            run.glimpse(searcher.best_cost)

    for number, moves in enumerate(rounds(run, first, longest, until), index):
        affordable = moves if run.settings.moves else min(moves, speed * (until - time.monotonic()))
        again = best is not None and (number % 3 == 2 or affordable < longest / 4 or number == index)
        holding_back = tasks <= _SMALL and number % 2 == 1
        choices = integrated(work, scales, holding_back=holding_back)
        searcher.load(best if best is not None and again else search.start, anchored=holding_back)
        slow, quick = (moves, moves) if moves == math.inf else (moves - moves // 10, moves // 10)
        slow_ends = until if run.settings.moves else until - 0.1 * (until - time.monotonic())
        cool(run, burst, hot * (0.6 if again else 1), warm, slow, slow_ends)
        cool(run, burst, warm, cold, quick, until)
        found = searcher.best()
        found = (search.polish(found) or found) if tasks <= _POLISHED else found
        if (cost := search.incumbent.offer(found, rank=index + 1)) < least:
            best, least = found, cost
        if until_feasible and math.isfinite(cost):
            return


def _by_tabu(search: Search, index: int, until: float) -> None:
    """Short tabu searches, each from a shaken copy of a plan that is about as good as the best."""
    run, searcher, dice = search.run, search.searcher(index), Random(f"{search.run.settings.seed} {index}")
    choices, heat = integrated(search.work, search.scales, holding_back=False), search.scales.temperatures()[0]
    current = min([search.start, *search.warm], key=lambda schedule: schedule.cost(search.work))
    cost, left, burst = math.inf, run.settings.moves or math.inf, 1 + 2_000_000 // len(search.work.tasks)
    searcher.load(current)
    while left > 0 and not run.over(until) and not (run.proved and not run.settings.moves):
        for done in range(0, int(min(left, _TABU_MOVES)), burst):
            if not run.over(until):
                searcher.tabu_search(min(burst, _TABU_MOVES - done), _TENURE)
        left -= _TABU_MOVES
        if searcher.best_cost <= cost + 0.15 * heat * dice.expovariate(1.0):
            current, cost = searcher.best(), searcher.best_cost
            search.incumbent.offer(current, rank=index + 1)
        searcher.load(current)
        searcher.anneal(choices, _SHAKE_MOVES, 2.2 * heat)
        searcher.forget_best()
