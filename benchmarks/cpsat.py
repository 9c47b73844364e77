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
from mfsl.compiler.network.problem import Network
from mfsl.compiler.network.schedule import Schedule, blank
from mfsl.compiler.network.tasks import NONE, Work, open_work
from mfsl.runtime.network.dispatch import by_slack
from mfsl.runtime.network.plans import to_plan

_ALL_PAIRS = 120
_NEIGHBOURS = 20
"""On a lane with more than _ALL_PAIRS loads, a load may ride only with its neighbours in the start plan."""


def _scale(values: list[float]) -> int:
    """The factor that makes all of these whole."""
    return math.lcm(*(Fraction(value).limit_denominator(1_000).denominator for value in values))


class Rival:
    """Interval variables for the steps, and shipments led by their first load. The dispatch rule's plan is the hint."""

    def __init__(self, work: Work) -> None:
        self.work, self.model, self.hint, self.is_exact = work, cp_model.CpModel(), by_slack(work), True
        times = [time for task in work.tasks for time in (task.time, task.travel, task.earliest)]
        times += [time for factory in work.problem.factories for stop in factory.down for time in stop]
        self.tick = _scale(times + [job.due or 0 for job in work.jobs])
        self.horizon = self.ticks(work.horizon)
        self.costs: list[Any] = []
        self.takes = [self.flag(self.hint.active[option.first]) for option in work.options]
        for options in work.job_options:
            self.model.add_exactly_one(self.takes[option] for option in options)
        self.starts = [self.number(task.earliest, self.hint.start[i]) for i, task in enumerate(work.tasks)]
        self.leads: dict[tuple[int, int], Any] = {}
        self.rides: dict[tuple[int, int], Any] = {}
        self._share_factories()
        self._follow_routes()
        for loads in work.lane_loads:
            self._form_shipments(sorted(loads, key=self.hint.start.__getitem__))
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

    def _share_factories(self) -> None:
        model = self.model
        for index, factory in enumerate(self.work.problem.factories):
            steps = [
                model.new_optional_fixed_size_interval_var(start, self.ticks(task.time), self.takes[task.option], "")
                for task, start in zip(self.work.tasks, self.starts, strict=True)
                if task.factory == index
            ]
            stops = [
                model.new_fixed_size_interval_var(self.ticks(low), self.ticks(high - low), "")
                for low, high in factory.down
            ]
            if factory.lines == 1:
                model.add_no_overlap(steps + stops)
            else:
                model.add_cumulative(steps + stops, [1] * len(steps) + [factory.lines] * len(stops), factory.lines)

    def _follow_routes(self) -> None:
        work, model, hint = self.work, self.model, self.hint
        ends = [hint.start[i] + task.tail for i, task in enumerate(work.tasks) if hint.active[i]]
        makespan = self.number(0, max(ends))
        self.costs.append(work.problem.makespan_weight / self.tick * makespan)
        for i, task in enumerate(work.tasks):
            taken, arrives = self.takes[task.option], self.starts[i] + self.ticks(task.time + task.travel)
            hinted, job = hint.start[i] + task.time + task.travel, work.jobs[task.job]
            self.costs.append((task.toll + task.holding * task.travel) * taken)
            if not task.last:
                wait = self.number(0, (hint.start[i + 1] - hinted) * hint.active[i])
                model.add(self.starts[i + 1] == arrives + wait).only_enforce_if(taken)
                self.costs.append(task.holding / self.tick * wait)
                continue
            model.add(makespan >= arrives).only_enforce_if(taken)
            for rate, since in ((job.tardiness, job.due), (work.problem.flow_weight, job.release)):
                if rate and since is not None:
                    excess = self.number(0, (hinted - since) * hint.active[i])
                    model.add(excess >= arrives - self.ticks(since)).only_enforce_if(taken)
                    self.costs.append(rate / self.tick * excess)

    def _form_shipments(self, loads: list[int]) -> None:
        work, model, tasks = self.work, self.model, self.work.tasks
        reach = 0 if tasks[loads[0]].last else len(loads) if len(loads) <= _ALL_PAIRS else _NEIGHBOURS
        self.is_exact &= reach != _NEIGHBOURS or len(loads) <= _ALL_PAIRS
        unit = _scale([tasks[i].volume for i in loads] + [batch.capacity for batch in work.problem.batches])
        carriers: dict[int, list[Any]] = {i: [] for i in loads}
        for position, leader in enumerate(loads):
            task, room, aboard = tasks[leader], [], []
            for kind in work.kinds(task.lane, task.volume):
                self.leads[leader, kind] = leads = self.flag(
                    self.hint.active[leader] and self.hint.kind[leader] == kind
                )
                self.costs.append(work.fare(task.lane, kind) * leads)
                carriers[leader].append(leads)
                room.append(round(unit * (work.problem.batches[kind].capacity - task.volume)) * leads)
            model.add(sum(carriers[leader]) == self.takes[task.option])
            depart = self.number(0, self.hint.start[leader] + task.time)
            for i in loads[position : position + 1 + reach]:
                rides = self.takes[task.option]
                if i != leader:
                    self.rides[i, leader] = rides = self.flag(False)
                    carriers[i].append(rides)
                    aboard.append(round(unit * tasks[i].volume) * rides)
                    model.add_bool_or(
                        [~rides, *(self.leads[leader, kind] for kind in work.kinds(task.lane, task.volume))]
                    )
                if reach:
                    model.add(depart >= self.starts[i] + self.ticks(tasks[i].time)).only_enforce_if(rides)
                    model.add(self.starts[i + 1] >= depart + self.ticks(task.travel)).only_enforce_if(rides)
            model.add(sum(aboard) <= sum(room))

    def schedule(self, solver: Any) -> Schedule:
        work, schedule = self.work, blank(self.work)
        for i, task in enumerate(work.tasks):
            schedule.active[i], schedule.start[i] = (
                bool(solver.value(self.takes[task.option])),
                solver.value(self.starts[i]) / self.tick,
            )
        for (leader, kind), flag in self.leads.items():
            schedule.kind[leader] = kind if solver.value(flag) else schedule.kind[leader]
        for (i, leader), flag in self.rides.items():
            if solver.value(flag) and work.tasks[i].lane != NONE:
                schedule.leader[i], schedule.kind[i] = leader, schedule.kind[leader]
        free = [list(lines) for lines in work.free_from]
        for i in sorted(schedule.by_time(work), key=schedule.start.__getitem__):
            lines = free[work.tasks[i].factory]
            schedule.line[i] = lines.index(min(lines))
            lines[schedule.line[i]] = schedule.start[i] + work.tasks[i].time
        return schedule


def main(file: str, seconds: str, workers: str, seed: str) -> None:
    problem = mfsl.load(file)
    assert isinstance(problem, Network)
    rival, solver = Rival(open_work(problem)), cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = float(seconds)
    solver.parameters.num_workers, solver.parameters.random_seed = int(workers), int(seed)
    solved = solver.solve(rival.model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    plan = to_plan(rival.work, rival.schedule(solver) if solved else rival.hint)
    print(replace(plan, variant="cp-sat", lower_bound=max(0.0, solver.best_objective_bound) * rival.is_exact).to_json())


if __name__ == "__main__":
    main(*sys.argv[1:])
