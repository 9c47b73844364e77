"""To and from outside solvers: a model as their file, and their solution as a checked plan."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from mfsl.compiler import limits, writer
from mfsl.compiler.problem import Problem
from mfsl.grammar.diagnostics import InputError
from mfsl.grammar.text import decode as decode_text
from mfsl.grammar.text import read_bytes
from mfsl.runtime.kinds import kind_of
from mfsl.runtime.plan import NoPlanError, Plan
from mfsl.runtime.run import Run
from mfsl.runtime.settings import Settings
from mfsl.runtime.solve import finish

_NAME, _NUMBER = r"(?P<name>[A-Za-z]\w*)", r"(?P<value>[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)"
_FORMATS = (
    rf'<variable\s+name="{_NAME}"[^<>]*?\svalue="{_NUMBER}"',  # CPLEX
    rf'"VarName"\s*:\s*"{_NAME}"[^{{}}]*?"X"\s*:\s*"?{_NUMBER}',  # Gurobi's JSON
    rf"^ *\d+ +(?:[A-Z]{{2}} +)?\S+ +\S+ +{_NUMBER} +(?:\S+ +)?(?:Continuous|Integer) +{_NAME} *$",  # HiGHS, pretty
    rf"^[* \t]*(?:\d+[ \t]+)?{_NAME}[ \t]+{_NUMBER}(?!\S)",  # HiGHS, CBC, SCIP and Gurobi
)
_WHOLE_MODELS = ("full", "trips")
_TOLERANCE = 1e-4


def model_text(problem: Problem, name: str, suffix: str) -> str:
    """The model of this name as an .lp or .mps file."""
    return writer.render(kind_of(problem).model(problem, name), problem, name, suffix)


def read_values(text: str) -> dict[str, float]:
    """Each column's value. Where a name comes again, that is its dual value or another solution."""
    for pattern in _FORMATS:
        values: dict[str, float] = {}
        for match in re.finditer(pattern, text, re.MULTILINE):
            values.setdefault(match["name"], float(match["value"]))
        if values:
            return values
    return {}


def decode(problem: Problem, path: Path) -> Plan:
    run, file = Run(Settings()), str(path)
    text = decode_text(read_bytes(path, limits.PLAN_BYTES), file)
    if re.search(r"(?i)\binfeasible|no solution|no integer solution|# primal solution values\s+none", text[:200]):
        raise NoPlanError(f"{file} says that the solver found no solution")
    values = read_values(text)
    stamp = next((name for name in values if re.fullmatch(rf"{writer.STAMP}[a-z]+_[0-9a-f]{{12}}", name)), None)
    if stamp is None:
        raise InputError(
            "this is not a solution, by HiGHS, CBC, SCIP, Gurobi or CPLEX, of a model from 'mfsl compile'", file
        )
    name = stamp.split("_")[1]
    if stamp != writer.stamp(problem, name):
        raise InputError(
            "this solves another model: of another file, or of this file before it changed; compile it again", file
        )
    if name not in _WHOLE_MODELS:
        raise InputError(f"this solves the {name} model, which is only half a plan; compile with --model full", file)
    model = kind_of(problem).model(problem, name)
    for variable in model.pyomo.component_data_objects(pyo.Var):
        value = values.get(writer.column_name(variable), 0.0)  # several solvers leave zeros out
        if variable.is_integer() and abs(value - round(value)) > _TOLERANCE:
            raise InputError(
                f"{writer.column_name(variable)} is {value:g}, not a whole number; solve the model as a MIP", file
            )
        variable.set_value(value, skip_validation=True)
    for constraint in model.pyomo.component_data_objects(pyo.Constraint):
        # CBC writes only eight digits, so a row of large numbers can be off by more than the tolerance itself.
        if constraint.slack() < -_TOLERANCE and constraint.slack() < -_TOLERANCE * _size(constraint):
            raise InputError(
                f"the solution breaks {writer.column_name(constraint)}; the file may be cut short or edited", file
            )
    plan = finish(problem, kind_of(problem).methods().from_model(problem, model, run), run)
    return replace(plan, variant="decode")


def _size(constraint: pyo.Constraint) -> float:
    terms = generate_standard_repn(constraint.body)
    return (
        float(max(abs(c) * max(1.0, abs(v.value)) for c, v in zip(terms.linear_coefs, terms.linear_vars, strict=True)))
        / 10
    )
