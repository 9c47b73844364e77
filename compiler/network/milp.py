"""The network as a MIP: the papers' models M, M1 and M2, whole or over a window."""

from __future__ import annotations

from collections import Counter

from mfsl.compiler.modelling import Expression, Model, assign, chosen, labels, refuse_if_large, value
from mfsl.compiler.network.milp_batching import Batching
from mfsl.compiler.network.milp_sequencing import Sequencing
from mfsl.compiler.network.problem import Network
from mfsl.compiler.network.schedule import Schedule, blank
from mfsl.compiler.network.scope import Scope, latest_starts, whole
from mfsl.compiler.network.tasks import NONE, Work, open_work


def full(problem: Network) -> NetworkModel:
    work = open_work(problem)
    return NetworkModel(work, whole(work))


def scheduling(problem: Network) -> NetworkModel:
    work = open_work(problem)
    return NetworkModel(work, whole(work, batching=False))


def batching(problem: Network) -> NetworkModel:
    work = open_work(problem)
    return NetworkModel(work, whole(work, timing=False))


MODELS = {"full": full, "scheduling": scheduling, "batching": batching}


def size(work: Work, scope: Scope) -> int:
    """Roughly the model's rows and columns."""
    factories = Counter(work.tasks[i].factory for i in scope.reordered)
    lanes = Counter(work.tasks[i].lane for i in scope.regrouped if not work.tasks[i].last)
    pairs = sum(n * n * (1 + 2 * len(work.free_from[f])) for f, n in factories.items() if f != NONE) // 2
    stops = sum(3 * n * len(work.problem.factories[f].down) for f, n in factories.items() if f != NONE)
    return pairs + stops + sum(3 * n * n for lane, n in lanes.items() if lane != NONE) + 3 * len(scope.timed)


class NetworkModel(Model):
    """Route choice, start times and the costs of time. Sequencing and batching add their own parts."""

    weak = True

    def __init__(self, work: Work, scope: Scope) -> None:
        refuse_if_large(size(work, scope), "auto")
        super().__init__(work.problem.name)
        self.work, self.scope, self.base = work, scope, scope.base or blank(work)
        self.job_label = labels(job.name for job in work.jobs)
        self.latest = latest_starts(work, scope)
        self.takes = self._choose_one_route()
        self.starts = {
            i: self.real("start", self.label(i), work.tasks[i].earliest, self.latest[i]) for i in sorted(scope.timed)
        }
        self.derived: list[tuple[Expression, list[Expression]]] = []
        self.costs.append(work.constant)
        self._follow_routes()
        self._price_completions()
        self.sequencing = Sequencing(self)  # type: ignore[arg-type]  # mypy knows this module by two names
        self.batching = Batching(self)  # type: ignore[arg-type]
        self.minimise()

    def label(self, i: int) -> str:
        task = self.work.tasks[i]
        return f"{self._route_label(task.option)}_{task.step}"

    def _route_label(self, index: int) -> str:
        option = self.work.options[index]
        job = self.job_label[self.work.jobs[option.job].name]
        return f"{job}_r{option.route + 1}" if len(self.work.job_options[option.job]) > 1 else job

    def runs(self, i: int) -> Expression:
        """1 if the task is on its job's chosen route."""
        task = self.work.tasks[i]
        return self.takes.get(task.option, int(task.job in self.scope.rerouted or self.base.active[i]))

    def start(self, i: int) -> Expression:
        return self.starts.get(i, self.base.start[i])

    def window(self, i: int) -> tuple[float, float]:
        """The earliest and the latest start."""
        return (self.work.tasks[i].earliest, self.latest[i]) if i in self.starts else (self.base.start[i],) * 2

    def keep_apart(self, family: str, key: str, first: int, gap: float, second: int, unless: Expression = 0) -> None:
        """`second` starts `gap` or more after `first` does, unless `unless` is 1 or more."""
        big = self.window(first)[1] + gap - self.window(second)[0]
        if big > 0 and (first in self.starts or second in self.starts or not isinstance(unless, int)):
            self.require(family, key, self.start(second) >= self.start(first) + gap - big * unless)

    def _choose_one_route(self) -> dict[int, Expression]:
        """Each job with alternatives takes exactly one."""
        takes: dict[int, Expression] = {}
        for job in sorted(self.scope.rerouted):
            options = self.work.job_options[job]
            if len(options) > 1:
                takes.update((option, self.binary("takes", self._route_label(option))) for option in options)
                key = self.job_label[self.work.jobs[job].name]
                self.require("one_route", key, sum(takes[option] for option in options) == 1)
        return takes

    def _follow_routes(self) -> None:
        """A step starts after its input could arrive, and pays for the input's wait.

        A route not taken keeps its steps just that far apart, so only its travel must go unpaid.
        Where down time or the past forces a wait on such a route, the wait is a variable of its own.
        """
        tasks = self.work.tasks
        for i in sorted({*self.starts, *(i - 1 for i in self.starts if not tasks[i].first)}):
            task = tasks[i]
            if not task.last:
                self.keep_apart("follows_route", self.label(i + 1), i, task.time + task.travel, i + 1)
                wait = self.start(i + 1) - self.start(i) - task.time - task.travel
                forced = tasks[i + 1].earliest - task.earliest - task.time - task.travel
                if task.option in self.takes and forced > 1e-9 and task.holding:
                    paid = wait - forced * (1 - self.runs(i))
                    wait = self.real("wait", self.label(i))
                    self.require("covers_wait", self.label(i), wait >= paid)
                    self.derived.append((wait, [paid]))
                self.costs.append(task.holding * (wait + task.travel * self.runs(i)))

    def _price_completions(self) -> None:
        """Tardiness, flow and makespan are at least what each job's completion makes them."""
        work, problem = self.work, self.work.problem
        endings: dict[int, list[int]] = {}
        for i in self.starts:
            if work.tasks[i].last:
                endings.setdefault(work.tasks[i].job, []).append(i)
        for job, lasts in endings.items():
            order, key = work.jobs[job], self.job_label[work.jobs[job].name]
            if order.due is not None and order.tardiness:
                self.costs.append(order.tardiness * self._at_least("tardiness", key, lasts, order.due))
            if problem.flow_weight:
                self.costs.append(problem.flow_weight * self._at_least("flow_time", key, lasts, order.release))
        if problem.makespan_weight and (self.starts or not work.tasks):
            held = [o.last for o in work.options if self.base.active[o.last] and o.last not in self.starts]
            held = [i for i in held if work.tasks[i].job not in self.scope.rerouted]
            least = max([work.least_makespan, *(self.base.start[i] + work.tasks[i].tail for i in held)])
            lasts = [i for found in endings.values() for i in found]
            self.costs.append(problem.makespan_weight * self._at_least("makespan", "all", lasts, 0.0, least))

    def _at_least(self, family: str, key: str, lasts: list[int], since: float, least: float = 0.0) -> Expression:
        """A variable that covers the time from `since` to the completion of each chosen route."""
        variable = self.real(family, key, least)
        terms = []
        for i in lasts:
            tail = self.work.tasks[i].tail
            big = max(0.0, self.latest[i] + tail - since)
            terms.append(self.start(i) + tail - since - big * (1 - self.runs(i)))
            self.require(f"covers_{family}", self.label(i), variable >= terms[-1])
        self.derived.append((variable, terms))
        return variable

    def begin_at(self, schedule: Schedule) -> None:
        """Set every variable from `schedule`, as the solver's start solution."""
        work = self.work
        for option, variable in self.takes.items():
            assign(variable, schedule.active[work.options[option].first])
        for i, variable in self.starts.items():
            assign(variable, schedule.start[i] if schedule.active[i] else work.tasks[i].earliest)
        for variable, terms in self.derived:
            assign(variable, max([variable.lb, *(value(term) for term in terms)]))
        self.sequencing.begin_at(schedule)
        self.batching.begin_at(schedule)

    def solution(self) -> Schedule:
        """The schedule that the variables hold."""
        schedule = self.base.copy()
        for job in self.scope.rerouted:
            for option in self.work.job_options[job]:
                for i in self.work.options[option].tasks:
                    schedule.active[i] = chosen(self.runs(i))
        for i, variable in self.starts.items():
            schedule.start[i] = max(value(variable), self.work.tasks[i].earliest)
        self.sequencing.read(schedule)
        self.batching.read(schedule)
        return schedule
