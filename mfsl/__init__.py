"""Plans production and shipments across several factories. docs/python.md describes this API."""

from __future__ import annotations

from pkgutil import extend_path

# In a checkout, the grammar, the compiler and the runtime lie beside this folder rather than in it.
__path__ = extend_path(__path__, __name__)

import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mfsl.compiler.problem import Problem
from mfsl.grammar.diagnostics import InputError
from mfsl.runtime.plan import NoPlanError, Plan

if TYPE_CHECKING:
    from mfsl.runtime.run import Progress
    from mfsl.runtime.verify import Verdict

__version__ = "0.2.0"
__all__ = ["InputError", "NoPlanError", "Plan", "Problem", "load", "load_plan", "loads", "solve", "to_pyomo", "verify"]


def load(path: str | os.PathLike[str]) -> Problem:
    """Read and check a .mfs file. Raises InputError with all that is wrong."""
    from mfsl.compiler.load import load_file
    from mfsl.runtime.kinds import CHECKS

    return load_file(Path(path), CHECKS)


def loads(text: str) -> Problem:
    """Like `load`, from text. Tables are found relative to the working directory."""
    from mfsl.compiler.load import load_text
    from mfsl.runtime.kinds import CHECKS

    return load_text(text, CHECKS)


def load_plan(path: str | os.PathLike[str]) -> Plan:
    """Read a plan file."""
    from mfsl.runtime.planfile import read

    return read(Path(path))


def solve(
    problem: Problem,
    variant: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    *,
    progress: Callable[[Progress], None] | None = None,
    **options: Any,
) -> Plan:
    """Find a verified plan, or raise NoPlanError. `options` are those of `mfsl run`."""
    from mfsl.runtime import solve as solving
    from mfsl.runtime.run import Run
    from mfsl.runtime.settings import Settings

    return solving.solve(problem, Run(Settings(variant=variant, time_limit=time_limit, seed=seed, **options), progress))


def verify(problem: Problem, plan: Plan | dict[str, Any]) -> Verdict:
    """Check a plan, or the parsed JSON of a plan file, against every rule, and recompute its cost."""
    from mfsl.runtime import planfile
    from mfsl.runtime import verify as verifier

    return verifier.verify(problem, plan if isinstance(plan, Plan) else planfile.from_data(plan))


def to_pyomo(problem: Problem, model: str = "full") -> Any:
    """The problem as a Pyomo ConcreteModel, whose objective is the total cost."""
    from mfsl.runtime.kinds import kind_of

    return kind_of(problem).model(problem, model).pyomo
