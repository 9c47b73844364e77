"""Searches the order of a flow line's jobs on every core."""

from __future__ import annotations

from functools import partial

from mfsl.compiler.network.schedule import Schedule
from mfsl.runtime import jit
from mfsl.runtime.cooling import cool
from mfsl.runtime.network.no_wait import kernels
from mfsl.runtime.network.no_wait.line import Line
from mfsl.runtime.network.no_wait.parameters import PARAMETERS
from mfsl.runtime.network.search import Search


def best_order(search: Search) -> Schedule:
    """A plan in which no job waits."""
    run = search.run
    line = Line(search.work, search.firsts.by_worth)
    jit.prepare(run, partial(kernels.anneal, line.new_order(1), 0, 1.0))

    is_all = search.scales.tightness == 1 and not search.work.has_batches
    until = search.budget.annealing_share(PARAMETERS.share if is_all else PARAMETERS.share_as_a_start)
    found = run.together(*(partial(_on_one_core, search, line, index, until) for index in range(run.settings.workers)))
    best = min(found, key=lambda order: order.tally["best"][0])
    return line.schedule(best.best.tolist())


def _on_one_core(search: Search, line: Line, index: int, until: float) -> kernels.Order:
    run = search.run
    order = line.new_order(jit.seed_state(run.settings.seed, index))

    # A longer gap delays the makespan, and on average half of the jobs.
    rate = search.work.makespan_weight + (line.jobs["tardiness"].sum() + line.jobs["flow"].sum()) / 2
    size = rate * line.unevenness or 1.0
    moves = PARAMETERS.moves_a_pair * len(line.jobs) ** 2
    if run.settings.moves:
        moves = min(moves, max(1, run.settings.moves // PARAMETERS.rounds))

    burst = partial(kernels.anneal, order)
    for _ in range(PARAMETERS.rounds):
        cool(run, burst, PARAMETERS.hot * size, PARAMETERS.cold * size, moves, until)
    return order
