"""The Gantt chart of a network or a chain."""

from __future__ import annotations

import math
from collections import defaultdict
from itertools import pairwise

from mfsl.compiler.shop import CUSTOMER, Calendar, Machine, Range, joined
from mfsl.report.view import Mark, Track
from mfsl.report.waits import use_over_time
from mfsl.runtime.plan import Item
from mfsl.runtime.planfile.past import former_operations
from mfsl.runtime.verify.calendars import overlaps_of
from mfsl.runtime.verify.changeovers import Change
from mfsl.runtime.verify.shop import ShopAudit, Use

LEGEND = {
    "work": "step",
    "late": "step of a late job",
    "change": "changeover",
    "pause": "pause",
    "closed": "closed",
    "down": "down time",
    "trip": "shipment on the road",
    "crew": "resource in use",
    "due": "due date",
    "done": "delivery",
    "fact": "step as reported",
    "dropped": "step of a cancelled job",
    "former": "step in the old plan",
}
_MARGIN, _FURTHEST_DUE = 1.02, 1.5
"""In the plan's length: how far down time is drawn, and due dates."""
_MOST_WEEKS = 120
"""In a longer plan the nights would be too thin to see."""


class ShopChart:
    """`late` has how late each late job is, and `loads` the description of each shipment's load."""

    def __init__(self, audit: ShopAudit, late: dict[str, float], changes: dict[Item, Change], loads: list[str]) -> None:
        self.audit, self.shop, self.late, self.changes, self.loads = audit, audit.shop, late, changes, loads
        self.span, self.when = max(audit.completion.values()), audit.shop.when
        dates = (date for job in self.shop.jobs for date in (job.due, job.deadline) if self._is_shown(date))
        self.end = max([_MARGIN * self.span, *filter(None, dates)])
        self.key = {job.name: f"j{n}" for n, job in enumerate(self.shop.jobs)}
        self.keys = self._with_kin()
        self.former = self._former_steps()

    def _is_shown(self, date: float | None) -> bool:
        return date is not None and 0 <= date <= _FURTHEST_DUE * self.span

    def _with_kin(self) -> dict[str, tuple[str, ...]]:
        """Following a job lights its parts too, and the assemblies that it goes into."""
        keys = {name: [key] for name, key in self.key.items()}
        for job in self.shop.jobs:
            assembly = job.into
            while assembly is not None:
                keys[job.name].append(self.key[assembly])
                keys[assembly].append(self.key[job.name])
                assembly = self.shop.job[assembly].into
        return {name: tuple(found) for name, found in keys.items()}

    def _former_steps(self) -> dict[tuple[str, int], list[Mark]]:
        """On each line, the old plan's steps that are no longer as they were."""
        marks = defaultdict(list)
        for op in former_operations(self.audit.plan):
            details = (
                f"the old plan had {op.job}, step {op.step} at {op.place}: {self.when(op.start)} to {self.when(op.end)}"
            )
            marks[op.place, op.line].append(Mark("former", op.start, op.end, "", details, self.keys.get(op.job, ())))
        return marks

    def tracks(self) -> list[Track]:
        leaving, tracks = self._trips(), []
        for factory in self.shop.factories:
            machines = [machine for machine in self.shop.machines if machine.factory == factory.name]
            if self.shop.has_machines:
                tracks.append(Track(factory.name, [], "heading"))
            for machine in machines:
                tracks += self._lines(machine)
            if leaving[factory.name]:
                tracks.append(Track("", leaving[factory.name], "thin"))
        if self.shop.resources:
            tracks += [Track("resources", [], "heading"), *self._resources()]
        return [*tracks, Track(CUSTOMER, self._deliveries(), "apart" if self.shop.has_machines else "row")]

    def _lines(self, machine: Machine) -> list[Track]:
        when, end = self.when, self.end
        closed = _closed(machine.calendar, end) if machine.calendar else ()
        stops = [
            Mark("closed", low, high, "", f"{machine.name} is closed: {when(low)} to {when(high)}")
            for low, high in closed
        ]
        stops += [
            Mark("down", max(low, 0.0), min(high, end), "down", f"{machine.name} is down: {when(low)} to {when(high)}")
            for low, high in machine.down
            if low < self.span
        ]
        used = sorted({line for place, line in (*self.audit.lines, *self.former) if place == machine.name})
        if not used:
            return [Track(machine.name, stops)]
        tracks = []
        for line in used:
            uses = self.audit.lines.get((machine.name, line), ())
            marks = [mark for use in uses for mark in self._step(use, joined([*closed, *machine.down]))]
            name = f"{machine.name}, line {line}" if max(machine.lines, *used) > 1 else machine.name
            tracks.append(Track(name, [*stops, *self.former.get((machine.name, line), ()), *marks]))
        return tracks

    def _step(self, use: Use, unusable: tuple[Range, ...]) -> list[Mark]:
        """The changeover before it, the step, and its pauses."""
        op, when = use.operation, self.when
        family = f" ({use.family})" if use.family else ""
        crew = "".join(f", with {units} {resource}" for resource, units in use.needs)
        details = f"{op.job}{family}, step {op.step} at {op.place}: {when(op.start)} to {when(op.end)}{crew}"
        if use.withdrawn:
            return [Mark("dropped", op.start, op.end, op.job, details)]
        item, keys = op.item, self.keys[op.job]
        marks = []
        if (change := self.changes.get(item)) and change.rule.time:
            what = f"{op.place} changes over from {change.family or 'no family'} to {use.family or 'no family'}"
            told = f"{what}: {self.shop.how_long(change.rule.time)}"
            marks += [Mark("change", *spell, "", told, keys) for spell in _last_spells(change, unusable)]
        style = "fact" if use.is_past else "late" if op.job in self.late else "work"
        if (left := self.audit.facts.steps.get(item)) is not None:
            details += f"; it was running at {when(self.audit.facts.now)}, with {self.shop.how_long(left)} left"
        marks.append(Mark(style, op.start, op.end, op.job, details, keys, self._name(item), self._onward(item)))
        for low, high in overlaps_of(unusable, op.start + 1e-6, op.end - 1e-6):
            style = "down" if overlaps_of(self.shop.machine[op.place].down, low, high) else "pause"
            marks.append(
                Mark(style, low, high, "", f"{op.job} pauses at {op.place}: {when(low)} to {when(high)}", keys)
            )
        return marks

    def _name(self, item: Item) -> str:
        return f"{self.key[item.job]}s{item.step}"

    def _onward(self, item: Item) -> str:
        """The step that uses this one's output."""
        if item.step < len(self.audit.steps[item.job]):
            return self._name(Item(item.job, item.step + 1))
        assembly = self.shop.job[item.job].into
        return "" if assembly is None else self._name(Item(assembly, 1))

    def _trips(self) -> dict[str, list[Mark]]:
        leaving: dict[str, list[Mark]] = defaultdict(list)
        for shipment, load in zip(self.audit.plan.shipments, self.loads, strict=True):
            if shipment.batch or shipment.arrive > shipment.depart:
                times = f"{self.when(shipment.depart)} to {self.when(shipment.arrive)}"
                way = f"{shipment.origin} to {shipment.destination}: {times}"
                details = f"{load}, {way}, with {', '.join(item.job for item in shipment.items)}"
                keys = tuple(dict.fromkeys(key for item in shipment.items for key in self.keys[item.job]))
                leaving[shipment.origin].append(Mark("trip", shipment.depart, shipment.arrive, "", details, keys))
        return leaving

    def _resources(self) -> list[Track]:
        use, tracks = use_over_time(self.audit), []
        for name, count in self.shop.resources:
            marks = [
                Mark(
                    "crew",
                    low,
                    high,
                    "",
                    f"{held} of {count} {name}: {self.when(low)} to {self.when(high)}",
                    fill=held / count,
                )
                for (low, held), (high, _) in pairwise(use[name])
                if held > 0
            ]
            tracks.append(Track(f"{name} ({count})", marks))
        return tracks

    def _deliveries(self) -> list[Mark]:
        marks, when = [], self.when
        for job in self.shop.jobs:
            keys, done = self.keys[job.name], self.audit.completion[job.name]
            for word, date in (("is due", job.due), ("has its deadline", job.deadline)):
                if date is not None and self._is_shown(date):
                    marks.append(Mark("due", date, date, "", f"{job.name} {word} at {when(date)}", keys))
            if job.into is None:
                to = "" if job.customer == CUSTOMER else f" to {job.customer}"
                late = f", {self.shop.how_long(self.late[job.name])} late" if job.name in self.late else ""
                marks.append(Mark("done", done, done, "", f"{job.name} is delivered{to} at {when(done)}{late}", keys))
        return marks


def _closed(calendar: Calendar, until: float) -> tuple[Range, ...]:
    weeks = math.ceil(until / calendar.week) + 1 if calendar.open and until < _MOST_WEEKS * calendar.week else -2
    stretches = [
        (low + n * calendar.week, high + n * calendar.week) for n in range(-2, weeks + 1) for low, high in calendar.open
    ]
    nights = [(earlier[1], later[0]) for earlier, later in pairwise(stretches)]
    return tuple(overlaps_of(joined([*nights, *calendar.closed]), 0.0, until))


def _last_spells(change: Change, unusable: tuple[Range, ...]) -> list[Range]:
    """A changeover is drawn in the last usable time before its step."""
    spells, left, until = [], change.rule.time, change.use.start
    for low, high in [*reversed(overlaps_of(unusable, change.since, until)), (-math.inf, -math.inf)]:
        length = min(left, until - high)
        if length > 1e-9:
            spells.append((until - length, until))
        left, until = left - length, low
    return spells[::-1]
