"""The open work of a network, numbered and in the solver's units: what the models, kernels and bounds all read.

A *task* is a step of one route of one job. It runs at one of its *options*, and its output takes one of that option's
*legs* to the factory of its successor. Three kinds of task take no time and no line:

- a *stand-in* opens the route of a job that is under way, and stands for the output that waits or is on the road;
- an *arrival* closes the route of a job that is a part, is waited for, or may share its delivery. It is the moment at
  which the job is complete, so every shared load has a successor, and a job waits for arrivals as for any input;
- a *junction* is all the work of a job that `flattening.py` has added: a load that is cut from a lot, or a demand.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from mfsl.compiler.materials.records import Portion
from mfsl.compiler.network.hours import Hours
from mfsl.compiler.network.legs import Crossing, Leg
from mfsl.compiler.network.links import Link, Links
from mfsl.compiler.network.machines import Machine
from mfsl.compiler.network.problem import Network
from mfsl.compiler.network.rules import Rule
from mfsl.compiler.network.staff import Duty, Staff, Team
from mfsl.compiler.network.steady import Steady
from mfsl.compiler.problem import fits
from mfsl.compiler.units import Units, lateness

NONE = -1
INSTANT = 1e-6
"""A task that is shorter takes no time, as far as the order of tasks goes."""
TOLERANCE = 1e-7
"""Of times, in a model."""


class Option(NamedTuple):
    """One place for a task. A `site` is a factory or a customer, and `needs` has (crew, units) pairs.

    Its `premium` is what its processing costs beyond the cheapest, which is in the work's `constant`. The next task
    starts within `max_wait` of its end. It has a `duty` if it has needs.
    """

    task: int
    machine: int
    site: int
    time: float
    volume: float
    holding: float
    family: str
    pauses: bool
    needs: tuple[tuple[int, int], ...]
    earliest: float
    legs: tuple[Leg, ...]
    premium: float = 0.0
    max_wait: float = math.inf
    duty: Duty | None = None

    @property
    def rest(self) -> float:
        """For how long its output must lie, wherever it then goes."""
        return self.legs[0].rest

    def ships_like(self, other: Option) -> bool:
        """Whether the two make the same loads, so that either can stand in the other's shipment."""
        if self.legs != other.legs:
            return False
        return self.volume == other.volume or all(leg.lane == NONE for leg in self.legs)


class Task(NamedTuple):
    """`awaited` are the arrivals, on any route, of the jobs that must be complete before it starts.

    It `ships_alone` if its output is a delivery to a customer with no name.
    `earliest` is the earliest start, and `tail` the least time from the start to the job's completion. A pin, or
    the maximum wait of a step that has begun, gives it a `latest` start too.
    """

    job: int
    route: int
    step: int
    options: range
    crossing: Crossing
    previous: int
    successor: int
    awaited: tuple[int, ...]
    stand_in: bool
    arrival: bool
    junction: bool
    ships_alone: bool
    earliest: float
    tail: float
    latest: float = math.inf

    @property
    def first(self) -> bool:
        return self.previous == NONE

    @property
    def last(self) -> bool:
        return self.successor == NONE

    @property
    def on_a_line(self) -> bool:
        return not (self.stand_in or self.arrival or self.junction)


class Route(NamedTuple):
    """`alternative` counts the job's routes from 0. `completion` is the earliest."""

    job: int
    alternative: int
    tasks: range
    completion: float


class Job(NamedTuple):
    """A `due` or `deadline` that does not matter is infinite. `into` is the job that it is a part of, or NONE.

    `inputs` has its parts and the lots that it draws on, each with the share of their holding rate that it pays. Its
    own last output `is_held` if it is among some job's inputs, and is the `cargo` if it is a load of materials.
    """

    name: str
    routes: range
    release: float
    due: float
    tardiness: float
    deadline: float
    flow: float
    into: int
    inputs: dict[int, float]
    is_held: bool
    cargo: Portion | None


class Load(NamedTuple):
    """The output of a task, where it takes a lane. `maker` and `user` are options, or NONE if several could be.

    `holding` is the lowest rate that it may have. It `is_only` if its task has no other output, wherever it runs.
    """

    task: int
    lane: int
    volume: float
    holding: float
    maker: int
    user: int
    is_only: bool


@dataclass(frozen=True)
class Work:
    """Jobs come after those that they wait for.

    `fares` go by lane and batch, and `counts` are the trips left of each batch. `constant` is the cost that no choice
    changes.
    """

    problem: Network
    units: Units
    jobs: list[Job]
    routes: list[Route]
    tasks: list[Task]
    options: list[Option]
    machines: list[Machine]
    staff: Staff
    fares: list[dict[int, float]]
    counts: list[float]
    makespan_weight: float
    constant: float
    least_makespan: float
    steady: Steady | None = None

    @property
    def crews(self) -> list[list[float]]:
        """For each, when each of its units is free."""
        return self.staff.crews

    def hours(self, option: Option, team: Team) -> Hours:
        """Those in which a step can work at this option, with this team."""
        if option.duty and option.duty.keeps_hours:
            return option.duty.hours(team)
        return self.machines[option.machine].hours

    @cached_property
    def all_hours(self) -> list[Hours]:
        """Of each machine, and then of each member."""
        return [machine.hours for machine in self.machines] + [member.hours for member in self.staff.members]

    @cached_property
    def duties(self) -> list[Duty]:
        return list(dict.fromkeys(option.duty for option in self.options if option.duty))

    def loads_of(self, i: int) -> dict[tuple[int, float], Load]:
        """All that task `i` may have to ship in a batch, by lane and volume."""
        task = self.tasks[i]
        makers: dict[tuple[int, float], list[int]] = {}
        for index in task.options:
            makers.setdefault((self.options[index].site, self.options[index].volume), []).append(index)
        users: dict[int, list[int]] = {}
        if not task.last:
            for index in self.tasks[task.successor].options:
                users.setdefault(self.options[index].site, []).append(index)

        loads = {}
        for (_, volume), alike in makers.items():
            legs = self.options[alike[0]].legs
            holding = min(self.options[index].holding for index in alike)
            for leg in legs:
                if leg.lane != NONE:
                    loads[leg.lane, volume] = Load(
                        task=i,
                        lane=leg.lane,
                        volume=volume,
                        holding=holding,
                        maker=_sole(alike),
                        user=_sole(users.get(leg.destination, [])),
                        is_only=len(makers) == len(legs) == 1,
                    )
        return loads

    @cached_property
    def loads(self) -> list[Load]:
        """Those that the bounds price and the search draws from: all but the many of wide crossings."""
        if not self.has_batches:
            return []
        listed = (i for i, task in enumerate(self.tasks) if not task.crossing.is_wide)
        return [load for i in listed for load in self.loads_of(i).values()]

    @cached_property
    def _load_indices(self) -> dict[tuple[int, int, float], int]:
        return {(load.task, load.lane, load.volume): index for index, load in enumerate(self.loads)}

    def load_index(self, option: Option, leg: Leg) -> int:
        """In `loads`, or NONE."""
        return self._load_indices.get((option.task, leg.lane, option.volume), NONE)

    @cached_property
    def lane_loads(self) -> list[list[int]]:
        """Indices in `loads`, by lane."""
        found: list[list[int]] = [[] for _ in self.fares]
        for index, load in enumerate(self.loads):
            found[load.lane].append(index)
        return found

    @cached_property
    def links(self) -> Links:
        links = []
        for i, task in enumerate(self.tasks):
            if not task.first:
                is_tied = self.has_max_waits and any(map(self._has_max_wait, self.tasks[task.previous].options))
                links.append(Link(task.previous, i, carries=True, is_tied=is_tied))
            links += [Link(arrival, i, carries=False) for arrival in task.awaited]
        return Links(len(self.tasks), links)

    def _has_max_wait(self, option: int) -> bool:
        return self.options[option].max_wait < math.inf

    @cached_property
    def has_max_waits(self) -> bool:
        return any(map(self._has_max_wait, range(len(self.options))))

    @cached_property
    def has_job_links(self) -> bool:
        """Whether some job waits for another."""
        return any(task.awaited for task in self.tasks)

    @cached_property
    def crossings(self) -> list[Crossing]:
        return list(dict.fromkeys(task.crossing for task in self.tasks))

    @cached_property
    def has_wide_crossings(self) -> bool:
        return any(crossing.is_wide for crossing in self.crossings)

    @property
    def has_batches(self) -> bool:
        """Whether some output may need one."""
        return bool(self.fares)

    @cached_property
    def rules(self) -> frozenset[Rule]:
        """Those that it uses."""
        uses = {
            Rule.ALTERNATIVES: self.has_alternatives,
            Rule.MACHINE_CHOICES: self.has_choices,
            Rule.SITE_CHOICES: not all(crossing.has_one_way for crossing in self.crossings),
            Rule.LINES: self.has_lines,
            Rule.RELEASES: any(job.release > 0 for job in self.jobs),
            Rule.TRAVEL: any(
                leg.travel or leg.toll for crossing in self.crossings for legs in crossing.legs for leg in legs
            ),
            Rule.MIN_WAITS: self.has_rests,
            Rule.BATCHES: self.has_batches,
            Rule.COUNTS: self.has_counts,
            Rule.ARRIVALS: self.has_arrivals,
            Rule.PORTIONS: self.problem.materials is not None or bool(self.problem.wholes),
            Rule.HOLDING: self.has_holding,
            Rule.TARDINESS: any(job.tardiness for job in self.jobs),
            Rule.FLOW: self.has_flow,
            Rule.MAKESPAN: self.makespan_weight > 0,
            Rule.PROCESSING: self.has_premiums,
            Rule.DOWN_TIME: any(hours.down for hours in self.all_hours),
            Rule.CALENDARS: self.has_calendars,
            Rule.CHANGEOVERS: self.has_changeovers,
            Rule.CREWS: self.has_crews,
            Rule.CREW_HOURS: any(duty.keeps_hours for duty in self.duties),
            Rule.SKILLS: self.has_skills,
            Rule.DEADLINES: self.has_deadlines,
            Rule.LATEST_STARTS: bool(self.hurried),
            Rule.MAX_WAITS: self.has_max_waits,
            Rule.PAST: self.problem.past is not None,
            Rule.STEADY: self.steady is not None,
        }
        return frozenset(rule for rule in Rule if uses[rule])

    @cached_property
    def has_lines(self) -> bool:
        """Whether some machine has several."""
        return any(len(machine.lines) > 1 for machine in self.machines)

    @cached_property
    def has_rests(self) -> bool:
        return any(legs[0].rest for crossing in self.crossings for legs in crossing.legs)

    @cached_property
    def has_instant_steps(self) -> bool:
        return any(option.time < INSTANT for option in self.options)

    @cached_property
    def has_arrivals(self) -> bool:
        """Whether some route ends in an arrival: at a named customer, or for a job that waits for it."""
        return any(task.arrival for task in self.tasks)

    @cached_property
    def has_holding(self) -> bool:
        return any(option.holding for option in self.options)

    @cached_property
    def has_premiums(self) -> bool:
        return any(option.premium for option in self.options)

    @cached_property
    def has_flow(self) -> bool:
        return any(job.flow for job in self.jobs)

    @cached_property
    def has_calendars(self) -> bool:
        return any(hours.has_calendar for hours in self.all_hours)

    @cached_property
    def has_changeovers(self) -> bool:
        return any(machine.changeovers for machine in self.machines)

    @cached_property
    def has_crews(self) -> bool:
        return any(option.needs for option in self.options)

    @cached_property
    def has_skills(self) -> bool:
        return any(duty.is_choice for duty in self.duties)

    @cached_property
    def has_deadlines(self) -> bool:
        return any(job.deadline < math.inf for job in self.jobs)

    @cached_property
    def hurried(self) -> list[int]:
        """The tasks that have a latest start."""
        return [i for i, task in enumerate(self.tasks) if task.latest < math.inf]

    @property
    def has_limits(self) -> bool:
        """Whether a plan can be too late for a hard rule."""
        return self.has_deadlines or self.has_max_waits or bool(self.hurried)

    @cached_property
    def prices_completions(self) -> bool:
        """Whether each job's own completion has a cost, and not only the last one."""
        return self.has_flow or any(job.tardiness for job in self.jobs)

    @property
    def has_choices(self) -> bool:
        return len(self.options) > len(self.tasks)

    @property
    def has_alternatives(self) -> bool:
        return len(self.routes) > len(self.jobs)

    @cached_property
    def has_counts(self) -> bool:
        return self.has_batches and any(map(math.isfinite, self.counts))

    def step_name(self, i: int) -> str:
        task = self.tasks[i]
        return f"step {task.step} of '{self.jobs[task.job].name}'"

    def leg(self, option: int, site: int) -> Leg | None:
        """From this option to that site."""
        task = self.tasks[self.options[option].task]
        return task.crossing.by_site[option - task.options.start].get(site)

    def firsts(self, job: int) -> list[int]:
        """The first task of each of its routes."""
        return [self.routes[route].tasks[0] for route in self.jobs[job].routes]

    def awaited_jobs(self, job: int) -> list[int]:
        """Those that it comes after, and its parts."""
        first = self.routes[self.jobs[job].routes[0]].tasks[0]
        return list(dict.fromkeys(self.tasks[arrival].job for arrival in self.tasks[first].awaited))

    def parts(self, task: int) -> list[int]:
        """The tasks, on any route, whose outputs must be brought to this first task."""
        arrivals = (self.tasks[arrival] for arrival in self.tasks[task].awaited)
        return [arrival.previous for arrival in arrivals if self.jobs[arrival.job].into == self.tasks[task].job]

    def inputs(self, task: int) -> list[tuple[int, float]]:
        """The tasks, on any route, whose outputs are held until this first task starts, with its share of that cost."""
        shares = self.jobs[self.tasks[task].job].inputs
        arrivals = (self.tasks[arrival] for arrival in self.tasks[task].awaited)
        return [(arrival.previous, shares[arrival.job]) for arrival in arrivals if arrival.job in shares]

    def cargo(self, i: int) -> Portion | None:
        """The load of materials that the task's output is, if any."""
        task = self.tasks[i]
        is_last_output = not task.arrival and (task.last or self.tasks[task.successor].arrival)
        return self.jobs[task.job].cargo if is_last_output else None

    def is_certain(self, task: int) -> bool:
        """Whether it is on its job's only route."""
        return len(self.jobs[self.tasks[task].job].routes) == 1

    def kinds(self, lane: int, volume: float) -> list[int]:
        """The batches that can carry `volume` on `lane`."""
        return [kind for kind in self.fares[lane] if fits(volume, self.problem.batches[kind].capacity)]

    def cheapest(self, lane: int, volume: float) -> int:
        """The cheapest batch for `volume` on `lane`, or NONE."""
        return min(self.kinds(lane, volume), key=self.fares[lane].__getitem__, default=NONE)

    def forced_wait(self, one: Load, other: Load, *, priced: bool) -> float:
        """The least that two loads in one shipment wait on each other: in time, or `priced` at their holding rates.

        On a single line the one made first waits while the other is made, and likewise at the far end. What
        it rests longer than the other is no such wait.
        """
        rates = (one.holding, other.holding) if priced else (1.0, 1.0)
        total = 0.0
        for mine, theirs, rests in ((one.maker, other.maker, True), (one.user, other.user, False)):
            if mine != NONE and theirs != NONE:
                a = self.options[mine]
                b = self.options[theirs]
                if a.machine == b.machine != NONE and len(self.machines[a.machine].lines) == 1:
                    longer = a.rest - b.rest if rests else 0.0
                    total += min(rates[0] * max(0.0, b.time - longer), rates[1] * max(0.0, a.time + longer))
        return total

    def overrun(self, completion: float, date: float) -> float:
        """By how much `completion` is after a due date or a deadline."""
        return lateness(completion, date, self.units.origin / self.units.time)

    def job_cost(self, job: int, completion: float) -> float:
        """Tardiness and flow."""
        order = self.jobs[job]
        return order.tardiness * self.overrun(completion, order.due) + order.flow * (completion - order.release)


def _sole(options: list[int]) -> int:
    return options[0] if len(options) == 1 else NONE
