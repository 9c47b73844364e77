"""The part of the network MIP that gives each line one task at a time, outside down time."""

from __future__ import annotations

from collections import defaultdict
from itertools import combinations, pairwise
from typing import TYPE_CHECKING

from mfsl.compiler.modelling import Expression, assign, chosen
from mfsl.compiler.network.schedule import Schedule

if TYPE_CHECKING:
    from mfsl.compiler.network.milp import NetworkModel


class Sequencing:
    def __init__(self, model: NetworkModel) -> None:
        self.model, self.work = model, model.work
        self.on_line: dict[int, list[Expression]] = {}
        self.before: dict[tuple[int, int], Expression] = {}
        self.after_stop: dict[tuple[int, float], Expression] = {}
        open_tasks = defaultdict(list)
        for i in sorted(model.scope.reordered):
            if not self.work.tasks[i].pinned:
                open_tasks[self.work.tasks[i].factory].append(i)
        for factory, tasks in open_tasks.items():
            self._take_one_line(factory, tasks)
            self._one_at_a_time(tasks)
            if len(self.work.free_from[factory]) == 1:
                self._follow_return_visits(tasks)
        self._keep_held_orders(open_tasks)
        self._avoid_down_time()

    def _take_one_line(self, factory: int, tasks: list[int]) -> None:
        """A task runs on one line, once that line is free. Among idle twins, the k-th task takes one of the first k."""
        model, free_from = self.model, self.work.free_from[factory]
        twins = model.scope.base is None and len(set(free_from)) == 1
        for rank, i in enumerate(tasks):
            lines = min(len(free_from), rank + 1) if twins else len(free_from)
            if lines == 1:
                self.on_line[i] = [model.runs(i)]
                continue
            self.on_line[i] = [model.binary("on_line", f"{model.label(i)}_{line + 1}") for line in range(lines)]
            model.require("one_line", model.label(i), sum(self.on_line[i]) == model.runs(i))
            if max(free_from) > self.work.tasks[i].earliest:
                free = sum(time * on for time, on in zip(free_from, self.on_line[i], strict=False))
                model.require("line_is_free", model.label(i), model.start(i) >= free)

    def _one_at_a_time(self, tasks: list[int]) -> None:
        """Of two tasks on one line, one ends before the other starts."""
        model, all_tasks = self.model, self.work.tasks
        for i, j in combinations(tasks, 2):
            if all_tasks[i].job == all_tasks[j].job:
                continue
            key = f"{model.label(i)}_{model.label(j)}"
            before = self.before[i, j] = model.binary("before", key)
            lines = list(zip(self.on_line[i], self.on_line[j], strict=False))
            for line, (one, other) in enumerate(lines, 1):
                name, apart = f"{key}_{line}" if len(lines) > 1 else key, 2 - one - other
                model.keep_apart("first_ends_first", name, i, all_tasks[i].time, j, 1 - before + apart)
                model.keep_apart("second_ends_first", name, j, all_tasks[j].time, i, before + apart)

    def _follow_return_visits(self, tasks: list[int]) -> None:
        """A task that precedes a job's visit also precedes its next one: a cut for re-entrant routes."""
        model, all_tasks = self.model, self.work.tasks
        for visit, next_visit in pairwise(tasks):
            if all_tasks[visit].option == all_tasks[next_visit].option:
                for other in (other for other in tasks if all_tasks[other].job != all_tasks[visit].job):
                    first, second = (
                        self.before.get((other, i), 1 - self.before.get((i, other), 0)) for i in (visit, next_visit)
                    )
                    model.require("precedes_return", f"{model.label(other)}_{model.label(next_visit)}", second >= first)

    def _keep_held_orders(self, open_tasks: dict[int, list[int]]) -> None:
        """Held tasks keep their order, and a window's tasks stay between the held ones around them."""
        model, tasks = self.model, self.work.tasks
        if model.scope.base is None:
            return
        middle = {i: model.base.start[i] + tasks[i].time / 2 for i in model.scope.reordered if model.base.active[i]}
        for (factory, line), sequence in model.base.sequences(self.work).items():
            held = [i for i in sequence if i not in model.scope.reordered]
            for i, j in pairwise(held):
                if i in model.starts or j in model.starts:
                    model.keep_apart("keeps_order", model.label(j), i, tasks[i].time, j)
            if held and held[0] in model.starts:
                free = self.work.free_from[factory][line]
                model.require("line_is_free", model.label(held[0]), model.start(held[0]) >= free)
            opens = min(middle.values(), default=0.0)
            earlier = [i for i in held if model.base.start[i] + tasks[i].time / 2 <= opens]
            for j in open_tasks.get(factory, ()):
                key, elsewhere = f"{model.label(j)}_{line + 1}", 1 - self.on_line[j][line]
                for i in earlier[-1:]:
                    model.keep_apart("after_held_work", key, i, tasks[i].time, j, elsewhere)
                for i in held[len(earlier) :][:1]:
                    model.keep_apart("before_held_work", key, j, tasks[j].time, i, elsewhere)

    def _avoid_down_time(self) -> None:
        """A task ends before a stop, or starts after it."""
        model = self.model
        for i, start in model.starts.items():
            task, (earliest, latest) = self.work.tasks[i], model.window(i)
            stops = () if task.pinned else self.work.problem.factories[task.factory].down
            for number, (low, high) in enumerate(stops, 1):
                if earliest >= high or latest + task.time <= low:
                    continue
                key = f"{model.label(i)}_{number}"
                after = self.after_stop[i, high] = model.binary("after_stop", key)
                model.require("ends_before_stop", key, start + task.time <= low + (latest + task.time - low) * after)
                model.require("starts_after_stop", key, start >= earliest + (high - earliest) * after)

    def begin_at(self, schedule: Schedule) -> None:
        tasks = self.work.tasks
        renamed: dict[int, dict[int, int]] = defaultdict(dict)
        for i, lines in self.on_line.items():
            line, factory = schedule.line[i], tasks[i].factory
            if schedule.active[i] and self.model.scope.base is None and len(set(self.work.free_from[factory])) == 1:
                line = renamed[factory].setdefault(line, len(renamed[factory]))
            for number, variable in enumerate(lines if len(lines) > 1 else ()):
                assign(variable, schedule.active[i] and number == line)
        for (i, j), variable in self.before.items():
            assign(variable, schedule.start[i] + tasks[i].time / 2 <= schedule.start[j] + tasks[j].time / 2)
        for (i, high), variable in self.after_stop.items():
            assign(variable, schedule.active[i] and schedule.start[i] >= high - 1e-7)

    def read(self, schedule: Schedule) -> None:
        for i, lines in self.on_line.items():
            schedule.line[i] = next((line for line, on in enumerate(lines) if chosen(on)), 0)
