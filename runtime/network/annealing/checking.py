"""Works out anew, with none of the kernels' code, what the annealer believes of its plan."""

from __future__ import annotations

import math

import numpy as np

from mfsl.compiler.network.schedule import Schedule
from mfsl.compiler.network.work import Work
from mfsl.runtime.network.timing.faults import first_fault

_ABSOLUTE = 1e-5
_RELATIVE = 1e-7
"""The kernels add up changes, and so gather rounding errors."""


class KernelError(AssertionError):
    """A fault of ours, which only the checked mode looks for."""


def check(work: Work, schedule: Schedule, tally: np.void) -> None:
    """`schedule` is the annealer's current plan."""
    if fault := first_fault(work, schedule):
        raise KernelError(f"after move {tally['move']:,}, {fault}")

    kept = work.steady.tasks if work.steady else {}
    overruns = [max(0.0, schedule.end(work, i) - task.latest_end) for i, task in kept.items()]
    true = {
        "cost": schedule.cost(work),
        "excess": schedule.excess_trips(work),
        "missed": schedule.overrun(work) + sum(overruns),
    }
    for name, value in true.items():
        if not math.isclose(tally[name], value, rel_tol=_RELATIVE, abs_tol=_ABSOLUTE):
            raise KernelError(f"after move {tally['move']:,}, the kernel has {tally[name]} as its {name}, not {value}")
