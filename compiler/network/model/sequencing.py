"""The part of the network MIP that gives each line one task at a time."""

from __future__ import annotations

from collections import defaultdict
from itertools import combinations, pairwise
from typing import NamedTuple

from mfsl.compiler.modelling import Expression, chosen, is_constant
from mfsl.compiler.network.model.frame import Frame
from mfsl.compiler.network.schedule import Schedule
from mfsl.compiler.network.work import NONE, TOLERANCE


class Line(NamedTuple):
    """The held options that come `earlier` and `later` on one line, and the `open` ones that may come between."""

    machine: int
    number: int
    earlier: list[int]
    open: dict[int, Expression]
    later: list[int]


class Sequencing:
    """`guessed_turn` is each task's place in the order of the guess."""

    def __init__(self, frame: Frame) -> None:
        self.frame, self.model, self.work = frame, frame.model, frame.work
        self.on_line: dict[int, list[Expression]] = {}
        self.before: dict[tuple[int, int], Expression] = {}
        self.guessed_turn = {i: turn for turn, i in enumerate(frame.guess.by_time(self.work))}
        self._steady_turn = {i: turn for turn, i in enumerate(self.work.steady.tasks if self.work.steady else ())}
        open_options = defaultdict(list)
        for option in (option for i in sorted(frame.scope.reordered) for option in frame.options(i)):
            open_options[self.work.options[option].machine].append(option)
        open_options.pop(NONE, None)
        for machine, options in open_options.items():
            self._take_one_line(machine, options)
            self._one_at_a_time(options)
            if len(self.work.machines[machine].lines) == 1:
                self._follow_return_visits(options)
        self.lines = self._lines(open_options)
        for line in self.lines:
            self._keep_held_order(line)

    def _take_one_line(self, machine: int, options: list[int]) -> None:
        """A task runs on one line, once that line is free. Among idle twins, the k-th task takes one of the first k."""
        frame, lines = self.frame, self.work.machines[machine].lines
        twins, renamed = frame.scope.base is None and len(set(lines)) == 1 and not self.work.steady, dict[int, int]()
        for rank, option in enumerate(options):
            i, key = self.work.options[option].task, frame.option_label(option)
            count = min(len(lines), rank + 1) if twins else len(lines)
            guessed = frame.guess.line[i] if frame.guess.option[i] == option else NONE
            if twins and guessed != NONE:
                guessed = renamed.setdefault(guessed, len(renamed))
            if count == 1:
                self.on_line[option] = [frame.uses(option)]
            else:
                self.on_line[option] = [
                    self.model.binary("on_line", f"{key}_{line + 1}", start=line == guessed) for line in range(count)
                ]
                self.model.require("one_line", key, sum(self.on_line[option]) == frame.uses(option))
            earliest = frame.window(i)[0]
            waits = [max(line.free_from, self.work.options[option].earliest) - earliest for line in lines]
            if max(waits) > 0:
                wait = sum(time * on for time, on in zip(waits, self.on_line[option], strict=False))
                self.model.require("line_is_free", key, frame.start(i) >= earliest + wait)

    def _precedes(self, i: int, j: int) -> Expression:
        """1 if `i` goes first where the two share a line. A steady plan or their windows may settle it."""
        if (i, j) not in self.before:
            frame = self.frame
            if i in self._steady_turn and j in self._steady_turn:
                self.before[i, j] = int(self._steady_turn[i] < self._steady_turn[j])
            elif frame.earliest_end(j) > frame.window(i)[1] + TOLERANCE:
                self.before[i, j] = 1
            elif frame.earliest_end(i) > frame.window(j)[1] + TOLERANCE:
                self.before[i, j] = 0
            else:
                turns = [(frame.guessed_start(task), self.guessed_turn.get(task, 0)) for task in (i, j)]
                key = f"{frame.label(i)}_{frame.label(j)}"
                self.before[i, j] = self.model.binary("before", key, start=turns[0] <= turns[1])
        return self.before[i, j]

    def goes_first(self, i: int, j: int) -> Expression:
        """For two tasks of different jobs that may share a line."""
        return self.before[i, j] if i < j else 1 - self.before[j, i]

    def _one_at_a_time(self, options: list[int]) -> None:
        """Of two tasks on one line, one ends before the other starts."""
        frame, work = self.frame, self.work
        for one, other in combinations(options, 2):
            i, j = work.options[one].task, work.options[other].task
            if work.tasks[i].job == work.tasks[j].job:
                continue
            key, before = f"{frame.option_label(one)}_{frame.option_label(other)}", self._precedes(i, j)
            lines = list(zip(self.on_line[one], self.on_line[other], strict=False))
            for line, (here, too) in enumerate(lines, 1):
                name, apart = f"{key}_{line}" if len(lines) > 1 else key, 2 - here - too
                if not is_constant(before) or before:
                    frame.keep_apart("first_ends_first", name, i, j, unless=1 - before + apart)
                if not is_constant(before) or not before:
                    frame.keep_apart("second_ends_first", name, j, i, unless=before + apart)

    def _follow_return_visits(self, options: list[int]) -> None:
        """A task that precedes a job's visit also precedes its next one: a cut for re-entrant routes."""
        frame, tasks = self.frame, self.work.tasks
        visits = [i for i in (self.work.options[option].task for option in options) if len(frame.options(i)) == 1]
        for visit, next_visit in pairwise(visits):
            if tasks[visit].route == tasks[next_visit].route:
                for other in (other for other in visits if tasks[other].job != tasks[visit].job):
                    first, second = self.goes_first(other, visit), self.goes_first(other, next_visit)
                    if not (is_constant(first) or is_constant(second)):
                        key = f"{frame.label(other)}_{frame.label(next_visit)}"
                        self.model.require("precedes_return", key, second >= first)

    def _lines(self, open_options: dict[int, list[int]]) -> list[Line]:
        base, scope, work = self.frame.base, self.frame.scope, self.work
        order = base.by_time(work)
        opens = next((turn for turn, i in enumerate(order) if i in scope.reordered), 0)
        before_window, sequences = set(order[:opens]), base.sequences(work)
        lines = []
        for index, machine in enumerate(work.machines):
            for number in range(len(machine.lines)):
                held = [i for i in sequences.get((index, number), ()) if i not in scope.reordered]
                able = {
                    o: self.on_line[o][number] for o in open_options.get(index, ()) if number < len(self.on_line[o])
                }
                earlier = [base.option[i] for i in held if i in before_window]
                later = [base.option[i] for i in held if i not in before_window]
                lines.append(Line(index, number, earlier, able, later))
        return lines

    def _keep_held_order(self, line: Line) -> None:
        """Held tasks keep their order, and a window's tasks stay between the held ones around them."""
        frame, options = self.frame, self.work.options
        held = [options[option].task for option in (*line.earlier, *line.later)]
        for i, j in pairwise(held):
            frame.keep_apart("keeps_order", frame.label(j), i, j)
        if held and held[0] in frame.starts:
            free = self.work.machines[line.machine].lines[line.number].free_from
            self.model.require("line_is_free", frame.label(held[0]), frame.start(held[0]) >= free)
        for option, here in line.open.items():
            key, j = f"{frame.option_label(option)}_{line.number + 1}", options[option].task
            for earlier in line.earlier[-1:]:
                frame.keep_apart("after_held_work", key, options[earlier].task, j, unless=1 - here)
            for later in line.later[:1]:
                frame.keep_apart("before_held_work", key, j, options[later].task, unless=1 - here)

    def read(self, schedule: Schedule) -> None:
        for option, lines in self.on_line.items():
            for number, on in enumerate(lines):
                if chosen(on):
                    schedule.line[self.work.options[option].task] = number
