"""The options of a run."""

from __future__ import annotations

import math
import os
from dataclasses import dataclass, field

from mfsl.grammar.diagnostics import InputError
from mfsl.runtime.plan import Plan

DEFAULT_TIME_LIMIT = 10.0


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(frozen=True, kw_only=True)
class Settings:
    """`time_limit` is 10 s unless it is given, or `moves` is. None elsewhere means "scaled to the problem"."""

    variant: str = "auto"
    time_limit: float | None = None
    seed: int = 0
    workers: int = field(default_factory=cores)
    moves: int | None = None
    solver: str = "highs"
    start: Plan | None = None
    now: float | None = None
    max_iterations: int | None = None
    gap: float = 0.01
    temperature: float = 100.0
    cooling: float = 0.95
    temperature_scale: float | None = None
    moves_per_temperature: int | None = None

    def __post_init__(self) -> None:
        rules = {
            "time_limit": (lambda x: x > 0, "more than 0"),
            "seed": (lambda x: x == int(x), "a whole number"),
            "workers": (lambda x: 1 <= x <= 256, "from 1 to 256"),
            "moves": (lambda x: 1 <= x <= 1e15, "from 1 to 1e15"),
            "now": (lambda x: x >= 0, "at or after time 0"),
            "max_iterations": (lambda x: x >= 1, "1 or more"),
            "gap": (lambda x: 0 <= x < 1, "a share from 0 to under 1, such as 0.01 for 1%"),
            "temperature": (lambda x: x > 1, "more than 1, where annealing stops"),
            "cooling": (lambda x: 0 < x <= 0.9999, "more than 0 and at most 0.9999"),
            "temperature_scale": (lambda x: x > 0, "more than 0"),
            "moves_per_temperature": (lambda x: 1 <= x <= 1e15, "from 1 to 1e15"),
        }
        for name, (holds, wanted) in rules.items():
            given = getattr(self, name)
            if given is not None and not (isinstance(given, int | float) and abs(given) < math.inf and holds(given)):
                raise InputError(f"--{name.replace('_', '-')} must be {wanted}, not {given}")
        if self.now is not None and self.start is None:
            raise InputError("--now needs --from, the plan that has been followed until then")

    @property
    def seconds(self) -> float:
        return self.time_limit or (math.inf if self.moves else DEFAULT_TIME_LIMIT)
