"""What each kind of problem offers for solving it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Generic, TypeVar

from mfsl.compiler.problem import Problem
from mfsl.runtime.plan import Plan
from mfsl.runtime.run import Run

if TYPE_CHECKING:
    from mfsl.compiler.modelling import Model

P = TypeVar("P", bound=Problem)


@dataclass(frozen=True)
class Methods(Generic[P]):
    """`lower_bounds` gives each bound by name, and `from_model` the plan that a solved model holds.

    `load_kernels` loads or compiles all that a problem like the one given could need.
    """

    variants: Mapping[str, Callable[[P, Run], Plan]]
    lower_bounds: Callable[[P, Run], dict[str, float]]
    from_model: Callable[[P, Model, Run], Plan]
    load_kernels: Callable[[P, Run], None]
