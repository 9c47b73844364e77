"""The ways to solve a plant."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from itertools import count
from typing import TYPE_CHECKING, Any

from mfsl.compiler.plant.problem import Plant
from mfsl.compiler.plant.tours import Solution, Tour, all_tours, tours_along
from mfsl.compiler.plant.units import restated
from mfsl.compiler.problem import figure
from mfsl.runtime import worker
from mfsl.runtime.claims import closed
from mfsl.runtime.cooling import cool
from mfsl.runtime.exact import solve_whole
from mfsl.runtime.incumbent import Incumbent
from mfsl.runtime.methods import Methods
from mfsl.runtime.plan import NoPlanError, Plan
from mfsl.runtime.plant import bounds
from mfsl.runtime.plant.diagnosis import why_infeasible
from mfsl.runtime.plant.plans import greedy_lots, to_plan
from mfsl.runtime.run import Run
from mfsl.runtime.verify import verify

if TYPE_CHECKING:
    from mfsl.compiler.modelling import Model
    from mfsl.compiler.plant.milp import SlotModel
    from mfsl.runtime.plant.annealer import Annealer

_PATHS_A_SECOND = 15_000
_MOST_PATHS = 400_000
_MOST_POOL = 12_000
_CAUTIONS = (0.85, 1.05, 0.65, 1.3, 0.95, 0.75, 1.15, 1.7, 0.4, 2.5)


class _Solve:
    """`plant` is in the solver's units. With `lots` fixed, bounds hold only for those, and go to `bound_for_lots`."""

    def __init__(self, plant: Plant, run: Run) -> None:
        worker.warm_up()
        self.plant, units = restated(plant)
        self.given, self.run, run.money = plant, run, units.money
        self.incumbent: Incumbent[Solution] = Incumbent(run, self._price)
        self.lots: Sequence[int] | None = None
        self.bound_for_lots = 0.0
        run.proves("shares", bounds.production(self.plant) + bounds.distribution(self.plant))

    def _price(self, solution: Solution) -> float:
        verdict = verify(self.plant, to_plan(self.plant, solution))
        return verdict.cost["total"] if verdict.ok else math.inf

    def plan(self) -> Plan:
        if self.incumbent.solution is None and self.run.bound == math.inf:
            raise NoPlanError(f"the problem is infeasible: {why_infeasible(self.plant, self.run)}")
        return to_plan(self.given, self.incumbent.best())

    def cheapest_production(self, until: float) -> tuple[float, tuple[int, ...] | None]:
        """The first stage: its bound, and the number of lots of each recipe."""
        found = list(worker.isolated(self.run, until, _first_stage, self.plant, self.run.settings.solver, until))
        bound, lots = found[0] if found else (-math.inf, None)
        self.run.proves("production and shares", bound + bounds.distribution(self.plant))
        return bound, lots

    def choose(self, tours: Sequence[Tour], until: float, *, complete: bool) -> None:
        job = self.plant, tours, complete, self.incumbent.solution, self.lots, self.run.settings.solver, until
        for message in worker.isolated(self.run, until, _choose, *job):
            if not isinstance(message, float):
                self.incumbent.offer(message)
            elif complete and self.lots is None:
                self.run.proves("trips", message)
            elif complete:
                self.bound_for_lots = max(self.bound_for_lots, message)

    def listed_tours(self) -> list[Tour] | None:
        seconds = self.run.until() - self.run.until(0)
        return all_tours(self.plant, int(min(_MOST_PATHS, max(2.0, seconds) * _PATHS_A_SECOND)))

    def deliver(self) -> None:
        """Choose among all trips if they can be listed, and else among those that a search collects."""
        tours = self.listed_tours()
        if tours is None:
            self.search()
        elif len(tours) <= 3_000:
            self.choose(tours, self.run.until(), complete=True)
        else:
            collector = _Collector(self)
            collector.collect(self.run.until(0.1), self.run.settings.workers)
            self.choose(tours, self.run.until(), complete=True)

    def complete(self, candidates: list[tuple[Tour, ...]]) -> None:
        """Until there is a plan, ask the MIP for lots that suit each set of tours."""
        for tours in candidates:
            if self.incumbent.solution is None:
                self.choose(tours, self.run.until(0.1), complete=False)

    def search(self) -> None:
        collector, run = _Collector(self), self.run
        ends = run.until()
        for turn in count():
            self.complete(collector.collect(run.until(0.15 if turn < 2 else 0.3), run.settings.workers))
            if not run.over():
                self.choose(collector.pool(), run.until(0.4 if turn < 2 else 1.0), complete=False)
            if run.over(ends - 0.3) or run.proved or run.settings.moves:
                return


class _Collector:
    """Anneals routes under changing guesses at the pace of production, and keeps the good ones."""

    def __init__(self, solve: _Solve) -> None:
        from mfsl.compiler.plant.encoding import encode
        from mfsl.runtime.jit import prepare, seed_state
        from mfsl.runtime.plant.annealer import Annealer

        self.solve, self.plant, self.run, code = solve, solve.plant, solve.run, encode(solve.plant)
        seed = solve.run.settings.seed
        self.annealer = lambda n: Annealer(self.plant, code, seed_state(seed, n), _CAUTIONS[n % len(_CAUTIONS)])
        self.rounds = 0
        self.routes: dict[tuple[int, ...], list[Tour]] = {}
        prepare(self.run, lambda: self.annealer(0).anneal(0, 1.0))

    def collect(self, until: float, threads: int) -> list[tuple[Tour, ...]]:
        """Search twice on each thread. Returns each search's best tours."""
        found = []
        for ends in (self.run.deadline,) * 2 if self.run.settings.moves else ((self.run.until(0) + until) / 2, until):
            annealers = [self.annealer(self.rounds + n) for n in range(threads)]
            self.rounds += threads
            self.run.together(*(partial(self._anneal, annealer, ends) for annealer in annealers))
            for annealer in annealers:
                found.append(tours := annealer.best())
                seen = [] if self.run.over() else sorted(annealer.seen)[:_MOST_POOL]
                for orders in [*seen, *(tour.orders for tour in tours)]:
                    self.routes[orders] = self.routes.pop(orders, []) or tours_along(self.plant, orders)
                for haste in (0.0, 0.3, 1.0, 4.0) if self.solve.lots is None else ():
                    if not (self.run.over() and self.solve.incumbent.solution):
                        self.solve.incumbent.offer(Solution(tours, greedy_lots(self.plant, tours, haste)))
        return [tours for tours in found if tours]

    def _anneal(self, annealer: Annealer, until: float) -> None:
        scale = annealer.typical_cost
        cool(self.run, annealer.anneal, 0.25 * scale, 0.01 * scale, self.run.settings.moves or math.inf, until)

    def pool(self) -> list[Tour]:
        """The latest tours collected, every order alone, and the incumbent's."""
        best = self.solve.incumbent.solution
        alone = [tour for index in range(len(self.plant.orders)) for tour in tours_along(self.plant, [index])]
        return [
            *[tour for tours in self.routes.values() for tour in tours][-_MOST_POOL:],
            *alone,
            *(best.tours if best else ()),
        ]


def _choose(send: worker.Send, *arguments: Any) -> None:
    from mfsl.runtime.plant.choosing import choose

    choose(send, *arguments)


def _first_stage(send: worker.Send, plant: Plant, solver: str, until: float) -> None:
    from mfsl.compiler.plant.lots import ProductionModel
    from mfsl.runtime.mip import solve

    model = ProductionModel(plant)
    result = solve(model, solver, until)
    send((result.bound, model.solution() if result.solved else None))


def _slot_model(plant: Plant, start: Solution | None) -> SlotModel:
    from mfsl.compiler.plant.milp import SlotModel

    model = SlotModel(plant)
    if start is not None:
        model.begin_at(start)
    return model


def auto(plant: Plant, run: Run) -> Plan:
    solve = _Solve(plant, run)
    solve.deliver()
    return solve.plan()


def mip(plant: Plant, run: Run) -> Plan:
    """The paper's model, with a short search's routes as its start solution."""
    solve = _Solve(plant, run)
    solve.complete(_Collector(solve).collect(run.until(0.05, most=0.3), run.settings.workers))
    solve_whole(run, solve.incumbent, run.until(), partial(_slot_model, solve.plant))
    return solve.plan()


def sequential(plant: Plant, run: Run) -> Plan:
    """Production at least cost; then distribution, with the number of lots of each recipe fixed."""
    solve = _Solve(plant, run)
    bound, solve.lots = solve.cheapest_production(run.until(0.3))
    if bound == math.inf:
        raise NoPlanError(
            "the problem is infeasible: the units have too little time for lots that add up to the orders"
        )
    if solve.lots is None:
        return solve.plan()
    cost = sum(recipe.cost * lots for recipe, lots in zip(plant.wanted_recipes, solve.lots, strict=True))
    solve.deliver()
    if solve.incumbent.solution is None and not run.interrupted:
        ending = "has no solution" if solve.bound_for_lots == math.inf else "found no solution in time"
        raise NoPlanError(
            f"the first stage makes everything for {figure(cost)}, but the second stage {ending} with those lots; "
            "--variant auto plans production and distribution together"
        )
    run.details["stages"] = {"production": cost, "second_stage_optimal": closed(run.cost, solve.bound_for_lots)}
    return solve.plan()


def from_model(plant: Plant, model: Model, run: Run) -> Plan:
    from mfsl.compiler.plant.milp import SlotModel
    from mfsl.compiler.plant.trip_model import TripModel

    assert isinstance(model, SlotModel | TripModel)
    run.proves("shares", bounds.production(plant) + bounds.distribution(plant))
    return to_plan(plant, model.solution())


def lower_bounds(plant: Plant, run: Run) -> dict[str, float]:
    solve = _Solve(plant, run)
    solve.cheapest_production(run.until(0.3))
    if (tours := solve.listed_tours()) is not None:
        solve.choose(tours, run.until(), complete=True)
    return run.bounds


def load_kernels(plant: Plant, run: Run) -> None:
    _Collector(_Solve(plant, run))


METHODS = Methods[Plant]({"auto": auto, "mip": mip, "sequential": sequential}, lower_bounds, from_model, load_kernels)
