"""Binds a network to what a steady plan keeps, and says where the file no longer allows that."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import count, pairwise, takewhile

from mfsl.compiler.network.problem import Network, Past, PromisedStep, Promises
from mfsl.compiler.problem import counted, figure, fits
from mfsl.compiler.shop import Job, Option, Route, Step
from mfsl.compiler.ways import Ways
from mfsl.runtime.network.replanning.history import History
from mfsl.runtime.network.steady.selection import Selection, selected
from mfsl.runtime.plan import NoPlanError, Operation, Plan, Shipment, StepId, step_name
from mfsl.runtime.planfile.past import stated_routes
from mfsl.runtime.resolved.routes import options_along
from mfsl.runtime.run import Run
from mfsl.runtime.settings import Settings

_MOST_NAMED = 8


def cannot_hold(settings: Settings, reasons: list[str]) -> NoPlanError:
    given = {"--repair": settings.repair, "--freeze": settings.freeze is not None}
    flags = " with ".join(flag for flag in given if given[flag])
    if len(reasons) > _MOST_NAMED:
        reasons = [*reasons[:_MOST_NAMED], f"and {len(reasons) - _MOST_NAMED:,} more"]
    less = "use --freeze for the near future alone" if settings.repair else "freeze less"
    return NoPlanError(f"{flags} cannot hold: {'; '.join(reasons)}. Change that, or {less}, or replan freely")


def with_promises(problem: Network, old: Plan, history: History, run: Run) -> Network:
    """`problem`, which has its past, with each job that must keep something cut down to the options that allow it."""
    assert problem.past
    keeper = _Keeper(problem, problem.past, old, history, run)
    promises = keeper.keep(selected(problem, old, history, run.settings))
    if keeper.faults:
        raise cannot_hold(run.settings, keeper.faults)
    return replace(keeper.narrowed(), promises=promises)


class _Keeper:
    """`route` has the number of the route that a job keeps, and `steps` the options left of each step on it."""

    def __init__(self, problem: Network, past: Past, old: Plan, history: History, run: Run) -> None:
        self.problem, self.past, self.run, self.ways = problem, past, run, Ways(problem)
        self.planned, self.stated = {op.step_id: op for op in old.operations}, stated_routes(old)
        self.begun, self.has_facts = {op.step_id: op for op in history.begun}, bool(history.facts.steps)
        self.faults: list[str] = []
        self.route: dict[str, int] = {}
        self.steps: dict[str, list[Step]] = {}

    def keep(self, selection: Selection) -> Promises:
        for name, last in selection.last_steps().items():
            self._keep_route(self.problem.job[name], last)
        steps = [op for op in selection.steps if op.job in self.route]
        for op in steps:
            self._keep_step(op)
            if op.step == 1 and op.step_id in selection.frozen:
                self._check_awaited(self.problem.job[op.job], selection.frozen)
        shipments = self._within_counts([self._keep_shipment(shipment) for shipment in selection.shipments])
        return Promises(
            {op.step_id: PromisedStep(op.place, op.line, op.start, op.step_id in selection.frozen) for op in steps},
            [(found.batch, found.items) for found in shipments if found.batch and self.problem.batches],
        )

    def _steps_of(self, job: str) -> list[Operation]:
        """The old plan's, with those that have begun as they really did."""
        items = takewhile(self.planned.__contains__, (StepId(job, number) for number in count(1)))
        return [self.begun.get(item, self.planned[item]) for item in items]

    def _has_strayed(self, job: str) -> bool:
        """Whether it has begun otherwise than the old plan has it, which no change to the file can undo."""
        progress = self.past.jobs.get(job)
        steps = (StepId(job, number + 1) for number in range(len(progress.steps) if progress else 0))
        return any(item not in self.planned or self.planned[item].place != self.begun[item].place for item in steps)

    def _keep_route(self, job: Job, last: int) -> None:
        """The route on which its steps up to `last` can stay where they are."""
        steps, stated = self._steps_of(job.name), self.stated.get(job.name)
        numbers = self.past.jobs[job.name].routes if job.name in self.past.jobs else range(len(job.routes))

        def reach(number: int) -> int:
            route = job.routes[number]
            return next((n for n in range(len(steps)) if options_along(steps[: n + 1], route) is None), len(steps))

        best = max(numbers, key=lambda n: (reach(n), len(job.routes[n].steps) == len(steps), n + 1 == stated))
        has_lane = all(self._has_a_lane(*pair) for pair in pairwise(steps[: last + 1]))
        if reach(best) >= last and (has_lane or not self._has_strayed(job.name)):
            self.route[job.name], self.steps[job.name] = best, list(job.routes[best].steps)
        elif self._has_strayed(job.name):
            self.run.tell(f"job '{job.name}' has gone another way than planned, so the rest of it is fitted in anew")
        else:
            op = steps[reach(best)]
            self.faults.append(f"{step_name(op)} was planned at {op.place}, which its route no longer has there")

    def _has_a_lane(self, op: Operation, following: Operation) -> bool:
        return op.factory == following.factory or (op.factory, following.factory) in self.problem.lane

    def _option(self, item: StepId) -> Option:
        place = self.begun.get(item, self.planned[item]).place
        step = self.problem.job[item.job].routes[self.route[item.job]].steps[item.step - 1]
        return next(option for option in step if option.machine == place)

    def _keep_step(self, op: Operation) -> None:
        option = self._option(op.step_id)
        self.steps[op.job][op.step - 1] = (option,)
        if op.line > self.problem.machine[op.place].lines:
            self.faults.append(f"{step_name(op)} was planned on line {op.line}, which {op.place} no longer has")
        elif not self.ways.can_run(option):
            self.faults.append(f"{step_name(op)} fits no open stretch of {op.place} with no pause")

    def _keep_shipment(self, shipment: Shipment) -> Shipment:
        items = tuple(item for item in shipment.items if item.job in self.route and self._keep_load(item, shipment))
        batch = next((batch for batch in self.problem.batches if batch.name == shipment.batch), None)
        volume, fault = sum(self._option(item).volume for item in items), ""
        if shipment[:2] not in self.problem.lane:
            fault = "has no lane any more"
        elif self.problem.batches and not (batch and batch.runs_on(*shipment[:2])):
            fault = f"went in {shipment.batch or 'no batch'}, which the file does not have there"
        elif batch and not fits(volume, batch.capacity):
            fault = f"now has a volume of {figure(volume)}, but '{batch.name}' holds {figure(batch.capacity)}"
        if items and fault:
            self.faults.append(f"{self._described(shipment._replace(items=items))} {fault}")
        return shipment._replace(items=items)

    def _described(self, shipment: Shipment) -> str:
        others = f" and {counted(len(shipment.items) - 1, 'other load')}" if shipment.items[1:] else ""
        return f"the shipment {shipment.origin} -> {shipment.destination} with {step_name(shipment.items[0])}{others}"

    def _keep_load(self, item: StepId, shipment: Shipment) -> bool:
        """Its step stays in the factory that the shipment starts from, and its user in the one that it goes to."""
        job, steps, own = self.problem.job[item.job], self.steps[item.job], self._option(item)
        if item.step < len(steps):
            can_arrive = self._keep_in(job.name, item.step, shipment.destination)
        elif job.into is not None:
            can_arrive = self._keep_in(job.into, 0, shipment.destination)
        else:
            can_arrive = job.customer == shipment.destination
        if can_arrive:
            alike = (o for o in steps[item.step - 1] if (o.factory, o.volume) == (own.factory, own.volume))
            steps[item.step - 1] = tuple(alike)
        elif not self._has_strayed(job.name):
            self.faults.append(
                f"the output of {step_name(item)} was to go to {shipment.destination}, and no longer does"
            )
        return can_arrive

    def _keep_in(self, name: str, index: int, factory: str) -> bool:
        """An assembly that keeps nothing else takes the first of its routes that begins in this factory."""
        routes = self.problem.job[name].routes
        if name not in self.route:
            number = next((n for n, route in enumerate(routes) if factory in (o.factory for o in route.steps[0])), None)
            if number is None:
                return False
            self.route[name], self.steps[name] = number, list(routes[number].steps)
        if options := tuple(option for option in self.steps[name][index] if option.factory == factory):
            self.steps[name][index] = options
        return bool(options)

    def _within_counts(self, shipments: list[Shipment]) -> Iterator[Shipment]:
        """Loads that travelled otherwise than planned may have used up a batch, and then the rest must make do."""
        counts = {batch.name: batch.trips for batch in self.problem.batches if batch.trips is not None}
        trips = Counter(self.past.trips)
        for shipment in (shipment for shipment in shipments if shipment.items):
            trips[batch := str(shipment.batch)] += 1
            fault = f"{self._described(shipment)} needs '{batch}', which has no trip left"
            if batch not in counts or trips[batch] <= counts[batch]:
                yield shipment
            elif self.has_facts:
                self.run.tell(f"{fault}, so its loads are shipped anew")
            else:
                self.faults.append(fault)

    def _check_awaited(self, job: Job, frozen: Collection[StepId]) -> None:
        """A frozen step can wait only for those that have begun or are frozen too."""
        for name in (*job.after, *(part.name for part in self.problem.parts.get(job.name, ()))):
            steps = self._steps_of(name)
            is_made = name in self.past.jobs and len(self.past.jobs[name].steps) >= len(steps)
            if not (is_made or (steps and steps[-1].step_id in frozen and name in self.route)):
                self.faults.append(f"step 1 of '{job.name}' is frozen, but now waits for '{name}', which is not")

    def narrowed(self) -> Network:
        """A route that a job may no longer take has no steps."""
        jobs, under_way = {job.name: job for job in self.problem.jobs}, dict(self.past.jobs)
        for name, kept in self.route.items():
            routes = [Route(route.name, ()) for route in jobs[name].routes]
            routes[kept] = routes[kept]._replace(steps=tuple(self.steps[name]))
            jobs[name] = jobs[name]._replace(routes=tuple(routes))
            if name in under_way:
                under_way[name] = under_way[name]._replace(routes=(kept,))
        return replace(self.problem, jobs=tuple(jobs.values()), past=self.past._replace(jobs=under_way))
