"""Turns a network into its open work. Units, choices that lead nowhere, and the past are settled here, once."""

from __future__ import annotations

import math

from mfsl.compiler import shop
from mfsl.compiler.network.changeovers import ChangeoverTable, rules_at
from mfsl.compiler.network.hours import Hours, hours_of
from mfsl.compiler.network.problem import LineState, Network
from mfsl.compiler.network.remainder import Remainder
from mfsl.compiler.network.steady import Steady, steady_work
from mfsl.compiler.network.work import NONE, Job, Leg, Load, Machine, Option, Route, Task, Work
from mfsl.compiler.shop import CUSTOMER
from mfsl.compiler.units import Units, natural_units
from mfsl.compiler.ways import ARRIVED, Ways, first_factories, in_order_of_waiting


class NoWayError(Exception):
    """The past has left a job with no way through its routes."""


def solver_units(problem: Network) -> Units:
    """Time starts at the first thing that can happen."""
    options = [option for job in problem.jobs for option in job.options()]
    rates = [problem.makespan_weight, problem.flow_weight, *(option.holding for option in options)]
    rates += [job.tardiness for job in problem.jobs if job.due is not None]
    fees = [record.cost for records in (problem.lanes, problem.batches) for record in records]
    fees += [rule.cost for rule in problem.changeovers]
    origin = max(problem.past.now if problem.past else 0.0, min(job.release for job in problem.jobs))
    return natural_units([option.time for option in options], rates, fees, origin)


def open_work(problem: Network, units: Units | None = None) -> Work:
    """In `units`, or else in those that suit a solver."""
    return _Builder(problem, units or solver_units(problem)).work()


def _machines(problem: Network, units: Units) -> list[Machine]:
    """Machines that are alike share their hours and their table."""
    tables: dict[tuple[shop.Changeover, ...], ChangeoverTable] = {}
    known_hours: dict[Hours, Hours] = {}
    machines = []
    for machine in problem.machines:
        rules = rules_at(machine, problem.changeovers)
        if rules and rules not in tables:
            tables[rules] = ChangeoverTable(rules, units)
        table, hours = tables.get(rules), hours_of(machine, units)
        hours = known_hours.setdefault(hours, hours)
        # A line that has been idle for longer than any changeover takes is as good as one idle for just that long.
        long_idle = hours.usable.first(hours.usable.worked(0.0) - float(table.times.max())) if table else 0.0
        lines = []
        for number in range(1, machine.lines + 1):
            fresh = LineState(0.0, machine.set_for)
            line = problem.past.lines.get((machine.name, number), fresh) if problem.past else fresh
            lines.append(LineState(max(units.point(line.free_from), long_idle), line.family if table else None))
        machines.append(Machine(hours, tuple(lines), table))
    return machines


class _Builder:
    def __init__(self, problem: Network, units: Units) -> None:
        self.problem, self.units = problem, units
        self.remainder = Remainder(problem)
        self.ways = Ways(problem, problem.past.trips if problem.past else None)
        self.open_jobs = {job.name: job for job in self.ways.pruned(in_order_of_waiting(self.remainder.jobs))}
        self.job_index = {name: index for index, name in enumerate(self.open_jobs)}
        self.machines = _machines(problem, units)
        self.machine_index = {machine.name: index for index, machine in enumerate(problem.machines)}
        self.resource_index = {resource.name: index for index, resource in enumerate(problem.resources)}
        self.sites = {factory.name: index for index, factory in enumerate(problem.factories)}
        self.lanes: dict[shop.Lane, int] = {}
        self.awaited: dict[str, list[str]] = {name: [] for name in self.open_jobs}
        for job in self.open_jobs.values():
            self.awaited[job.name] += [name for name in job.after if name in self.open_jobs]
            if job.into is not None:
                self.awaited[job.into].append(job.name)
        self.waited_for = {name for names in self.awaited.values() for name in names}
        self.jobs: list[Job] = []
        self.routes: list[Route] = []
        self.tasks: list[Task] = []
        self.options: list[Option] = []
        self.loads: list[Load] = []

    def work(self) -> Work:
        problem, units, past = self.problem, self.units, self.problem.past
        for job in self.open_jobs.values():
            self._add_job(job)
        made = past.trips if past else {}
        counts = [math.inf if b.trips is None else max(0, b.trips - made.get(b.name, 0)) for b in problem.batches]
        fares = [
            {
                kind: (lane.cost + batch.cost) / units.money
                for kind, batch in enumerate(problem.batches)
                if counts[kind] and batch.runs_on(lane.origin, lane.destination)
            }
            for lane in self.lanes
        ]
        crews = []
        for name, count in problem.resources:
            held = [units.point(time) for time in past.held.get(name, ())] if past else []
            crews.append(sorted([0.0] * (count - len(held)) + held)[-count:])
        return Work(
            problem=problem,
            units=units,
            jobs=self.jobs,
            routes=self.routes,
            tasks=self.tasks,
            options=self.options,
            loads=self.loads,
            machines=self.machines,
            crews=crews,
            fares=fares,
            counts=counts,
            makespan_weight=units.rate(problem.makespan_weight),
            flow_weight=units.rate(problem.flow_weight),
            constant=(self.remainder.cost + problem.makespan_weight * units.origin) / units.money,
            least_makespan=units.point(self.remainder.last_completion),
            steady=self._steady(),
        )

    def _steady(self) -> Steady | None:
        if (promises := self.problem.promises) is None:
            return None
        tasks = {(self.jobs[task.job].name, task.step): index for index, task in enumerate(self.tasks)}
        return steady_work(promises, tasks, [batch.name for batch in self.problem.batches], self.units)

    def _not_before(self, job: shop.Job, step: int) -> float:
        """A promised step starts no earlier than planned."""
        promised = self.problem.promises.steps.get((job.name, step)) if self.problem.promises else None
        return self.units.point(promised.start) if promised else -math.inf

    def _add_job(self, job: shop.Job) -> None:
        units, first_route = self.units, len(self.routes)
        awaited = [self.jobs[self.job_index[name]].routes for name in dict.fromkeys(self.awaited[job.name])]
        arrivals = tuple(self.routes[route].tasks[-1] for routes in awaited for route in routes)
        ready = max(
            [units.point(self.remainder.ready(job))]
            + [min(self.routes[route].completion for route in routes) for routes in awaited]
        )
        for alternative, route in enumerate(job.routes):
            if route.steps:
                self._add_route(job, alternative, ready, arrivals)
        if len(self.routes) == first_route:
            raise NoWayError(f"job '{job.name}' has no way through its routes with the trips and places that are left")
        due = math.inf if job.due is None or not job.tardiness else units.point(job.due)
        self.jobs.append(
            Job(
                name=job.name,
                routes=range(first_route, len(self.routes)),
                release=units.point(job.release),
                due=due,
                tardiness=units.rate(job.tardiness) if due < math.inf else 0.0,
                deadline=math.inf if job.deadline is None else units.point(job.deadline),
                into=NONE if job.into is None else self.job_index[job.into],
            )
        )

    def _steps(self, job: shop.Job, alternative: int) -> tuple[list[shop.Step], bool]:
        """The route's open steps, and whether an arrival closes them. A delivery is not held, so it has no rate."""
        steps = list(job.routes[alternative].steps)
        if job.into is None:
            steps[-1] = tuple(option._replace(holding=0.0) for option in steps[-1])
        if not (job.name in self.waited_for or (job.customer != CUSTOMER and self.problem.batches)):
            return steps, False
        ends = [job.customer] if job.into is None else first_factories(self.open_jobs[job.into])
        reached = [end for end in ends if any(self.ways.leads_to(option, end) for option in steps[-1])]
        return [*steps, tuple(shop.Option(ARRIVED, end, 0.0, 0.0, 0.0) for end in reached)], True

    def _add_route(self, job: shop.Job, alternative: int, ready: float, awaited: tuple[int, ...]) -> None:
        (steps, arrives), begun = self._steps(job, alternative), self.remainder.steps_begun(job)
        first_task, options = len(self.tasks), list[range]()
        at_site = {self._site(option.factory): ready for option in steps[0]}
        for index, step in enumerate(steps):
            options.append(range(len(self.options), len(self.options) + len(step)))
            users = steps[index + 1] if index + 1 < len(steps) else ()
            legs: dict[tuple[str, float], tuple[Leg, ...]] = {}
            not_before = self._not_before(job, max(1, begun) + index)
            for option in step:
                made = option.factory, option.volume
                if made not in legs:
                    end = option.factory if arrives else job.customer
                    legs[made] = self._legs(first_task + index, options[-1], step, option, users, end)
                    if begun and not index:
                        legs[made] = self._with_the_past(job, alternative, legs[made])
                there = at_site[self._site(option.factory)]
                self._add_option(first_task + index, option, legs[made], max(there, not_before))
            at_site = self._earliest_arrivals(options[-1])
        goes_alone = job.into is None and job.customer == CUSTOMER
        for index, (indices, tail) in enumerate(zip(options, self._tails(options), strict=True)):
            task, is_last = first_task + index, index == len(steps) - 1
            self.tasks.append(
                Task(
                    job=len(self.jobs),
                    route=len(self.routes),
                    step=max(1, begun) + index,
                    options=indices,
                    previous=task - 1 if index else NONE,
                    successor=NONE if is_last else task + 1,
                    awaited=() if index else awaited,
                    pinned=bool(begun) and not index,
                    arrival=arrives and is_last,
                    ships_alone=goes_alone and index == len(job.routes[alternative].steps) - 1,
                    earliest=min([self.options[option].earliest for option in indices]),
                    tail=tail,
                )
            )
        self.routes.append(
            Route(len(self.jobs), alternative, range(first_task, len(self.tasks)), min(at_site.values()))
        )

    def _site(self, name: str) -> int:
        return self.sites.setdefault(name, len(self.sites))

    def _legs(
        self, task: int, indices: range, step: shop.Step, option: shop.Option, users: shop.Step, end: str
    ) -> tuple[Leg, ...]:
        """From one option of a step to the factories of `users`, whose indices follow the step's; or else to `end`."""
        legs, units = [], self.units
        destinations = dict.fromkeys([user.factory for user in users] or [end])
        reached = [destination for destination in destinations if self.ways.leads_to(option, destination)]
        for destination in reached:
            site, road = self._site(destination), self.problem.lane.get((option.factory, destination))
            if road is None:
                legs.append(Leg(site, None, NONE, NONE, 0.0, 0.0))
            elif not self.problem.batches:
                legs.append(Leg(site, road, NONE, NONE, road.time / units.time, road.cost / units.money))
            else:
                lane = self.lanes.setdefault(road, len(self.lanes))
                legs.append(Leg(site, road, lane, len(self.loads), road.time / units.time, 0.0))
                makers = [n for n, o in enumerate(step) if o.factory == option.factory and o.volume == option.volume]
                takers = [n for n, user in enumerate(users) if user.factory == destination]
                self.loads.append(
                    Load(
                        task=task,
                        lane=lane,
                        volume=option.volume,
                        holding=units.rate(min([step[n].holding for n in makers])),
                        maker=indices.start + makers[0] if len(makers) == 1 else NONE,
                        user=indices.stop + takers[0] if len(takers) == 1 else NONE,
                        is_only=len(makers) == len(step) and len(reached) == 1,
                    )
                )
        return tuple(legs)

    def _with_the_past(self, job: shop.Job, alternative: int, legs: tuple[Leg, ...]) -> tuple[Leg, ...]:
        """What a job under way has cost so far can depend on how it goes on, so its pinned task pays that as a toll."""
        costs = (self.remainder.cost_so_far(job, alternative, stays=leg.road is None) for leg in legs)
        return tuple(
            leg._replace(toll=leg.toll + cost / self.units.money) for leg, cost in zip(legs, costs, strict=True)
        )

    def _add_option(self, task: int, option: shop.Option, legs: tuple[Leg, ...], earliest: float) -> None:
        machine, site = self.machine_index.get(option.machine, NONE), self._site(option.factory)
        time, pauses = option.time / self.units.time, False
        if machine != NONE:
            hours, lines, _ = self.machines[machine]
            pauses = option.pauses and hours.has_calendar and time > 0
            earliest = hours.fit(max(earliest, min([line.free_from for line in lines])), time, pauses)[0]
        holding = self.units.rate(option.holding)
        needs = tuple((self.resource_index[name], count) for name, count in option.needs) if time else ()
        self.options.append(
            Option(task, machine, site, time, option.volume, holding, option.family, pauses, needs, earliest, legs)
        )

    def _earliest_arrivals(self, options: range) -> dict[int, float]:
        """When the output of a task with these options can be at each site."""
        found: dict[int, float] = {}
        for option in self.options[options.start : options.stop]:
            end = (
                self.machines[option.machine].hours.end(option.earliest, option.time)
                if option.time
                else option.earliest
            )
            for leg in option.legs:
                found[leg.destination] = min(found.get(leg.destination, math.inf), end + leg.travel)
        return found

    def _tails(self, route: list[range]) -> list[float]:
        tails, from_site = [], dict[int, float]()
        for options in reversed(route):
            here: dict[int, float] = {}
            for option in self.options[options.start : options.stop]:
                tail = option.time + min([leg.travel + from_site.get(leg.destination, 0.0) for leg in option.legs])
                here[option.site] = min(here.get(option.site, math.inf), tail)
            from_site = here
            tails.append(min(here.values()))
        return tails[::-1]
