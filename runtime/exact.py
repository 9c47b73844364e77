"""Solves a whole model in the worker process, and feeds its plans and bounds to the run."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from mfsl.runtime.incumbent import Incumbent
from mfsl.runtime.run import Run
from mfsl.runtime.worker import Send, isolated

_NODES_WITH_MOVES = 500


def solve_whole(
    run: Run,
    incumbent: Incumbent[Any],
    until: float,
    build: Callable[..., Any],
    *arguments: Any,
    polish: Callable[[Any], Any] = lambda solution: solution,
    repeatable: bool = False,
) -> None:
    """Solve the model `build(*arguments)` from the incumbent. It has `begin_at(solution)` and `solution()`.

    If `repeatable` and the run stops by moves, the solver stops by nodes.
    """
    nodes = _NODES_WITH_MOVES if repeatable and run.settings.moves else None
    until = run.deadline if nodes else until
    job = build, arguments, incumbent.solution, run.settings.solver, until, nodes
    for message in isolated(run, until, _job, *job):
        if isinstance(message, float):
            run.proves("mip", message)
        else:
            incumbent.offer(polish(message), rank=1 << 30)


def _job(
    send: Send,
    build: Callable[..., Any],
    arguments: tuple[Any, ...],
    start: Any,
    solver: str,
    until: float,
    nodes: int | None,
) -> None:
    from mfsl.runtime import mip

    model = build(*arguments)
    if start is not None:
        model.begin_at(start)
    result = mip.solve(
        model,
        solver,
        until,
        started=start is not None,
        nodes=nodes,
        on_solution=lambda: send(model.solution()),
        on_bound=lambda bound: send(float(bound)),
    )
    if result.solved:
        send(model.solution())
    send(float(result.bound))
