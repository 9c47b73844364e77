"""The ways to solve a network."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from mfsl.compiler.network.lowering import open_work
from mfsl.compiler.network.problem import Network
from mfsl.compiler.network.work import Work
from mfsl.runtime.methods import Methods
from mfsl.runtime.network import exact, remits
from mfsl.runtime.network.bounds.prover import Prover
from mfsl.runtime.network.conversion import to_plan
from mfsl.runtime.network.makespan.scope import suits_tabu
from mfsl.runtime.network.rescue import rescue
from mfsl.runtime.network.search import Search, begin
from mfsl.runtime.network.solving import Variant
from mfsl.runtime.network.timing.cheapest import best_timing
from mfsl.runtime.plan import Plan
from mfsl.runtime.run import Run

if TYPE_CHECKING:
    from mfsl.compiler.modelling import Model
    from mfsl.runtime.network.preparation import Prepared

_BOUND_SHARE, _PAPERS_BOUND_SHARE, _BOUND_COMMAND_SHARE = 0.2, 0.3, 0.8
_LARGE, _LARGE_BOUND_SHARE = 2_000, 0.35
"""With more tasks, a bound that is cut short loses far more than a plan gains from its time."""
_FIRST_PLAN_SHARE, _RESCUE_SHARE = 0.25, 0.5
"""Of the time left, while there is no plan: for annealing, and then for the MIP."""
_BEFORE_MIP_SHARE, _ONLY_TURN_SHARE, _BEFORE_MIP_SECONDS_A_TASK = 0.15, 0.5, 0.02


def _sa(search: Search) -> None:
    if suits_tabu(search.work):
        _tabu(search)
        return
    prepared = _prepare(search)
    _anneal_until_feasible(search, prepared)
    _anneal_and_bound(search, prepared, search.budget.until)


def _auto(search: Search) -> None:
    """Annealing and bounds; on a small problem, then the MIP from the best plan with annealing beside it."""
    if suits_tabu(search.work) and not exact.suits_mip(search.work, search.run):
        _tabu(search)
        return
    run, budget, prepared = search.run, search.budget, _prepare(search)
    _find_a_plan(search, prepared)
    if not exact.suits_mip(search.work, run):
        _anneal_and_bound(search, prepared, budget.until)
        return
    if run.settings.workers > 1:
        _anneal_and_bound(search, prepared, _before_mip(search))
    else:  # no annealing can go on beside the bounds or the MIP, so it gets a turn of its own
        _bound(search, prepared, _BOUND_SHARE)
        prepared.restarts.anneal(0, budget.annealing_share(_ONLY_TURN_SHARE, _before_mip_seconds(search)))
    others = () if run.settings.moves else range(run.settings.workers + 1, 2 * run.settings.workers)
    if not run.proved:
        annealers = (partial(prepared.restarts.anneal, index, budget.until) for index in others)
        run.together(partial(exact.solve, search, budget.until, repeatable=True), *annealers)


def _tabu(search: Search) -> None:
    from mfsl.runtime.network.makespan.preparation import prepare, shave

    evolution, shaver = prepare(search)
    _on_every_core(search, evolution.on_one_core, partial(shave, search, shaver, _BOUND_SHARE), search.budget.until)


def _mip(search: Search) -> None:
    """From the dispatch rule's plan; or from a short search's, where that would leave the model too loose to solve."""
    if search.best.solution:
        search.best.offer(search.polish(search.best.solution))
    if exact.is_loose(search):
        prepared = _prepare(search)
        _anneal_until_feasible(search, prepared)
        prepared.restarts.anneal(0, _before_mip(search))
    exact.solve(search, search.budget.share(1.0))


def _blsda(upper: str, lower: str, search: Search) -> None:
    from mfsl.runtime.network.blsda.alternation import Alternation

    remits.BLSDA.require(search.work)
    if "cpx" in (upper, lower):
        remits.MIP.require(search.work)
    prepared = _prepare(search)
    schedule = search.best.solution if search.earlier else search.polish(prepared.restarts.start)
    if schedule is None or not math.isfinite(search.best.price(schedule)):
        # With every load alone a count or a deadline is broken, so the first level holds shipments that will do.
        _find_a_plan(search, prepared)
        schedule = search.best.solution
    if schedule is None:
        _anneal_and_bound(search, prepared, search.budget.until)
        return

    def bound() -> None:
        _bound(search, prepared, _BOUND_SHARE)
        search.prover.papers(search.budget.share(_PAPERS_BOUND_SHARE))

    search.run.together(partial(Alternation(search, prepared.restarts.annealers, upper, lower).run, schedule), bound)


def _prepare(search: Search) -> Prepared:
    from mfsl.runtime.network.preparation import prepare  # Numba is slow to import, and `mip` seldom needs it

    return prepare(search)


def _before_mip(search: Search) -> float:
    return search.budget.annealing_share(_BEFORE_MIP_SHARE, _before_mip_seconds(search))


def _before_mip_seconds(search: Search) -> float:
    return _BEFORE_MIP_SECONDS_A_TASK * len(search.work.options)


def _bound(search: Search, prepared: Prepared, share: float) -> None:
    from mfsl.runtime.network.makespan.preparation import shave

    if not search.run.over(search.budget.until):
        prepared.capacity.prove(lambda part: search.budget.stop_after(part * share))
        shave(search, prepared.shaver, share)


def _anneal_and_bound(search: Search, prepared: Prepared, until: float) -> None:
    is_large = len(search.work.tasks) > _LARGE and search.run.settings.workers > 1
    bound = partial(_bound, search, prepared, _LARGE_BOUND_SHARE if is_large else _BOUND_SHARE)
    _on_every_core(search, prepared.look, bound, until)


def _on_every_core(
    search: Search, look: Callable[[int, float], object], bound: Callable[[], None], until: float
) -> None:
    """Each core looks for plans. The bounds take their turn on the first."""

    def first() -> None:
        bound()
        look(0, until)

    search.run.together(first, *(partial(look, index, until) for index in range(1, search.run.settings.workers)))


def _anneal_until_feasible(search: Search, prepared: Prepared) -> None:
    """Where the deadlines plainly cannot be kept, this is only a short search for the nearest attempt."""
    if search.best.solution is None:
        hopeless = search.prover.misses_a_deadline()
        until = _before_mip(search) if hopeless or exact.suits_mip(search.work, search.run) else None
        prepared.restarts.anneal(0, until or search.budget.annealing_share(_FIRST_PLAN_SHARE), until_feasible=True)
        if hopeless:
            search.run.proves("deadlines", math.inf)


def _find_a_plan(search: Search, prepared: Prepared) -> None:
    _anneal_until_feasible(search, prepared)
    if search.best.solution is None and not search.run.proved:
        rescue(search, search.budget.share(_RESCUE_SHARE))


def _from_model(problem: Network, model: Model, run: Run) -> Plan:
    from mfsl.compiler.network.model.milp import NetworkModel

    assert isinstance(model, NetworkModel)
    work, schedule = open_work(problem), model.solution()
    run.money = work.units.money
    Prover(work, run)
    schedule = schedule.at([work.units.point(start) for start in schedule.start])
    return to_plan(work, best_timing(work, schedule, run.deadline) or schedule)


def _lower_bounds(problem: Network, run: Run) -> dict[str, float]:
    search = begin(open_work(problem), run)
    if search.prover.misses_a_deadline():
        run.proves("deadlines", math.inf)
    if not run.over(search.budget.until):
        prepared = _prepare(search)
        run.has_cut_short = False  # what was left out of the start plans takes nothing from the bounds
        _bound(search, prepared, _BOUND_COMMAND_SHARE)
    search.prover.papers(run.until(), run.settings.solver, to_the_end=True)
    return run.bounds


def _load_kernels(problem: Network, run: Run) -> None:
    from mfsl.runtime.network.makespan import preparation as makespan
    from mfsl.runtime.network.simulation.plays import simulate

    search = begin(open_work(problem), run)
    if suits_tabu(search.work):
        makespan.prepare(search)
    else:
        _prepare(search)
        simulate(problem, to_plan(search.work, search.first), 0.0, 1, run)


def _always(work: Work, run: Run) -> bool:
    return True


def _never(work: Work, run: Run) -> bool:
    return False


METHODS = Methods[Network](
    variants={
        "auto": Variant(_auto, exact.suits_mip),
        "sa": Variant(_sa, _never),
        "mip": Variant(_mip, _always),
        **{
            f"{upper}-{lower}": Variant(partial(_blsda, upper, lower), _always)
            for upper in ("cpx", "sa")
            for lower in ("cpx", "sa")
        },
    },
    lower_bounds=_lower_bounds,
    from_model=_from_model,
    load_kernels=_load_kernels,
)
