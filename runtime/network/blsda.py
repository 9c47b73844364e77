"""The papers' bi-level decomposition: scheduling and batching take turns, each with the other's result held."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

from mfsl.compiler.network.schedule import Schedule
from mfsl.runtime import worker
from mfsl.runtime.cooling import cool
from mfsl.runtime.network import menus
from mfsl.runtime.network.dispatch import in_full_batches
from mfsl.runtime.network.dominance import merge_dominated
from mfsl.runtime.network.search import Search

_ITERATIONS = 10
_WAVES = (3, 8, 2)
_LEVEL_SHARE = 0.22
_MOVES_A_TASK = 30
"""At each temperature, by default."""


def alternate(search: Search, start: Schedule, upper: str, lower: str) -> None:
    """Alternate from `start`, as the papers do.

    That stalls where a merge pays only with a new order. So any iterations and time that are left go
    to further passes from the other extreme, with the batches full.
    """
    search.run.details["iterations"] = []
    _one_pass(search, start, upper, lower, 1)
    for number, wave in enumerate(_WAVES if search.work.lanes else (), 2):
        packed = None if search.run.over(search.until) else search.polish(in_full_batches(search.work, start, wave))
        if packed and math.isfinite(search.incumbent.price(packed)) and not search.run.proved:
            _one_pass(search, packed, upper, lower, number)


def _one_pass(search: Search, schedule: Schedule, upper: str, lower: str, number: int) -> None:
    """Go on until a total comes up again, or the iterations or the time run out."""
    run, solvers = search.run, {"cpx": _by_mip, "sa": _by_annealing}
    log, totals = run.details["iterations"], set()
    for iteration in range(len(log) + 1, (run.settings.max_iterations or _ITERATIONS) + 1):
        schedule = merge_dominated(search.work, solvers[upper](search, schedule, "scheduling", iteration))
        schedule = solvers[lower](search, schedule, "batching", iteration)
        schedule = search.polish(schedule) or schedule
        cost = round(search.incumbent.offer(schedule), 6)
        if math.isfinite(cost):
            log.append({"iteration": iteration, "pass": number, "cost": cost, "seconds": round(run.elapsed, 3)})
        if cost in totals or run.over(search.until) or run.proved:
            return
        totals.add(cost)


def _level_ends(search: Search) -> float:
    run = search.run
    return search.until if run.settings.moves else min(search.until, max(run.until(_LEVEL_SHARE), run.until(1.0, 0.3)))


def _by_mip(search: Search, schedule: Schedule, level: str, _: int) -> Schedule:
    run, until = search.run, _level_ends(search)
    job = search.work, schedule, level, run.settings.solver, until, bool(run.settings.moves)
    for found in worker.isolated(run, until, _solve_level, *job):
        if math.isfinite(search.incumbent.offer(found)):
            schedule = found
    return schedule


def _solve_level(send: worker.Send, *arguments: Any) -> None:
    from mfsl.runtime.network.windows import solve_level

    solve_level(send, *arguments)


def _by_annealing(search: Search, schedule: Schedule, level: str, iteration: int) -> Schedule:
    """The papers' schedule: so many moves at each temperature, which falls by a constant factor to 1."""
    run, settings, until = search.run, search.run.settings, _level_ends(search)
    if level == "batching" and not search.work.lanes:
        return schedule
    stages = math.ceil(math.log(settings.temperature) / -math.log(settings.cooling))
    moves = settings.moves or stages * (settings.moves_per_temperature or _MOVES_A_TASK * len(search.work.tasks))
    choices = menus.level(search.work, level)
    hot = settings.temperature * (settings.temperature_scale or search.scales.temperatures()[0] / settings.temperature)

    def anneal(index: int) -> Schedule:
        searcher = search.searcher(iteration, level == "batching", index)
        searcher.load(schedule)
        cool(run, partial(searcher.anneal, choices), hot, hot * settings.cooling**stages, moves, until, stages)
        return searcher.best()

    found = run.together(*(partial(anneal, index) for index in range(settings.workers)))
    return min([schedule, *found], key=search.incumbent.price)
