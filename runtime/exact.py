"""Solves a whole model in the worker process, and feeds its plans and bounds to the run."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Generic, NamedTuple

from mfsl.runtime.incumbent import Incumbent, S
from mfsl.runtime.run import Run
from mfsl.runtime.worker import Send, isolated

if TYPE_CHECKING:
    from mfsl.compiler.modelling import SolvableModel

_NODES_WITH_MOVES = 500
_LAST_AMONG_EQUALS = 1 << 30


class _Job(NamedTuple, Generic[S]):
    build: Callable[[S | None], SolvableModel[S]]
    start: S | None
    solver: str
    until: float
    nodes: int | None


def solve_whole(
    run: Run,
    incumbent: Incumbent[S],
    until: float,
    build: Callable[[S | None], SolvableModel[S]],
    *,
    polish: Callable[[S], S | None] | None = None,
    repeatable: bool = False,
) -> None:
    """Solve the model that `build` makes in the worker, with the incumbent in its variables.

    If `repeatable` and the run stops by moves, the solver stops by nodes.
    """
    nodes = _NODES_WITH_MOVES if repeatable and run.settings.moves else None
    until = run.deadline if nodes else until
    for message in isolated(run, until, _solve, _Job(build, incumbent.solution, run.settings.solver, until, nodes)):
        if isinstance(message, float):
            run.proves("mip", message)
        else:
            incumbent.offer(polish(message) if polish else message, rank=_LAST_AMONG_EQUALS)


def _solve(send: Send, job: _Job[S]) -> None:
    from mfsl.runtime import mip

    model = job.build(job.start)
    result = mip.solve(
        model,
        job.solver,
        job.until,
        started=job.start is not None,
        nodes=job.nodes,
        on_solution=lambda: send(model.solution()),
        on_bound=lambda bound: send(float(bound)),
    )
    if result.solved:
        send(model.solution())
    send(float(result.bound))
