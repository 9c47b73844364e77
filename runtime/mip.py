"""Solves a Pyomo model with HiGHS, or with any MIP solver that Pyomo finds."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import highspy
import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from mfsl.compiler.modelling import Model
from mfsl.runtime import other_solvers
from mfsl.runtime.highs import Highs

_BRANCH_EARLY = {"mip_allow_restart": False, "mip_pscost_minreliable": 0, "mip_allow_cut_separation_at_nodes": False}
_QUICK = {  # for small models with a good start, where HiGHS's preparations take longer than its search
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
}

_TOLERANCE = 1e-7
"""HiGHS's own, ten times this, lets a dear rate gain enough to keep the bound from meeting the optimum."""
_LARGE_COEFFICIENT, _STRICT_TOLERANCE = 1e5, 1e-9
"""Past such a big-M, a binary that is off by the tolerance would let steps overlap."""


class Result(NamedTuple):
    """If `solved`, the model's variables hold the solution. `bound` is infinite for an infeasible model."""

    solved: bool
    bound: float


def solve(
    model: Model,
    solver: str,
    until: float,
    *,
    started: bool = False,
    gap: float = 0.0,
    nodes: int | None = None,
    quick: bool = False,
    on_solution: Callable[[], None] | None = None,
    on_bound: Callable[[float], None] | None = None,
) -> Result:
    """Minimise until `until`. `started` says that the variables hold a start solution.

    Only HiGHS heeds `nodes` and `quick`, and reports as it goes; the callbacks are not called for the result itself.
    """
    if solver != "highs":
        return Result(*other_solvers.solve(model.pyomo, solver, until, started=started, gap=gap))
    matrix = Matrix(model)
    if not matrix.variables:
        return Result(True, matrix.offset)
    highs = matrix.highs
    options = {"mip_rel_gap": gap, "mip_abs_gap": 1e-7} | ({} if nodes is None else {"mip_max_nodes": nodes})
    options["mip_feasibility_tolerance"] = _STRICT_TOLERANCE if matrix.largest > _LARGE_COEFFICIENT else _TOLERANCE
    for option, setting in (options | (_BRANCH_EARLY if model.weak else {}) | (_QUICK if quick else {})).items():
        highs.setOptionValue(option, setting)
    if started:
        given = [(column, v.value) for column, v in enumerate(matrix.variables) if v.value is not None]
        highs.setSolution(len(given), np.array([c for c, _ in given], np.int32), np.array([v for _, v in given], float))
    if on_solution:
        highs.cbMipImprovingSolution += lambda event: matrix.load(event.data_out.mip_solution)
        highs.cbMipImprovingSolution += lambda _: on_solution()
    if on_bound:
        highs.cbMipInterrupt += _throttled(on_bound)
    status = matrix.run(until)
    if status == highspy.HighsModelStatus.kInfeasible:
        return Result(False, math.inf)
    info = highs.getInfo()
    solved = info.primal_solution_status == highspy.kSolutionStatusFeasible
    if solved:
        matrix.load(highs.getSolution().col_value)
    if matrix.integers:
        return Result(solved, info.mip_dual_bound if math.isfinite(info.mip_dual_bound) else -math.inf)
    return Result(solved, info.objective_function_value if status == highspy.HighsModelStatus.kOptimal else -math.inf)


def _throttled(on_bound: Callable[[float], None]) -> Callable[[Any], None]:
    last = time.monotonic()

    def report(event: Any) -> None:
        nonlocal last
        if time.monotonic() > last + 0.2 and math.isfinite(event.data_out.mip_dual_bound):
            last = time.monotonic()
            on_bound(event.data_out.mip_dual_bound)

    return report


class Matrix:
    """A model handed straight to HiGHS, which Pyomo's own interface does slowly and without callbacks."""

    def __init__(self, model: Model, *, relaxed: bool = False) -> None:
        self.variables: list[Any] = []
        self._columns: dict[int, int] = {}
        objective = generate_standard_repn(model.pyomo.total_cost.expr, quadratic=False)
        self.offset = float(objective.constant)
        priced = self.columns(objective.linear_vars)
        lows, highs, starts, columns, values = [], [], [0], [], []
        for constraint in model.pyomo.component_data_objects(pyo.Constraint):
            low, body, high = constraint.to_bounded_expression(evaluate_bounds=True)
            row = generate_standard_repn(body, quadratic=False)
            lows.append(-math.inf if low is None else low - row.constant)
            highs.append(math.inf if high is None else high - row.constant)
            columns += self.columns(row.linear_vars)
            values += row.linear_coefs
            starts.append(len(columns))
        self.largest = max(map(abs, values), default=0.0)
        self.integers = not relaxed and any(variable.is_integer() for variable in self.variables)
        lp = highspy.HighsLp()
        lp.num_col_, lp.num_row_, lp.offset_ = len(self.variables), len(lows), self.offset
        costs = np.zeros(len(self.variables))
        costs[priced] = objective.linear_coefs
        bounds = [variable.bounds for variable in self.variables]
        lp.col_cost_, lp.row_lower_, lp.row_upper_ = costs, lows, highs
        lp.col_lower_ = [-math.inf if low is None else low for low, _ in bounds]
        lp.col_upper_ = [math.inf if high is None else high for _, high in bounds]
        lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
        lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = starts, columns, values
        if self.integers:
            kinds = highspy.HighsVarType
            lp.integrality_ = [kinds.kInteger if v.is_integer() else kinds.kContinuous for v in self.variables]
        self.highs = Highs()
        self.highs.passModel(lp)

    def columns(self, variables: Any) -> list[int]:
        found = []
        for variable in variables:
            found.append(self._columns.setdefault(id(variable), len(self.variables)))
            if found[-1] == len(self.variables):
                self.variables.append(variable)
        return found

    def run(self, until: float) -> Any:
        self.highs.setOptionValue("time_limit", max(0.01, until - time.monotonic()))
        self.highs.run()
        return self.highs.getModelStatus()

    def load(self, values: Any) -> None:
        for variable, number in zip(self.variables, values, strict=True):
            variable.set_value(float(number), skip_validation=True)
