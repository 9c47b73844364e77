"""Cuts a pinned step down to the options that its pin allows. A route that is left with none has no steps."""

from __future__ import annotations

import math
from collections.abc import Callable

from mfsl.compiler.network.hours import hours_of
from mfsl.compiler.network.problem import Network, Pin
from mfsl.compiler.shop import Job, Option, Route
from mfsl.compiler.units import Units
from mfsl.compiler.ways import NoWayError

_HAIR = 1e-9
"""The share of a time by which a pin may miss an opening, through rounding."""


def cannot_hold(problem: Network, pin: Pin, reason: str) -> NoWayError:
    return NoWayError(f"{pin.described(problem)} cannot hold: {reason}")


def at_pinned_places(problem: Network, job: Job) -> Job:
    """With only the places that its pins allow, for where its loads come from and go to."""
    routes = job.routes
    for pin in problem.pins_of.get(job.name, {}).values():
        routes = tuple(_with_only(route, pin.step - 1, pin.allows) for route in routes)
    return job._replace(routes=routes) if any(route.steps for route in routes) else job


def _with_only(route: Route, position: int, is_allowed: Callable[[Option], bool]) -> Route:
    left = tuple(filter(is_allowed, route.steps[position])) if position < len(route.steps) else ()
    return Route(route.name, (*route.steps[:position], left, *route.steps[position + 1 :]) if left else ())


def pinned(problem: Network, job: Job, begun: int) -> Job:
    """`job` is what is left of one that has `begun` so many steps."""
    for pin in problem.pins_of.get(job.name, {}).values():
        if pin.step > begun:
            job = _narrowed(problem, job, pin, position=pin.step - max(1, begun))
    return job


def _narrowed(problem: Network, job: Job, pin: Pin, position: int) -> Job:
    steps = [route.steps[position] for route in job.routes if position < len(route.steps)]
    obstacles = {
        option: _obstacle(problem, option, pin.start) for step in steps for option in step if pin.allows(option)
    }
    able = {option for option, obstacle in obstacles.items() if not obstacle}
    if not able:
        reason = ", and ".join(dict.fromkeys(obstacles.values()))
        raise cannot_hold(problem, pin, reason or "the job's past, its loads or its other pins rule that out")
    return job._replace(routes=tuple(_with_only(route, position, able.__contains__) for route in job.routes))


def _obstacle(problem: Network, option: Option, start: float | None) -> str:
    """Why the option's place cannot begin it then, or nothing."""
    if start is None:
        return ""
    machine = problem.machine[option.machine]
    hours = hours_of(machine, Units())
    first, _ = hours.fit(start, option.time, option.pauses and option.time > 0)
    if math.isclose(first, start, rel_tol=_HAIR, abs_tol=_HAIR):
        return ""
    return f"with its hours and its down time, {machine.name} has no room for it until {problem.when(first)}"
