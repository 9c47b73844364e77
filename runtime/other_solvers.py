"""Solves a model with any MIP solver that Pyomo finds, and takes from it only the bounds that it can vouch for."""

from __future__ import annotations

import logging
import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import pyomo.environ as pyo
import pyomo.version
from pyomo.opt import TerminationCondition
from pyomo.repn import generate_standard_repn

from mfsl.grammar.diagnostics import InputError

_HOW_TO_GET = {
    "cbc": "install it with 'apt install coinor-cbc' or 'brew install cbc'",
    "glpk": "install it with 'apt install glpk-utils' or 'brew install glpk'",
    "cplex": "install it with 'pip install cplex' (the free edition takes 1,000 variables)",
    "gurobi": "install it with 'pip install gurobipy' (the free edition takes 2,000 variables)",
    "scip": "install it with 'pip install pyscipopt'",
    "xpress": "install it with 'pip install xpress'",
}


class _Options(NamedTuple):
    """A solver's names for its time limit and its relative gap, and what else it must be told."""

    time_limit: str
    gap: str
    whole_seconds: bool = False
    others: tuple[tuple[str, str], ...] = ()


_OPTIONS = {
    "cbc": _Options("sec", "ratio", others=(("timeMode", "elapsed"),)),  # it would count its CPU time
    "glpk": _Options("tmlim", "mipgap", whole_seconds=True),
    "cplex": _Options("timelimit", "mip_tolerances_mipgap"),
    "gurobi": _Options("TimeLimit", "MIPGap"),
    "scip": _Options("limits/time", "limits/gap"),
    "xpress": _Options("maxtime", "miprelstop", whole_seconds=True),
}
_HANDOVER_SECONDS, _SECONDS_A_ROW = 0.1, 1e-4
"""Pyomo builds the solver's own model before that solver's clock starts, and reads the result after it stops."""
_WHOLE = 1e-4


def find(name: str) -> Any:
    """Pyomo's interface to the solver: through its Python package if there is one, else its program."""
    known = set(pyo.SolverFactory)
    with _pyomo_silenced():
        for interface in (f"{name}_direct", name):
            if interface in known and (solver := pyo.SolverFactory(interface)).available(exception_flag=False):
                return solver
    raise InputError(f"the solver '{name}' was not found; {_advice(name.split('_')[0], known)}")


def _advice(solver: str, interfaces: set[str]) -> str:
    if solver == "scip" and "scip_direct" not in interfaces:
        return (
            f"Pyomo {pyomo.version.version} cannot use pyscipopt, so put the program 'scip' on the PATH, "
            "or run 'pip install --upgrade pyomo pyscipopt'"
        )
    return _HOW_TO_GET.get(solver, f"--solver takes highs, {', '.join(_HOW_TO_GET)} or another Pyomo solver")


@contextmanager
def _pyomo_silenced() -> Iterator[None]:
    """Only for a while, as the caller may use Pyomo too."""
    logger = logging.getLogger("pyomo")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)


def solve(model: Any, name: str, until: float, *, started: bool, gap: float) -> tuple[bool, float]:
    """Whether the variables now hold a solution, and a lower bound."""
    solver, options = find(name), _OPTIONS.get(name.split("_")[0])
    handover = _HANDOVER_SECONDS + _SECONDS_A_ROW * (model.nconstraints() + model.nvariables())
    seconds = max(0.1, until - time.monotonic() - handover)
    arguments: dict[str, Any] = {}
    if options:
        solver.options[options.time_limit] = max(1, int(seconds)) if options.whole_seconds else seconds
        solver.options[options.gap] = gap
        solver.options.update(dict(options.others))
    elif math.isfinite(seconds):
        arguments["timelimit"] = seconds
    if started and getattr(solver, "warm_start_capable", bool)():
        arguments["warmstart"] = True
    # Interfaces differ on whether their bound has the objective's constant, and a relative gap would hide behind it.
    objective = model.total_cost.expr
    constant = float(generate_standard_repn(objective).constant)
    model.total_cost.expr, began = objective - constant, time.monotonic()
    try:
        results = solver.solve(model, load_solutions=False, **arguments)
    except Exception as error:  # every solver has exceptions of its own, for licences above all
        reason = " ".join(str(error).split())[:300]
        raise InputError(f"the solver '{name}' failed: {reason}; the default, highs, has no size limit") from None
    finally:
        model.total_cost.expr = objective
    ending = results.solver.termination_condition
    if ending in (TerminationCondition.infeasible, TerminationCondition.infeasibleOrUnbounded):
        timed_out = time.monotonic() - began > 0.9 * seconds  # CBC says infeasible then too
        return False, -math.inf if timed_out else math.inf
    if ending == TerminationCondition.intermediateNonInteger or not _load(model, results):
        return False, -math.inf
    varying = pyo.value(objective) - constant
    if options is None:
        return True, constant + min(varying, _reported_bound(results))
    return True, constant + varying - gap * abs(varying) if ending == TerminationCondition.optimal else -math.inf


def _load(model: Any, results: Any) -> bool:
    """Put the solution in the variables. False if there is none, or only that of the relaxation."""
    if not len(results.solution):
        return False
    results.solver.status = pyo.SolverStatus.ok
    model.solutions.load_from(results)
    for variable in model.component_data_objects(pyo.Var):
        if variable.value is None:
            variable.set_value(variable.lb or 0.0)
        elif variable.is_integer() and abs(variable.value - round(variable.value)) > _WHOLE:
            return False
    return True


def _reported_bound(results: Any) -> float:
    bound = results.problem.lower_bound
    return float(bound) if isinstance(bound, int | float) and math.isfinite(bound) else -math.inf
