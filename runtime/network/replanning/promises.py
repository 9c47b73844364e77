"""Chooses what `--repair` and `--freeze` keep of the old plan, and says where the file no longer allows it."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import pairwise

from mfsl.compiler.network.problem import Network, Past, PromisedStep, Promises
from mfsl.compiler.problem import counted, figure, fits
from mfsl.compiler.shop import Job, Option, Route, Step
from mfsl.compiler.ways import Ways
from mfsl.runtime.network.replanning.history import HAIR, History
from mfsl.runtime.plan import Item, NoPlanError, Operation, Plan, Shipment
from mfsl.runtime.planfile.past import stated_routes
from mfsl.runtime.run import Run
from mfsl.runtime.settings import Settings
from mfsl.runtime.verify.routes import options_along
from mfsl.runtime.verify.verdict import step_name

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
    if keeper.faults:
        raise cannot_hold(run.settings, keeper.faults)
    return keeper.narrowed()


class _Keeper:
    """`route` has the number of the route that a job keeps, and `steps` the options left of each step on it."""

    def __init__(self, problem: Network, past: Past, old: Plan, history: History, run: Run) -> None:
        self.problem, self.past, self.run, self.ways = problem, past, run, Ways(problem)
        self.faults: list[str] = []
        self.route: dict[str, int] = {}
        self.steps: dict[str, list[Step]] = {}
        self.planned = {op.item: op for op in old.operations if op.job in problem.job}
        self.begun = {op.item: op for op in history.begun}
        self.frozen = self._within(run.settings.freeze)
        kept = self.planned.keys() if run.settings.repair else self.frozen
        stated, by_job = stated_routes(old), defaultdict[str, list[Operation]](list)
        for item in sorted(self.planned):
            by_job[item.job].append(self.planned[item])
        gone = {item for shipment in history.gone for item in shipment.items}
        waiting = [self._still_to_leave(shipment, gone) for shipment in old.shipments]
        shipments = [shipment for shipment in waiting if any(item in kept for item in shipment.items)]
        open_steps = {item for item in kept if item not in self.begun}
        bound = {item for shipment in shipments for item in shipment.items} | open_steps
        last_bound = {item.job: item.step for item in sorted(bound)}
        for name, step in last_bound.items():
            self._keep_route(problem.job[name], by_job[name], step, stated.get(name))
        # As the verifier orders a line.
        in_turn = sorted(self.planned.values(), key=lambda op: op.start + op.end)
        self.kept = [op for op in in_turn if op.item in open_steps and op.job in self.route]
        for op in self.kept:
            self._keep_step(op)
        self.shipments = list(self._within_counts(list(map(self._keep_shipment, shipments)), bool(history.facts.steps)))
        self._check_frozen_jobs()

    def _within(self, freeze: float | None) -> Collection[Item]:
        """The steps planned to start by then. One that is overdue, or has begun, is among them."""
        return {item for item, op in self.planned.items() if freeze and op.start <= self.past.now + freeze + HAIR}

    def _still_to_leave(self, shipment: Shipment, gone: Collection[Item]) -> Shipment:
        """Without the loads that have left or are in use, and those that are no longer made where it starts."""

        def waits(item: Item) -> bool:
            if item not in self.planned or item in gone or Item(item.job, item.step + 1) in self.begun:
                return False
            is_assembled = self.problem.job[item.job].into in self.past.jobs
            return not is_assembled and self.begun.get(item, self.planned[item]).factory == shipment.origin

        return shipment._replace(items=tuple(filter(waits, shipment.items)))

    def _has_strayed(self, job: str) -> bool:
        """Whether it has begun otherwise than the old plan has it, which no change to the file can undo."""
        progress = self.past.jobs.get(job)
        steps = (Item(job, number + 1) for number in range(len(progress.steps) if progress else 0))
        return any(item not in self.planned or self.planned[item].place != self.begun[item].place for item in steps)

    def _keep_route(self, job: Job, planned: list[Operation], last: int, stated: int | None) -> None:
        """The route on which its steps up to `last` can stay where they are."""
        steps = [self.begun.get(op.item, op) for op in planned]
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

    def _option(self, item: Item) -> Option:
        place = self.begun.get(item, self.planned[item]).place
        return next(option for option in self.steps[item.job][item.step - 1] if option.machine == place)

    def _keep_step(self, op: Operation) -> None:
        option = self._option(op.item)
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

    def _keep_load(self, item: Item, shipment: Shipment) -> bool:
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

    def _within_counts(self, shipments: list[Shipment], has_facts: bool) -> Iterator[Shipment]:
        """Loads that travelled otherwise than planned may have used up a batch, and then the rest must make do."""
        counts = {batch.name: batch.trips for batch in self.problem.batches if batch.trips is not None}
        trips = Counter(self.past.trips)
        for shipment in (shipment for shipment in shipments if shipment.items):
            trips[batch := str(shipment.batch)] += 1
            fault = f"{self._described(shipment)} needs '{batch}', which has no trip left"
            if batch not in counts or trips[batch] <= counts[batch]:
                yield shipment
            elif has_facts:
                self.run.tell(f"{fault}, so its loads are shipped anew")
            else:
                self.faults.append(fault)

    def _check_frozen_jobs(self) -> None:
        for job in (self.problem.job[op.job] for op in self.kept if op.step == 1 and op.item in self.frozen):
            for name in (*job.after, *(part.name for part in self.problem.parts.get(job.name, ()))):
                steps = self.steps.get(name) or self.problem.job[name].routes[0].steps
                last = Item(name, len(steps))
                has_ended = (
                    name in self.past.jobs and Item(name, len(self.past.jobs[name].steps) + 1) not in self.planned
                )
                if not (last in self.begun or has_ended or (last in self.frozen and name in self.route)):
                    self.faults.append(f"step 1 of '{job.name}' is frozen, but now waits for '{name}', which is not")

    def narrowed(self) -> Network:
        def only_the_kept_route(job: Job) -> Job:
            if job.name not in self.route:
                return job
            kept, steps = self.route[job.name], tuple(self.steps[job.name])
            return job._replace(
                routes=tuple(Route(r.name, steps if n == kept else ()) for n, r in enumerate(job.routes))
            )

        under_way = {
            name: progress._replace(routes=(self.route[name],)) if name in self.route else progress
            for name, progress in self.past.jobs.items()
        }
        promises = Promises(
            {op.item: PromisedStep(op.place, op.line, op.start, op.item in self.frozen) for op in self.kept},
            [
                (shipment.batch, shipment.items)
                for shipment in self.shipments
                if shipment.batch and self.problem.batches
            ],
        )
        jobs = tuple(map(only_the_kept_route, self.problem.jobs))
        return replace(self.problem, jobs=jobs, past=self.past._replace(jobs=under_way), promises=promises)
