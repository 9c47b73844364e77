"""What every part of the network MIP builds on: routes, places and times, and the order that routes give them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from mfsl.compiler.modelling import Expression, Model, chosen, is_constant, labels, value
from mfsl.compiler.network.legs import Leg
from mfsl.compiler.network.model.scope import Scope, latest_completions
from mfsl.compiler.network.schedule import Schedule, blank
from mfsl.compiler.network.work import NONE, Work


class Move(NamedTuple):
    """A leg that a task's output may take, and the expression that is 1 if it does. `volume` is the output's."""

    leg: Leg
    taken: Expression
    volume: float


class Frame:
    """Every variable gets its value in `guess` as it is made, so that the solver can start from that schedule.

    A task on a route that is not taken has no length, and can lie at its earliest start at no cost.
    """

    def __init__(self, model: Model, work: Work, scope: Scope, guess: Schedule | None) -> None:
        self.model, self.work, self.scope = model, work, scope
        self.base, self.guess = scope.base or blank(work), guess or blank(work)
        self._job_labels = list(labels(job.name for job in work.jobs).values())
        self.machine_labels = list(labels(machine.name for machine in work.problem.machines).values())
        self._completions = latest_completions(work, scope) if scope.timed else []
        self._takes: dict[int, Expression] = {}
        self._uses: dict[int, Expression] = {}
        self._choose_one_route()
        self._choose_one_place()
        self.starts = {
            i: model.real("start", self.label(i), *self.window(i), start=self.guessed_start(i))
            for i in sorted(scope.timed)
        }
        self._pauses = {i: self._pause(i) for i in self.starts if any(work.options[o].pauses for o in self.options(i))}
        self._moves: dict[int, list[Move]] = {}
        self._take_one_leg()
        self._follow_routes()
        self._wait_for_jobs()
        self._assemble_where_the_parts_are()

    def job_label(self, job: int) -> str:
        return self._job_labels[job]

    def _route_label(self, index: int) -> str:
        job, alternative = self.work.routes[index][:2]
        return (
            f"{self.job_label(job)}_r{alternative + 1}" if len(self.work.jobs[job].routes) > 1 else self.job_label(job)
        )

    def label(self, i: int) -> str:
        task = self.work.tasks[i]
        return f"{self._route_label(task.route)}_{task.step}"

    def option_label(self, index: int) -> str:
        option = self.work.options[index]
        options = self.work.tasks[option.task].options
        if len(options) == 1:
            return self.label(option.task)
        place = f"to{index - options.start + 1}" if option.machine == NONE else self.machine_labels[option.machine]
        return f"{self.label(option.task)}_{place}"

    def options(self, i: int) -> list[int]:
        """Those that the task may use."""
        task, held = self.work.tasks[i], self.base.option[i]
        if task.job in self.scope.rerouted:
            return list(task.options)
        if held == NONE or i not in self.scope.reordered:
            return [] if held == NONE else [held]

        def effect(index: int) -> tuple[object, ...]:
            option = self.work.options[index]
            return option.site, option.volume, () if self.scope.orders_all else option.needs

        return [index for index in task.options if effect(index) == effect(held)]

    def runs(self, i: int) -> Expression:
        """1 if the task is on its job's chosen route."""
        task = self.work.tasks[i]
        return self._takes.get(task.route, int(task.job in self.scope.rerouted or self.base.option[i] != NONE))

    def uses(self, option: int) -> Expression:
        """1 if its task runs at this one of its `options`."""
        return self._uses[option] if option in self._uses else self.runs(self.work.options[option].task)

    def moves(self, i: int) -> list[Move]:
        """Where the task's output may go."""
        if i in self._moves:
            return self._moves[i]
        return [Move(self.base.leg(self.work, i), 1, self.work.options[self.base.option[i]].volume)]

    def start(self, i: int) -> Expression:
        return self.starts.get(i, self.base.start[i])

    def pause(self, i: int) -> Expression:
        return self._pauses.get(i, 0)

    def end(self, i: int) -> Expression:
        if i not in self.starts:
            return self.base.end(self.work, i)
        return self.starts[i] + sum(self.work.options[o].time * self.uses(o) for o in self.options(i)) + self.pause(i)

    def travel(self, i: int) -> Expression:
        return sum(move.leg.travel * move.taken for move in self.moves(i))

    def window(self, i: int) -> tuple[float, float]:
        """The earliest and the latest start."""
        task = self.work.tasks[i]
        if i not in self.scope.timed:
            return self.base.start[i], self.base.start[i]
        return task.earliest, task.earliest if task.stand_in else max(
            task.earliest, self._completions[task.job] - task.tail
        )

    def earliest_end(self, i: int) -> float:
        """If the task runs."""
        return self.window(i)[0] + min(self.work.options[option].time for option in self.options(i))

    def latest_end(self, i: int) -> float:
        if i not in self.scope.timed:
            return self.base.end(self.work, i)
        options = [self.work.options[option] for option in self.options(i)]
        latest = self.window(i)[1] + max(option.time for option in options)
        if any(option.pauses for option in options):
            task = self.work.tasks[i]
            return max(
                latest, self._completions[task.job] - (0.0 if task.last else self.work.tasks[task.successor].tail)
            )
        return latest

    def guessed_start(self, i: int) -> float:
        return self.work.tasks[i].earliest if self.guess.option[i] == NONE else self.guess.start[i]

    def keep_apart(
        self, family: str, key: str, first: int, second: int, gap: float = 0, unless: Expression = 0
    ) -> None:
        """`second` starts `gap` or more after `first` ends, unless `unless` is 1 or more."""
        big = self.latest_end(first) + gap - self.window(second)[0]
        if big > 0 and (first in self.starts or second in self.starts or not is_constant(unless)):
            self.model.require(family, key, self.start(second) >= self.end(first) + gap - big * unless)

    def idle_gap(self, i: int) -> Expression:
        """What lies between a task and its successor if their route is not taken."""
        task = self.work.tasks[i]
        return (self.work.tasks[task.successor].earliest - task.earliest) * (1 - self.runs(i))

    def with_timed_output(self) -> list[int]:
        """The tasks that are timed or whose successor is, and that have one."""
        tasks = self.work.tasks
        return sorted(
            {*(i for i in self.starts if not tasks[i].last), *(tasks[i].previous for i in self.starts)} - {NONE}
        )

    def _choose_one_route(self) -> None:
        """Each job with alternatives takes exactly one."""
        for job in sorted(self.scope.rerouted):
            routes = self.work.jobs[job].routes
            for route in routes if len(routes) > 1 else ():
                guessed = self.guess.option[self.work.routes[route].tasks[0]] != NONE
                self._takes[route] = self.model.binary("takes", self._route_label(route), start=guessed)
            if len(routes) > 1:
                self.model.require("one_route", self.job_label(job), sum(self._takes[route] for route in routes) == 1)

    def _choose_one_place(self) -> None:
        """A step with a choice runs at exactly one of its places."""
        for i in range(len(self.work.tasks)) if self.work.has_choices else ():
            if len(options := self.options(i)) > 1:
                for o in options:
                    self._uses[o] = self.model.binary("runs_at", self.option_label(o), start=self.guess.option[i] == o)
                self.model.require("one_place", self.label(i), sum(self._uses[o] for o in options) == self.runs(i))

    def _pause(self, i: int) -> Expression:
        """The closed time within a step. The calendars say how long it is."""
        guess, most = self.guess, self.latest_end(i) - self.window(i)[0]
        guessed = (
            0.0
            if guess.option[i] == NONE
            else guess.end(self.work, i) - guess.start[i] - self.work.options[guess.option[i]].time
        )
        pause = self.model.real("pause", self.label(i), 0.0, most, start=max(0.0, guessed))
        pausing = sum(self.uses(option) for option in self.options(i) if self.work.options[option].pauses)
        work = sum(self.work.options[option].time * self.uses(option) for option in self.options(i))
        self.model.require("ends_in_window", self.label(i), self.starts[i] + work + pause <= self.latest_end(i))
        if not is_constant(pausing):
            self.model.require("pauses_only_on_calendar", self.label(i), pause <= most * pausing)
        return pause

    def _take_one_leg(self) -> None:
        """A step's output goes from the factory that it is in to the factory that its successor is in."""
        for i, task in enumerate(self.work.tasks):
            if task.job in self.scope.rerouted:
                self._moves[i] = self._legs_from(i, self._origins(i))

    def _origins(self, i: int) -> list[list[int]]:
        """The task's options, with those that make the same loads together."""
        options = self.work.options
        origins: dict[int, list[int]] = {}
        for index in self.work.tasks[i].options:
            like = next((first for first in origins if options[first].ships_like(options[index])), index)
            origins.setdefault(like, []).append(index)
        return list(origins.values())

    def _legs_from(self, i: int, origins: list[list[int]]) -> list[Move]:
        """Each of the `origins` has options that make the same load."""
        work, successor, model = self.work, self.work.tasks[i].successor, self.model
        shares = (
            [sum(self.uses(option) for option in options) for options in origins] if origins[1:] else [self.runs(i)]
        )
        legs = [work.options[options[0]].legs for options in origins]
        if len(origins) == 1:
            volume = work.options[origins[0][0]].volume
            return [
                Move(leg, self.at_site([successor], leg.destination) if legs[0][1:] else shares[0], volume)
                for leg in legs[0]
            ]
        guessed = None if self.guess.option[i] == NONE else self.guess.leg(work, i)
        moves: list[Move] = []
        for options, share, its_legs in zip(origins, shares, legs, strict=True):
            volume = work.options[options[0]].volume
            if len(its_legs) == 1:
                moves.append(Move(its_legs[0], share, volume))
                continue
            for number, leg in enumerate(its_legs, 1):
                taken = self.guess.option[i] in options and leg == guessed
                goes = model.real("goes", f"{self.option_label(options[0])}_{number}", 0, 1, start=taken)
                moves.append(Move(leg, goes, volume))
            model.require(
                "leaves_once", self.option_label(options[0]), sum(m.taken for m in moves[-len(its_legs) :]) == share
            )
        sites = list(dict.fromkeys(move.leg.destination for move in moves)) if successor != NONE else []
        for number, site in enumerate(sites[1:], 2):
            arriving = sum(move.taken for move in moves if move.leg.destination == site)
            model.require(
                "reaches_next_place", f"{self.label(i)}_{number}", arriving == self.at_site([successor], site)
            )
        return moves

    def at_site(self, tasks: Iterable[int], site: int) -> Expression:
        """1 if one of these tasks runs at this site."""
        return sum(self.uses(o) for i in tasks for o in self.options(i) if self.work.options[o].site == site)

    def _follow_routes(self) -> None:
        """A step starts after its input could arrive."""
        for i in self.with_timed_output():
            successor = self.work.tasks[i].successor
            ready = self.end(i) + self.travel(i) + self.idle_gap(i)
            self.model.require("follows_route", self.label(successor), self.start(successor) >= ready)

    def _wait_for_jobs(self) -> None:
        """A job starts after the jobs that it waits for are complete."""
        for arrival, firsts in self.work.waiting.items():
            for first in firsts:
                if self.scope.timed and self.options(arrival) and self.options(first):
                    key, idle = f"{self.label(first)}_{self.label(arrival)}", 2 - self.runs(arrival) - self.runs(first)
                    self.keep_apart("follows_job", key, arrival, first, unless=idle)

    def _assemble_where_the_parts_are(self) -> None:
        """A part goes to the factory of its assembly's first step."""
        work = self.work
        for index, job in enumerate(work.jobs):
            if job.into != NONE:
                arrivals, firsts = [work.routes[route].tasks[-1] for route in job.routes], work.firsts(job.into)
                sites = dict.fromkeys(work.options[o].site for i in (*arrivals, *firsts) for o in self.options(i))
                for number, site in enumerate(list(sites)[1:], 2):
                    same = self.at_site(arrivals, site) == self.at_site(firsts, site)
                    self.model.require("goes_to_assembly", f"{self.job_label(index)}_{number}", same)

    def solution(self) -> Schedule:
        """The base, with the places and the times that the variables hold."""
        schedule = self.base.copy()
        for i in range(len(self.work.tasks)):
            schedule.option[i] = next((option for option in self.options(i) if chosen(self.uses(option))), NONE)
        for i, variable in self.starts.items():
            schedule.start[i] = max(value(variable), self.work.tasks[i].earliest)
        return schedule
