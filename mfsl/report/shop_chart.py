"""The Gantt chart of a network or a chain."""

from __future__ import annotations

from collections import defaultdict
from functools import cache, partial

from mfsl.compiler.shop import CUSTOMER, Machine, Range, Resource, Shop, joined
from mfsl.report.deliveries import Deliveries
from mfsl.report.goods import amount, jobs_of_late_portions, load_name
from mfsl.report.keys import Keys
from mfsl.report.resources import Level, levels_of_use
from mfsl.report.shown_jobs import late_jobs
from mfsl.report.stops import changeover_spells, closed_spells
from mfsl.report.text import some
from mfsl.report.view import Mark, Track
from mfsl.runtime.planfile.past import former_operations
from mfsl.runtime.resolved.calendars import within
from mfsl.runtime.resolved.records import Booking, Line, PlannedShipment, PlannedStep, ResolvedPlan

LEGEND = {
    "work": "step",
    "late": "step of a late job",
    "pin": "pinned step",
    "change": "changeover",
    "pause": "pause",
    "closed": "closed",
    "down": "down time",
    "trip": "shipment on the road",
    "crew": "resource in use",
    "bought": "supply or purchase",
    "due": "due date",
    "done": "delivery",
    "fact": "step as reported",
    "dropped": "step of a cancelled job",
    "former": "step in the old plan",
}
_FURTHEST_STOP = 1.02
"""In the plan's length: how far closed and down time are drawn."""
_MOST_PORTIONS = 12
"""So many of a shipment's are named."""
_NO_PAUSE = 1e-6
"""A stop that reaches no further into a step only touches it."""


class ShopChart:
    def __init__(self, plan: ResolvedPlan, keys: Keys) -> None:
        self._plan = plan
        self._shop = plan.shop
        self._when = plan.shop.when
        self._length = plan.last_completion

        deliveries = Deliveries(plan, keys)
        self._incoming = deliveries.incoming()
        self._outgoing = deliveries.outgoing()
        self._end = max([_FURTHEST_STOP * self._length, *(mark.end for mark in self._outgoing)])

        self._people = {it.name for it in plan.shop.resources if _has_a_row_of_steps(plan.shop, it)}
        self._key = keys
        self._keys = {name: (key,) for name, key in keys.job.items()}
        self._late = {lot for job in late_jobs(plan) for lot in job.lots} | jobs_of_late_portions(plan)
        self._former = self._former_steps()
        self._closed = cache(partial(closed_spells, until=self._end))
        self._unusable = {it.name: joined([*self._closed(it.calendar), *it.down]) for it in plan.shop.machines}
        self._off = {it.name: joined([*self._closed(it.calendar), *it.down]) for it in plan.shop.resources}

    def tracks(self) -> list[Track]:
        shop = self._shop
        used_lines = self._used_lines()
        leaving = self._trips()

        machines = defaultdict(list)
        for machine in shop.machines:
            machines[machine.factory].append(machine)

        tracks = [Track("goods in", marks=self._incoming)] if self._incoming else []
        for factory in shop.factories:
            if shop.has_machines:
                tracks.append(Track(factory.name, marks=[], kind="heading"))
            for machine in machines[factory.name]:
                tracks += self._lines(machine, used_lines[machine.name])
            if leaving[factory.name]:
                tracks.append(Track("", marks=leaving[factory.name], kind="thin"))

        if shop.resources:
            tracks += [Track("resources", marks=[], kind="heading"), *self._resources()]

        tracks.append(Track(CUSTOMER, marks=self._outgoing, kind="apart" if shop.has_machines else "row"))
        return tracks

    def _during(self, start: float, end: float) -> str:
        return f"{self._when(start)} to {self._when(end)}"

    def _former_steps(self) -> dict[Line, list[Mark]]:
        """On each line, the old plan's steps that are no longer as they were."""
        marks = defaultdict(list)
        for op in former_operations(self._plan.written):
            details = f"the old plan had {op.job}, step {op.step} at {op.place}: {self._during(op.start, op.end)}"
            mark = Mark("former", op.start, op.end, details=details, keys=self._keys.get(op.job, ()))
            marks[Line(op.place, op.line)].append(mark)
        return marks

    def _used_lines(self) -> dict[str, list[Line]]:
        """Each machine's that have a step of this plan or of the old one."""
        used = defaultdict(list)
        for line in sorted({*self._plan.lines, *self._former}):
            used[line.place].append(line)
        return used

    def _lines(self, machine: Machine, used: list[Line]) -> list[Track]:
        """A row for each used line. An idle machine has one, for its stops."""
        closed = self._closed(machine.calendar)
        stops = self._stops(machine, closed)
        if not used:
            return [Track(machine.name, marks=stops)]

        unusable = self._unusable[machine.name]
        is_numbered = machine.lines > 1 or used[-1].number > 1  # a fact may be on a line that is gone

        tracks = []
        for line in used:
            marks = [*stops, *self._former.get(line, ())]
            for booking in self._plan.lines.get(line, ()):
                marks += self._booking(booking, unusable)
            tracks.append(Track(f"{machine.name}, line {line.number}" if is_numbered else machine.name, marks=marks))
        return tracks

    def _stops(self, keeper: Machine | Resource, closed: list[Range]) -> list[Mark]:
        is_closed, is_down = ("closed", "down") if isinstance(keeper, Machine) else ("off", "absent")
        marks = []
        for low, high in closed:
            marks.append(Mark("closed", low, high, details=f"{keeper.name} is {is_closed}: {self._during(low, high)}"))

        for low, high in keeper.down:
            if low < self._length:
                details = f"{keeper.name} is {is_down}: {self._during(low, high)}"
                marks.append(Mark("down", max(low, 0.0), min(high, self._end), label=is_down, details=details))
        return marks

    def _booking(self, booking: Booking, unusable: tuple[Range, ...]) -> list[Mark]:
        if isinstance(booking, PlannedStep):
            marks = [*self._changeover(booking, unusable), self._step(booking), *self._pauses(booking, unusable)]
            return marks + self._pin(booking)

        job = booking.operation.job
        return [Mark("dropped", booking.start, booking.end, label=job, details=self._described(booking))]

    def _described(self, booking: Booking) -> str:
        op = booking.operation
        family = f" ({booking.family})" if booking.family else ""
        crew = "".join(f", with {name if name in self._people else f'{units} {name}'}" for name, units in booking.needs)
        return f"{op.job}{family}, step {op.step} at {op.place}: {self._during(op.start, op.end)}{crew}"

    def _step(self, step: PlannedStep) -> Mark:
        job = self._plan.jobs[step.id.job]
        if step.is_past:
            style = "fact"
        elif job in self._late:
            style = "late"
        else:
            style = "work"

        details = self._described(step)
        if item := job.declared.item:
            users = list(dict.fromkeys(peg.stated.user for peg in job.source.pegs)) if job.source else []
            details += f"; {amount(job.declared.quantity, item)}" + (f" for {some(users)}" if users else "")

        if rest := step.option.min_wait:
            details += f"; it then rests for {self._shop.how_long(rest)}"
        if step.option.max_wait is not None:
            details += f"; it must go on by {self._when(step.end + step.option.max_wait)}"

        facts = self._plan.facts
        if (left := facts.steps.get(step.id)) is not None:
            details += f"; it was running at {self._when(facts.now)}, with {self._shop.how_long(left)} left"

        onward = dict.fromkeys(self._name(load.user) for load in (step.output, *step.portions) if load.user)
        return Mark(
            style,
            step.start,
            step.end,
            label=job.name,
            details=details,
            keys=self._keys[job.name],
            name=self._name(step),
            onward=tuple(onward),
        )

    def _pin(self, step: PlannedStep) -> list[Mark]:
        pin = self._plan.pin_of(step)
        if pin is None:
            return []
        return [Mark("pin", step.start, step.start, details=pin.described(self._shop), keys=self._keys[step.id.job])]

    def _name(self, step: PlannedStep) -> str:
        return f"{self._key.job[step.id.job]}s{step.id.step}"

    def _changeover(self, step: PlannedStep, unusable: tuple[Range, ...]) -> list[Mark]:
        changeover = step.changeover
        if changeover is None:
            return []

        families = f"from {changeover.from_family or 'no family'} to {step.family or 'no family'}"
        details = f"{step.machine.name} changes over {families}: {self._shop.how_long(changeover.rule.time)}"
        return [
            Mark("change", low, high, details=details, keys=self._keys[step.id.job])
            for low, high in changeover_spells(changeover, unusable)
        ]

    def _pauses(self, step: PlannedStep, unusable: tuple[Range, ...]) -> list[Mark]:
        stops = [unusable, *(self._off.get(name, ()) for name in step.team or ())]
        spells = [spell for ranges in stops for spell in within(ranges, step.start + _NO_PAUSE, step.end - _NO_PAUSE)]

        marks = []
        for low, high in joined(spells):
            style = "down" if within(step.hours.down, low, high) else "pause"
            details = f"{step.id.job} pauses at {step.machine.name}: {self._during(low, high)}"
            marks.append(Mark(style, low, high, details=details, keys=self._keys[step.id.job]))
        return marks

    def _trips(self) -> dict[str, list[Mark]]:
        """By the factory that they leave. A move that takes no time and no batch is not drawn."""
        leaving = defaultdict(list)
        for shipment in self._plan.shipments:
            written = shipment.written
            if written.batch or written.arrive > written.depart:
                leaving[written.origin].append(self._trip(shipment))
        return leaving

    def _trip(self, shipment: PlannedShipment) -> Mark:
        written = shipment.written
        fill = shipment.fill
        what = "shipment" if fill is None else f"{written.batch}, {fill:.0%} full"
        way = f"{written.origin} to {written.destination}: {self._during(written.depart, written.arrive)}"

        names = [load_name(load) for load in shipment.loads]
        loads = some(names, _MOST_PORTIONS) if self._plan.goods else ", ".join(names)
        keys = tuple(dict.fromkeys(map(self._key.of_load, shipment.loads)))
        return Mark("trip", written.depart, written.arrive, details=f"{what}, {way}, with {loads}", keys=keys)

    def _resources(self) -> list[Track]:
        levels = levels_of_use(self._plan)
        held_by = defaultdict(list)
        for booking in self._plan.bookings:
            for name, _ in booking.needs:
                held_by[name].append(booking)

        return [
            self._person(it, held_by[it.name]) if it.name in self._people else self._pool(it, levels[it.name])
            for it in self._shop.resources
        ]

    def _person(self, resource: Resource, bookings: list[Booking]) -> Track:
        """A job's trail goes through its steps on the machines' rows, so these are no part of it."""
        marks = self._stops(resource, self._closed(resource.calendar))
        for booking in bookings:
            if isinstance(booking, PlannedStep):
                marks.append(self._step(booking)._replace(name="", onward=()))
                marks += self._pauses(booking, self._unusable[booking.machine.name])
            else:
                marks += self._booking(booking, unusable=())
        return Track(resource.name, marks=marks)

    def _pool(self, resource: Resource, levels: list[Level]) -> Track:
        marks = self._stops(resource, self._closed(resource.calendar))
        for level in levels:
            if level.held > 0:
                details = f"{level.held} of {resource.units} {resource.name}: {self._during(level.start, level.end)}"
                marks.append(Mark("crew", level.start, level.end, details=details, fill=level.held / resource.units))
        return Track(f"{resource.name} ({resource.units})", marks=marks)


def _has_a_row_of_steps(shop: Shop, resource: Resource) -> bool:
    """A crew has a chart of its load instead, and so has a tool in a file with no people."""
    return resource.units == 1 and bool(shop.names_resources or resource.calendar or resource.down)
