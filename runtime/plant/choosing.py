"""Chooses trips and lots together, with the trip model. This runs in the worker process."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence

import highspy
import numpy as np

from mfsl.compiler.modelling import value
from mfsl.compiler.plant.problem import Plant
from mfsl.compiler.plant.tours import Solution, Tour
from mfsl.compiler.plant.trip_model import TripModel, at_lot_finishes
from mfsl.runtime import mip
from mfsl.runtime.claims import closed
from mfsl.runtime.worker import Send

_FIRST_CORE = 400
_MOST_TIMES = 30


def choose(
    send: Send,
    plant: Plant,
    tours: Sequence[Tour],
    complete: bool,
    best: Solution | None,
    fixed_lots: Sequence[int] | None,
    solver: str,
    until: float,
) -> None:
    """Send better solutions, and bounds that hold among `tours`.

    The MIP sees a core of the tours that the linear relaxation likes best, which grows until no tour
    outside it could be in a better plan. Unless `tours` is `complete`, departures are coarsened for speed.
    """
    tours = at_lot_finishes(plant, tours)
    if not complete:
        tours = _coarsened(tours, {tour.depart for tour in at_lot_finishes(plant, best.tours)} if best else set())
    floor, reduced = _relax(TripModel(plant, tours, fixed_lots), until)
    send(floor)
    if floor == math.inf:
        return
    size, cost = _FIRST_CORE, math.inf
    while time.monotonic() < until:
        size = min(size, int((reduced <= cost - floor + 1e-6).sum()))
        edge = float(np.sort(reduced)[size]) if size < len(tours) else math.inf
        kept = {(tour.vehicle, frozenset(tour.orders)) for tour in best.tours} if best else set()
        ranked = set(np.argsort(reduced, kind="stable")[:size].tolist())
        core = [tour for n, tour in enumerate(tours) if n in ranked or (tour.vehicle, frozenset(tour.orders)) in kept]
        model, outside = TripModel(plant, core, fixed_lots), floor + max(0.0, edge)
        if best:
            model.begin_at(best)
        result = mip.solve(
            model,
            solver,
            until if outside >= cost or edge == math.inf else (until + time.monotonic()) / 2,
            started=best is not None,
            on_solution=lambda model=model: send(model.solution()),  # type: ignore[misc]
            on_bound=lambda bound, outside=outside: send(min(float(bound), outside)),  # type: ignore[misc]
        )
        if result.solved and value(model.pyomo.total_cost) <= cost:
            best, cost = model.solution(), value(model.pyomo.total_cost)
            send(best)
        send(bound := min(float(result.bound), outside))
        if bound == math.inf or closed(cost, bound):
            return
        size *= 8


def _coarsened(tours: list[Tour], needed: set[float]) -> list[Tour]:
    times = sorted({tour.depart for tour in tours})
    kept = np.array(sorted({*times[:: math.ceil(len(times) / _MOST_TIMES) or 1], *needed}))
    return [tour._replace(depart=float(kept[kept.searchsorted(tour.depart, "right") - 1])) for tour in tours]


def _relax(model: TripModel, until: float) -> tuple[float, np.ndarray]:
    """The linear relaxation's cost, and what taking each tour would add to it at the least."""
    matrix = mip.Matrix(model, relaxed=True)
    status = matrix.run(until)
    if status != highspy.HighsModelStatus.kOptimal:
        return math.inf if status == highspy.HighsModelStatus.kInfeasible else -math.inf, np.zeros(len(model.tours))
    reduced = np.array(matrix.highs.getSolution().col_dual)[matrix.columns(model.drives)]
    return float(matrix.highs.getInfo().objective_function_value), reduced
