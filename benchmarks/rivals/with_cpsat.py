"""The rival: a network as an expert would write it for CP-SAT.

    python benchmarks/cpsat.py FILE SECONDS WORKERS SEED

prints a plan file. It runs in a process of its own, as OR-Tools and HiGHS may not share one.
"""

from __future__ import annotations

import math
import sys
from dataclasses import replace
from fractions import Fraction
from typing import Any

from ortools.sat.python import cp_model

import mfsl
from mfsl.compiler.network.lowering import open_work
from mfsl.compiler.network.model.scope import horizon
from mfsl.compiler.network.problem import Network
from mfsl.compiler.network.schedule import Schedule, blank
from mfsl.compiler.network.work import NONE, Work
from mfsl.compiler.units import Units
from mfsl.runtime.network.conversion import to_plan
from mfsl.runtime.network.scales import Scales
from mfsl.runtime.network.start.choices import Chooser
from mfsl.runtime.network.start.rules import Rules

_ALL_PAIRS = 120
_NEIGHBOURS = 20
"""On a lane with more than _ALL_PAIRS loads, a load may ride only with its neighbours in the start plan."""


def _scale(values: list[float]) -> int:
    """The factor that makes all of these whole."""
    return math.lcm(*(Fraction(value).limit_denominator(1_000).denominator for value in values))


class Rival:
    """Interval variables for the steps, and shipments led by their first load. The dispatch rule's plan is the hint."""

    def __init__(self, work: Work) -> None:
        floor = work.has_choices, work.has_changeovers, work.has_calendars, work.has_crews, work.has_deadlines
        if any(floor) or any(task.arrival for task in work.tasks):
            raise SystemExit("the rival has only routes, lines, down time and batches")
        self.work, self.model, self.is_exact = work, cp_model.CpModel(), True
        self.hint = Rules(work, Chooser(work, Scales(work)).schedule()).by_slack()
        self.hinted = [option != NONE for option in self.hint.option]
        self.steps, self.legs = work.options, [option.legs[0] for option in work.options]  # one of each to a task
        times = [time for step in self.steps for time in (step.time, step.legs[0].travel, step.earliest)]
        times += [time for machine in work.machines for stop in machine.hours.down for time in stop]
        self.tick = _scale(times + [job.due for job in work.jobs if job.tardiness])
        self.horizon = self.ticks(horizon(work))
        self.costs: list[Any] = []
        self.takes = [self.flag(self.hinted[route.tasks[0]]) for route in work.routes]
        for job in work.jobs:
            self.model.add_exactly_one(self.takes[route] for route in job.routes)
        self.starts = [self.number(task.earliest, self.hint.start[i]) for i, task in enumerate(work.tasks)]
        self.leads: dict[tuple[int, int], Any] = {}
        self.rides: dict[tuple[int, int], Any] = {}
        self._share_machines()
        self._follow_routes()
        for loads in work.lane_loads:
            self._form_shipments(sorted((work.loads[load].task for load in loads), key=self.hint.start.__getitem__))
        for kind, count in enumerate(work.counts):
            if math.isfinite(count):
                self.model.add(sum(flag for (_, k), flag in self.leads.items() if k == kind) <= int(count))
        self.model.minimize(sum(self.costs))

    def ticks(self, time: float) -> int:
        return round(time * self.tick)

    def flag(self, hint: bool) -> Any:
        self.model.add_hint(variable := self.model.new_bool_var(""), hint)
        return variable

    def number(self, least: float, hint: float) -> Any:
        self.model.add_hint(
            variable := self.model.new_int_var(self.ticks(least), self.horizon, ""), self.ticks(max(least, hint))
        )
        return variable

    def _share_machines(self) -> None:
        model = self.model
        for index, machine in enumerate(self.work.problem.machines):
            steps = [
                model.new_optional_fixed_size_interval_var(start, self.ticks(step.time), self.takes[task.route], "")
                for task, step, start in zip(self.work.tasks, self.steps, self.starts, strict=True)
                if step.machine == index
            ]
            stops = [
                model.new_fixed_size_interval_var(self.ticks(low), self.ticks(high - low), "")
                for low, high in machine.down
            ]
            if machine.lines == 1:
                model.add_no_overlap(steps + stops)
            else:
                model.add_cumulative(steps + stops, [1] * len(steps) + [machine.lines] * len(stops), machine.lines)

    def _follow_routes(self) -> None:
        work, model, hint = self.work, self.model, self.hint
        ends = [hint.start[i] + task.tail for i, task in enumerate(work.tasks) if self.hinted[i]]
        makespan = self.number(0, max(ends))
        self.costs.append(work.problem.makespan_weight / self.tick * makespan)
        for i, (task, step, leg) in enumerate(zip(work.tasks, self.steps, self.legs, strict=True)):
            taken, arrives = self.takes[task.route], self.starts[i] + self.ticks(step.time + leg.travel)
            hinted, job = hint.start[i] + step.time + leg.travel, work.jobs[task.job]
            self.costs.append((leg.toll + step.holding * leg.travel) * taken)
            if not task.last:
                wait = self.number(0, (hint.start[i + 1] - hinted) * self.hinted[i])
                model.add(self.starts[i + 1] == arrives + wait).only_enforce_if(taken)
                self.costs.append(step.holding / self.tick * wait)
                continue
            model.add(makespan >= arrives).only_enforce_if(taken)
            for rate, since in ((job.tardiness, job.due), (work.problem.flow_weight, job.release)):
                if rate:
                    excess = self.number(0, (hinted - since) * self.hinted[i])
                    model.add(excess >= arrives - self.ticks(since)).only_enforce_if(taken)
                    self.costs.append(rate / self.tick * excess)

    def _form_shipments(self, loads: list[int]) -> None:
        work, model, steps, leg = self.work, self.model, self.steps, self.legs[loads[0]]
        reach = 0 if work.tasks[loads[0]].last else len(loads) if len(loads) <= _ALL_PAIRS else _NEIGHBOURS
        self.is_exact &= reach != _NEIGHBOURS or len(loads) <= _ALL_PAIRS
        unit = _scale([steps[i].volume for i in loads] + [batch.capacity for batch in work.problem.batches])
        carriers: dict[int, list[Any]] = {i: [] for i in loads}
        for position, leader in enumerate(loads):
            task, step, room, aboard = work.tasks[leader], steps[leader], [], []
            for kind in work.kinds(leg.lane, step.volume):
                self.leads[leader, kind] = leads = self.flag(self.hinted[leader] and self.hint.kind[leader] == kind)
                self.costs.append(work.fares[leg.lane][kind] * leads)
                carriers[leader].append(leads)
                room.append(round(unit * (work.problem.batches[kind].capacity - step.volume)) * leads)
            model.add(sum(carriers[leader]) == self.takes[task.route])
            depart = self.number(0, self.hint.start[leader] + step.time)
            for i in loads[position : position + 1 + reach]:
                rides = self.takes[task.route]
                if i != leader:
                    self.rides[i, leader] = rides = self.flag(False)
                    carriers[i].append(rides)
                    aboard.append(round(unit * steps[i].volume) * rides)
                    model.add_bool_or(
                        [~rides, *(self.leads[leader, kind] for kind in work.kinds(leg.lane, step.volume))]
                    )
                if reach:
                    model.add(depart >= self.starts[i] + self.ticks(steps[i].time)).only_enforce_if(rides)
                    model.add(self.starts[i + 1] >= depart + self.ticks(leg.travel)).only_enforce_if(rides)
            model.add(sum(aboard) <= sum(room))

    def schedule(self, solver: Any) -> Schedule:
        work, schedule = self.work, blank(self.work)
        for i, task in enumerate(work.tasks):
            schedule.option[i] = i if solver.value(self.takes[task.route]) else NONE
            schedule.start[i] = solver.value(self.starts[i]) / self.tick
        for (leader, kind), flag in self.leads.items():
            schedule.kind[leader] = kind if solver.value(flag) else schedule.kind[leader]
        for (i, leader), flag in self.rides.items():
            if solver.value(flag):
                schedule.leader[i], schedule.kind[i] = leader, schedule.kind[leader]
        free = [[line.free_from for line in machine.lines] for machine in work.machines]
        for i in sorted(schedule.by_time(work), key=schedule.start.__getitem__):
            lines = free[self.steps[i].machine]
            schedule.line[i] = lines.index(min(lines))
            lines[schedule.line[i]] = schedule.start[i] + self.steps[i].time
        return schedule


def main(file: str, seconds: str, workers: str, seed: str) -> None:
    problem = mfsl.load(file)
    assert isinstance(problem, Network)
    rival, solver = Rival(open_work(problem, Units())), cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = float(seconds)
    solver.parameters.num_workers, solver.parameters.random_seed = int(workers), int(seed)
    solved = solver.solve(rival.model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    plan = to_plan(rival.work, rival.schedule(solver) if solved else rival.hint)
    print(replace(plan, variant="cp-sat", lower_bound=max(0.0, solver.best_objective_bound) * rival.is_exact).to_json())


if __name__ == "__main__":
    main(*sys.argv[1:])
