"""The part of the network MIP that changes lines over. It needs to know which task runs straight after which."""

from __future__ import annotations

from collections import defaultdict
from itertools import pairwise

from mfsl.compiler.modelling import Expression, chosen, is_constant
from mfsl.compiler.network.model.calendars import Calendars
from mfsl.compiler.network.model.frame import Frame
from mfsl.compiler.network.model.sequencing import Line, Sequencing
from mfsl.compiler.network.schedule import Schedule
from mfsl.compiler.network.work import INSTANT, NONE


class Changeovers:
    """A line's options form a path. NONE stands for its beginning, and for its end."""

    def __init__(self, frame: Frame, sequencing: Sequencing, calendars: Calendars) -> None:
        self.frame, self.model, self.work = frame, frame.model, frame.work
        self.sequencing, self.calendars = sequencing, calendars
        self.paths: list[tuple[Line, dict[tuple[int, int], Expression]]] = []
        self._ranks: dict[int, Expression] = {}
        for line in sequencing.lines:
            if self.work.machines[line.machine].changeovers:
                path = [NONE, *line.earlier, *line.later]
                for before, after in pairwise(path):
                    if not (line.open and after in line.later[:1]):
                        self._change_over(line, before, after, 1)
                if line.open:
                    self._form_a_path(line)

    def _key(self, line: Line, *options: int) -> str:
        names = ["idle" if option == NONE else self.frame.label(self.work.options[option].task) for option in options]
        return "_".join([self.frame.machine_labels[line.machine], str(line.number + 1), *names])

    def _form_a_path(self, line: Line) -> None:
        """Each task on the line has one straight before it and one straight after it."""
        head, tail = (line.earlier or [NONE])[-1], (line.later or [NONE])[0]
        guessed = sorted((option for option, here in line.open.items() if chosen(here)), key=self._guessed_turn)
        guessed_pairs = set(pairwise([head, *guessed, tail]))
        follows: dict[tuple[int, int], Expression] = {}
        leaving, entering = defaultdict(list), defaultdict(list)
        for before in [head, *line.open]:
            for after in [*line.open, tail]:
                order = self._order(before, after) if before in line.open and after in line.open else 1
                if is_constant(order) and not order:
                    continue
                key = self._key(line, before, after)
                follows[before, after] = arc = self.model.binary("follows", key, start=(before, after) in guessed_pairs)
                leaving[before].append(arc)
                entering[after].append(arc)
                if not is_constant(order):
                    self.model.require("follows_in_order", key, arc <= order)
                if after != NONE:
                    self._change_over(line, before, after, arc)
                if before in line.open and after in line.open:
                    self._rule_out_circles(key, before, after, arc)
        self.model.require("one_first", self._key(line), sum(leaving[head]) == 1)
        for option, here in line.open.items():
            self.model.require("one_before", self._key(line, option), sum(entering[option]) == here)
            self.model.require("one_after", self._key(line, option), sum(leaving[option]) == here)
        self.paths.append((line, follows))

    def _guessed_turn(self, option: int) -> int:
        return self.sequencing.guessed_turn.get(self.work.options[option].task, 0)

    def _order(self, before: int, after: int) -> Expression:
        """1 if these options' tasks can run, or do run, in this order."""
        i, j = self.work.options[before].task, self.work.options[after].task
        if self.work.tasks[i].job != self.work.tasks[j].job:
            return self.sequencing.goes_first(i, j)
        return int(self.work.tasks[i].route == self.work.tasks[j].route and i < j)

    def _change_over(self, line: Line, before: int, after: int, happens: Expression) -> None:
        """The line has the changeover's time between the two, in open hours and outside down time, and pays for it."""
        frame, machine, options = self.frame, self.work.machines[line.machine], self.work.options
        fresh, j, key = machine.lines[line.number], options[after].task, self._key(line, before, after)
        time, cost = machine.changeover(
            fresh.family if before == NONE else options[before].family, options[after].family
        )
        self.model.costs.append(cost * happens)
        if before == NONE:
            wait = machine.hours.changed_over(fresh.free_from, time) - frame.window(j)[0]
            if wait > 0 and (j in frame.starts or not is_constant(happens)):
                self.model.require("first_changeover", key, frame.start(j) >= frame.window(j)[0] + wait * happens)
            return
        i = options[before].task
        frame.keep_apart("changes_over", key, i, j, time, unless=1 - happens)
        if time and not machine.hours.always and (i in frame.starts or j in frame.starts or not is_constant(happens)):
            between = self.calendars.usable_before(after) - self.calendars.usable_before(before) - options[before].time
            big = frame.latest_end(i) + options[before].time + time
            self.model.require("changes_over_while_open", key, between >= time - big * (1 - happens))

    def _rule_out_circles(self, key: str, before: int, after: int, arc: Expression) -> None:
        """Tasks that take no time could follow each other in a circle, apart from the path."""
        if max(self.work.options[before].time, self.work.options[after].time) < INSTANT:
            count = len(self.work.tasks)
            for option in sorted({before, after} - self._ranks.keys()):
                label = self.frame.option_label(option)
                self._ranks[option] = self.model.real("turn", label, 0, count - 1, start=self._guessed_turn(option))
            self.model.require("no_circle", key, self._ranks[after] >= self._ranks[before] + 1 - count * (1 - arc))

    def read(self, schedule: Schedule) -> None:
        for line, follows in self.paths:
            onward = dict(pair for pair, arc in follows.items() if chosen(arc))
            path, option = list(line.earlier), (line.earlier or [NONE])[-1]
            while (option := onward.pop(option, NONE)) in line.open:
                path.append(option)
            for turn, option in enumerate([*path, *line.later]):
                schedule.turn[self.work.options[option].task] = turn
