"""Drops the pins that the past has overtaken."""

from __future__ import annotations

from collections.abc import Mapping

from mfsl.compiler.network.problem import Network, Pin
from mfsl.runtime.resolved.records import ResolvedPlan


def open_pins(
    problem: Network, so_far: ResolvedPlan, routes: Mapping[str, tuple[int, ...]]
) -> tuple[tuple[Pin, ...], list[str]]:
    """Those that still bind, and a notice for each other one that was not kept. `routes` are still open to a job."""
    pins = []
    notices = []
    for pin in problem.pins:
        dropped = f"{pin.described(problem)} is dropped"
        job = so_far.jobs.get(pin.job)
        if pin.job not in problem.job:
            notices.append(f"{dropped}, as there is no such lot any more")
        elif job and pin.step <= len(job.steps):
            step = job.steps[pin.step - 1]
            if not so_far.pin_of(step):
                notices.append(f"{dropped}, as the step began at {problem.when(step.start)} at {step.machine.name}")
        elif job and all(len(job.declared.routes[route].steps) < pin.step for route in routes[pin.job]):
            notices.append(f"{dropped}, as the job has begun on a route that has no such step")
        else:
            pins.append(pin)
    return tuple(pins), notices
