"""Turns the rows of an actuals table into steps that are facts, beside those of earlier reports."""

from __future__ import annotations

from collections import defaultdict

from mfsl.compiler.clock import SECONDS
from mfsl.compiler.network.problem import Network
from mfsl.compiler.shop import Option
from mfsl.compiler.tables.actuals import Report
from mfsl.compiler.units import tidy
from mfsl.grammar.diagnostics import Findings
from mfsl.runtime.network.replanning.history import Workdays, earlier_facts
from mfsl.runtime.plan import Item, Operation, Plan
from mfsl.runtime.planfile.past import stated_routes, withdrawn
from mfsl.runtime.verify.routes import options_along
from mfsl.runtime.verify.verdict import less, step_name

_EXPORTED_SECONDS, _EXPORTED_DIGITS = 0.501, 1e-8
"""By how much an export rounds a time: with a clock, and without."""


class _NoFact(Exception):
    """Its arguments are the attribute at fault and the reason."""


class Reports:
    """`steps` are those that have begun. `left` has the work left of each, or None if it has ended.

    `rows` has the row of each step that this table reports, and `assumed` the running steps that it is silent on.
    """

    def __init__(self, problem: Network, old: Plan, now: float, rows: list[Report], findings: Findings) -> None:
        self.problem, self.now, self.findings, self.workdays = problem, now, findings, Workdays(problem)
        self.rounding = _EXPORTED_SECONDS / SECONDS[problem.clock.unit] if problem.clock else _EXPORTED_DIGITS
        self.stated = stated_routes(old)
        cancelled = [step.operation for step in withdrawn(old).steps if step.operation.job not in problem.job]
        self.planned = {op.item: op for op in (*cancelled, *old.operations)}
        self.jobs = {*problem.job, *(item.job for item in self.planned)}
        self.earlier, self.steps = earlier_facts(problem, old, now)
        self.left = {item: self._left_as_planned(item) for item in self.steps}
        self.rows: dict[Item, Report] = {}
        for row in sorted(rows, key=lambda row: row.step):
            try:
                self._take(row)
            except _NoFact as fault:
                findings.error(row.at[fault.args[0]], fault.args[1])
        self.assumed = [item for item, left in self.earlier.steps.items() if left is not None and item not in self.rows]
        self._check_assemblies()
        self._choose_free_lines()

    def _left_as_planned(self, item: Item) -> float | None:
        op = self.steps[item]
        if self.earlier.steps[item] is None or op.end <= self.now:
            return None
        return tidy(self.workdays.worked(op.place, self.now, op.end))

    def _take(self, row: Report) -> None:
        item = Item(self._job(row), row.step)
        if item in self.rows:
            raise _NoFact(
                "step", f"{step_name(item)} is reported twice; the first is on {self.rows[item].at['step'].describe()}"
            )
        self.rows[item] = row
        before = Item(item.job, item.step - 1)
        options = self._options(item) if item.job in self.problem.job else self._cancelled_option(item)
        if item.step > 1 and before not in self.steps:
            if before in self.rows:
                return  # its fault is reported
            raise _NoFact("step", f"{step_name(item)} has begun, but its step {before.step} is not in the table")
        option = self._option(item, row, options)
        start, end = self._times(item, row)
        left = None
        if end is None:
            worked = self.workdays.worked(option.machine, start, self.now)
            left = tidy(max(0.0, option.time - worked)) if row.left is None else row.left
            end = self.workdays.done_by(option.machine, self.now, left)
        machine = None if option.machine == option.factory else option.machine
        self._record(Operation(*item, option.factory, self._line(item, row, option), start, end, machine), left, row)

    def _job(self, row: Report) -> str:
        """An exported CSV file has an apostrophe before a name that a spreadsheet would run."""
        for name in (row.job, row.job.removeprefix("'")):
            if name in self.jobs:
                return name
        hint = self.findings.suggest(row.job, self.jobs)
        raise _NoFact("job", f"unknown job '{row.job}': it is neither in the file nor in the old plan{hint}")

    def _options(self, item: Item) -> list[Option]:
        """Those of the step, on the routes that fit the job's earlier steps. The old plan's route goes first."""
        routes = self.problem.job[item.job].routes
        if item.step > (longest := max(len(route.steps) for route in routes)):
            raise _NoFact("step", f"job '{item.job}' has no step {item.step}; its steps count from 1 to {longest}")
        done = [op for step in range(1, item.step) if (op := self.steps.get(Item(item.job, step)))]
        numbers = sorted(range(len(routes)), key=lambda n: n + 1 != self.stated.get(item.job))
        fitting = [
            routes[n] for n in numbers if len(done) < item.step - 1 or options_along(done, routes[n]) is not None
        ]
        if options := [o for route in fitting for step in route.steps[item.step - 1 : item.step] for o in step]:
            return options
        raise _NoFact("step", f"no route of job '{item.job}' has a step {item.step} after {_places(done)}")

    def _cancelled_option(self, item: Item) -> list[Option]:
        """The file no longer says where it could run or how long it takes, so that is as it was planned."""
        if (op := self.planned.get(item)) is None:
            raise _NoFact("step", f"job '{item.job}' is cancelled, and the old plan has no step {item.step} of it")
        time = self.workdays.worked(op.place, op.start, op.end)
        places = {op.place: op.factory} | {machine.name: machine.factory for machine in self.problem.machines}
        return [Option(machine, factory, time, 0.0, 0.0) for machine, factory in places.items()]

    def _option(self, item: Item, row: Report, options: list[Option]) -> Option:
        """A blank place is the planned one, or else the only one that the step can have."""
        key, place = ("machine", row.machine) if row.machine else ("factory", row.factory)
        named = [option for option in options if place in (None, option.machine, option.factory)]
        names = " or ".join(dict.fromkeys(option.machine for option in named or options))
        if place and not named:
            fix = self.findings.suggest(place, [option.machine for option in options])
            fix = fix or "; if it did, add that place to the step in the file"
            raise _NoFact(key, f"{step_name(item)} runs at {names}, and not at '{place}'{fix}")
        planned = self.planned[item].place if item in self.planned else None
        if as_planned := [option for option in named if option.machine == planned]:
            return as_planned[0]
        if any(option.machine != named[0].machine for option in named):
            raise _NoFact("step", f"{step_name(item)} can run at {names}; say which in a column 'machine'")
        return named[0]

    def _line(self, item: Item, row: Report, option: Option) -> int:
        """0 if neither the row nor the old plan has one there."""
        planned, machine = self.planned.get(item), self.problem.machine.get(option.machine)
        if planned and planned.place == option.machine and row.line in (None, planned.line):
            return planned.line
        if row.line and machine and row.line > machine.lines:
            if planned and row.line == planned.line:
                return 0  # it is left over from the machine that the row had in the export
            raise _NoFact("line", f"{option.machine} has no line {row.line}")
        return row.line or 0

    def _times(self, item: Item, row: Report) -> tuple[float, float | None]:
        when, planned = self.problem.when, self.planned.get(item)
        start = self._unrounded(row.start, planned.start if planned else self.now)
        end = None if row.end is None else self._unrounded(row.end, planned.end if planned else self.now)
        if start > self.now:
            fix = "the table has only the steps that have begun"
            raise _NoFact("start", f"{when(start)} is after now, {when(self.now)}; {fix}")
        if end is not None and end > self.now:
            fix = "leave the end of a running step blank, and give its work 'left' if you know it"
            raise _NoFact("end", f"{when(end)} is after now, {when(self.now)}; {fix}")
        if end is not None and end < start - self.rounding:
            raise _NoFact("end", f"{step_name(item)} ends at {when(end)}, before its start at {when(start)}")
        if end is not None and row.left:
            raise _NoFact("left", f"{step_name(item)} has ended, so it has no work left; blank one of the two")
        return start, None if end is None else max(start, end)

    def _unrounded(self, time: float, planned: float) -> float:
        """The planned time or now, if that is what an export would show as `time`."""
        exact = planned if abs(time - planned) <= self.rounding else time
        return self.now if 0 < exact - self.now <= self.rounding else exact

    def _record(self, op: Operation, left: float | None, row: Report) -> None:
        was, when = self.steps.get(op.item), self.problem.when
        has_ended = self.earlier.steps.get(op.item, 0.0) is None
        if was and (was[:5] != op[:5] or was.place != op.place or (has_ended and was.end != op.end)):
            earlier = f"at {was.place} from {when(was.start)}" + (f" to {when(was.end)}" if has_ended else "")
            self.findings.warn(row.at["start"], f"{step_name(op)} was reported {earlier}; this row corrects that")
        self.steps[op.item], self.left[op.item] = op, left

    def _check_assemblies(self) -> None:
        for item, row in self.rows.items():
            for part in self.problem.parts.get(item.job, ()) if item.step == 1 else ():
                done = self.steps_of(part.name)
                if not any(len(done) == len(r.steps) and options_along(done, r) is not None for r in part.routes):
                    missing = f"step {len(done) + 1} of its part '{part.name}' is not in the table"
                    if Item(part.name, len(done) + 1) not in self.rows:
                        self.findings.error(row.at["step"], f"job '{item.job}' has begun, but {missing}")

    def steps_of(self, job: str) -> list[Operation]:
        done: list[Operation] = []
        while op := self.steps.get(Item(job, len(done) + 1)):
            done.append(op)
        return done

    def _choose_free_lines(self) -> None:
        """A step with no line gets the first that no other was on at the time, if there is one."""
        on_machine: dict[str, list[Operation]] = defaultdict(list)
        for op in self.steps.values():
            on_machine[op.place] += [op] if op.line else []
        for op in sorted((op for op in self.steps.values() if not op.line), key=lambda op: op.start):
            others = on_machine[op.place]
            busy = {other.line for other in others if less(other.start, op.end) and less(op.start, other.end)}
            lines = self.problem.machine[op.place].lines if op.place in self.problem.machine else 1
            self.steps[op.item] = op._replace(line=min(set(range(1, lines + 1)) - busy, default=1))
            others.append(self.steps[op.item])


def _places(steps: list[Operation]) -> str:
    return " -> ".join(op.place for op in steps)
