"""Matches a job's operations to one of its routes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from mfsl.compiler.shop import Job, Option, Route, Shop, Step
from mfsl.runtime.plan import Operation, StepId
from mfsl.runtime.resolved.calendars import works_its_time


class Match(NamedTuple):
    """A route that a job's operations fit, with its `number` from 1, and the option at which each of them runs."""

    number: int
    route: Route
    options: list[Option]


def by_job(operations: Iterable[Operation]) -> dict[str, list[Operation]]:
    """Each job's operations, in the order of its steps."""
    jobs = defaultdict(list)
    for op in sorted(operations, key=lambda op: op.step):
        jobs[op.job].append(op)
    return dict(jobs)


def options_along(operations: Sequence[Operation], route: Route) -> list[Option] | None:
    """The option at which each operation runs, if they are at the places of the first steps of `route`."""
    if len(operations) > len(route.steps):
        return None

    options = []
    for number, (op, step) in enumerate(zip(operations, route.steps, strict=False), 1):
        option = _option_of(op, step)
        if option is None or op.step != number:
            return None
        options.append(option)
    return options


def _option_of(op: Operation, step: Step) -> Option | None:
    place = op.place
    for option in step:
        if option.machine == place and option.factory == op.factory:
            return option
    return None


def follows(shop: Shop, operations: Sequence[Operation], route: Route, facts: Container[StepId] = ()) -> bool:
    """Whether these operations are the first steps of `route`, and those that are no `facts` take its times too."""
    options = options_along(operations, route)
    if options is None:
        return False

    return all(
        op.step_id in facts or works_its_time(shop.machine[option.machine], option, op)
        for option, op in zip(options, operations, strict=True)
    )


def matches(job: Job, operations: Sequence[Operation], *, so_far: bool) -> list[Match]:
    """The routes that go by the places of `operations`, and end there too unless those are only the ones `so_far`."""
    found = []
    for number, route in enumerate(job.routes, 1):
        if not so_far and len(operations) != len(route.steps):
            continue
        if options := options_along(operations, route):
            found.append(Match(number=number, route=route, options=options))
    return found


def best_match(
    shop: Shop, operations: Sequence[Operation], found: list[Match], stated: int | None, facts: Container[StepId]
) -> Match:
    """Among routes by the same places, times decide; then the number that the plan has `stated`; then the cost."""
    if len(found) == 1:
        return found[0]

    timely = [match for match in found if follows(shop, operations, match.route, facts)]
    candidates = timely or found
    for match in candidates:
        if match.number == stated:
            return match
    return min(candidates, key=lambda match: _cost_of_waiting(match.options, operations))


def _cost_of_waiting(options: list[Option], operations: Sequence[Operation]) -> float:
    waits = (max(0.0, following.start - op.end) for op, following in pairwise(operations))
    return sum(option.holding * wait for option, wait in zip(options, waits, strict=False))
