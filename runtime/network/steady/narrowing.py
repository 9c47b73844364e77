"""Cuts jobs down to the route and the options that a steady plan leaves them."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace

from mfsl.compiler.network.problem import Network, Past
from mfsl.compiler.shop import Job, Option, Route, Step
from mfsl.compiler.ways import Ways, first_factories
from mfsl.runtime.network.steady.old_steps import OldSteps
from mfsl.runtime.plan import StepId
from mfsl.runtime.resolved.options import option_taken, options_at


class Narrowing:
    """`_route` has the index of the route that a job keeps, and `_steps` the options left of each step on it.

    A job with no such route may have to begin in its `_first_factory`. Nothing binds one that is `released`.
    """

    def __init__(self, problem: Network, past: Past, old: OldSteps, released: Iterable[str]) -> None:
        self.problem = problem
        self.past = past
        self.old = old
        self.ways = Ways(problem)
        self.released = set(released)
        self._first_factory: dict[str, str] = {}
        self._route: dict[str, int] = {}
        self._steps: dict[str, list[Step]] = {}

    def has_strayed(self, job: str) -> bool:
        """Whether it has begun otherwise than the old plan has it, which no change to the file can undo."""
        progress = self.past.jobs.get(job)
        begun = len(progress.steps) if progress else 0
        return not all(self.old.began_as_planned(StepId(job, number)) for number in range(1, begun + 1))

    def has_route(self, job: str) -> bool:
        return job in self._route

    def is_last(self, step_id: StepId) -> bool:
        return step_id.step >= len(self._steps[step_id.job])

    def old_option(self, step_id: StepId) -> Option:
        """The one at the step's old place, on the route that its job keeps. Of several there, one that can run."""
        op = self.old.operation(step_id)
        route = self.problem.job[step_id.job].routes[self._route[step_id.job]]
        there = options_at(op, route.steps[step_id.step - 1])
        if len(there) == 1:
            return there[0]
        return option_taken(self.problem, op, tuple(filter(self.ways.can_run, there)) or tuple(there)).option

    def keep_route(self, job: str, index: int) -> None:
        self._route[job] = index
        self._steps[job] = list(self.problem.job[job].routes[index].steps)

    def keep_place(self, step_id: StepId) -> None:
        self._steps[step_id.job][step_id.step - 1] = (self.old_option(step_id),)

    def keep_load(self, step_id: StepId) -> None:
        """The step may use any machine that makes the same load as its old one."""
        old = self.old_option(step_id)
        alike = self._options(step_id, lambda option: option.factory == old.factory and option.volume == old.volume)
        self._steps[step_id.job][step_id.step - 1] = alike

    def keep_in(self, step_id: StepId, factory: str) -> bool:
        """Returns whether the step can run in this factory. If not, its options stay as they are."""
        if not self.has_route(step_id.job):
            return self._begin_in(self.problem.job[step_id.job], factory)

        there = self._options(step_id, lambda option: option.factory == factory)
        if there:
            self._steps[step_id.job][step_id.step - 1] = there
        return bool(there)

    def _options(self, step_id: StepId, is_wanted: Callable[[Option], bool]) -> Step:
        return tuple(filter(is_wanted, self._steps[step_id.job][step_id.step - 1]))

    def _begin_in(self, user: Job, factory: str) -> bool:
        """A job that keeps nothing else may take any of its routes that begins in this factory."""
        if factory not in first_factories(user):
            return False
        return self._first_factory.setdefault(user.name, factory) == factory

    def narrowed(self) -> Network:
        jobs = tuple(map(self.narrowed_job, self.problem.jobs))

        under_way = dict(self.past.jobs)
        for name, index in self._route.items():
            if name in under_way:
                under_way[name] = under_way[name]._replace(routes=(index,))
        return replace(self.problem, jobs=jobs, past=self.past._replace(jobs=under_way))

    def narrowed_job(self, job: Job) -> Job:
        """A route that it may no longer take has no steps."""
        if job.name in self._first_factory:
            factory = self._first_factory[job.name]
            return job._replace(routes=tuple(_beginning_in(route, factory) for route in job.routes))
        if not self.has_route(job.name):
            return job

        routes = [Route(name=route.name, steps=()) for route in job.routes]
        kept = self._route[job.name]
        routes[kept] = routes[kept]._replace(steps=tuple(self._steps[job.name]))
        return job._replace(routes=tuple(routes))


def _beginning_in(route: Route, factory: str) -> Route:
    first = tuple(option for option in route.steps[0] if option.factory == factory) if route.steps else ()
    return route._replace(steps=(first, *route.steps[1:]) if first else ())
