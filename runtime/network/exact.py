"""The whole network as one MIP."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from mfsl.compiler.network.model.scope import latest_completions, whole
from mfsl.compiler.network.schedule import Schedule
from mfsl.compiler.network.work import Work
from mfsl.runtime.exact import solve_whole
from mfsl.runtime.network import remits
from mfsl.runtime.network.search import Search
from mfsl.runtime.run import Run
from mfsl.runtime.settings import DEFAULT_TIME_LIMIT

if TYPE_CHECKING:
    from mfsl.compiler.network.model.milp import NetworkModel

_MOST_OPTIONS, _GROWTH = 40, 0.2
"""With more, the MIP's core is better spent on annealing in a run of 10 s. The limit grows with time to this power."""
_STEADY_WEIGHT = 0.2
"""A task that keeps its turn counts as so much of one that does not."""
_LOOSE = 1_000
"""A model is too loose if a job may be complete this many times later than all the work takes."""


def suits_mip(work: Work, run: Run) -> bool:
    longer = 1.0 if run.settings.moves else max(1.0, run.settings.seconds / DEFAULT_TIME_LIMIT)
    size = sum(1 + (len(task.options) - 1) / 2 for task in work.tasks if not task.arrival)
    size -= (1 - _STEADY_WEIGHT) * len(work.steady.tasks) if work.steady else 0
    return remits.MIP.covers(work) and bool(size <= _MOST_OPTIONS * longer**_GROWTH)


def is_loose(search: Search) -> bool:
    """Whether there is no plan to start from, or only one so bad that the big-Ms would be huge."""
    work = search.work
    if search.best.solution is None:
        return True
    all_work = sum(task.tail for task in work.tasks if task.first) + search.scales.time
    return max(latest_completions(work, whole(work, cutoff=_cutoff(search)))) > _LOOSE * all_work


def _cutoff(search: Search) -> float:
    return search.best.cost - search.prover.least_fees


def solve(search: Search, until: float, *, repeatable: bool = False) -> None:
    remits.MIP.require(search.work)
    build = partial(_model, search.work, _cutoff(search))
    solve_whole(search.run, search.best, until, build, polish=search.polish, repeatable=repeatable)


def _model(work: Work, cutoff: float, start: Schedule | None) -> NetworkModel:
    from mfsl.compiler.network.model.milp import NetworkModel

    return NetworkModel(work, whole(work, cutoff=cutoff), start)
