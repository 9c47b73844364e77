"""A verified plan as the events that a play goes through. All is in the file's units."""

from __future__ import annotations

import math
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from mfsl.compiler.network.encoding import NEED, STRETCH, stretch_rows
from mfsl.compiler.network.hours import hours_of
from mfsl.compiler.network.problem import Network
from mfsl.compiler.ordering import after_their_inputs
from mfsl.compiler.shop import Machine
from mfsl.compiler.units import Units
from mfsl.runtime.network.simulation.kernels import EVENT, NONE, Course
from mfsl.runtime.plan import Item, Shipment
from mfsl.runtime.verify.calendars import usable_time
from mfsl.runtime.verify.changeovers import changes
from mfsl.runtime.verify.facts import has_left
from mfsl.runtime.verify.shop import ShopAudit, Use
from mfsl.runtime.verify.verdict import less, rounding

_REACH, _REACH_WEEKS = 20, 8
"""Calendars are written out for so many times the plan's length, and so many weeks. Later on they count as open."""
_BLANK = dict.fromkeys(EVENT.names or (), 0) | {"draw": NONE, "line": NONE}


class CourseBuilder:
    """`spreads` has the coefficient of variation of each event that has a draw. Steps are numbered before trips."""

    def __init__(self, problem: Network, audit: ShopAudit, spread: float) -> None:
        self.problem, self.audit, self.spread, plan = problem, audit, spread, audit.plan
        self.now = plan.details.get("now") or 0.0
        self.spreads: list[float] = []
        self._step = {use.operation.item: n for n, use in enumerate(audit.uses) if not use.withdrawn}
        self._trip = {item: n for n, shipment in enumerate(plan.shipments, len(audit.uses)) for item in shipment.items}
        self._line = {line: number for number, line in enumerate(audit.lines)}
        self._setups = {change.use.operation.item: change.rule.time for change in changes(audit)}
        bounds = pairwise(accumulate((count for _, count in problem.resources), initial=0))
        self._units = {name: units for (name, _), units in zip(problem.resources, bounds, strict=True)}
        self._stretches: list[tuple[float, float, float, int]] = []
        self._stretches_of = self._write_out_hours()

    def _write_out_hours(self) -> dict[str, tuple[int, int]]:
        hours = {machine.name: hours_of(machine, Units()) for machine in self.problem.machines}
        span, rows = max(self.audit.completion.values()), {}
        for found in dict.fromkeys(hours.values()):
            first = len(self._stretches)
            self._stretches += stretch_rows(found, 0.0, _REACH * span + _REACH_WEEKS * found.week_length)
            rows[found] = first, len(self._stretches)
        return {name: rows[found] for name, found in hours.items()}

    def course(self) -> Course:
        uses, shipments = self.audit.uses, self.audit.plan.shipments
        events = [*map(self._of_step, uses), *map(self._of_trip, shipments)]
        inputs = [*map(self._inputs, uses), *([self._step[item] for item in shipment.items] for shipment in shipments)]
        inputs = [[] if event["has_begun"] else found for event, found in zip(events, inputs, strict=True)]
        self._price_holding(events)
        order = self._in_order(events, inputs)
        place = np.argsort(order)
        sources, needs = list[int](), list[tuple[int, int, int]]()
        for n in order:
            events[n] |= {"first_input": len(sources), "first_need": len(needs)}
            sources += inputs[n]
            needs += self._needs(uses[n]) if n < len(uses) else []
            events[n] |= {"end_input": len(sources), "end_need": len(needs)}
        return Course(
            events=np.array([tuple(events[n].values()) for n in order], EVENT),
            inputs=place[sources].astype(np.int32),
            needs=np.array(needs, NEED),
            stretches=np.array(self._stretches, STRETCH),
            lasts=place[[self._completion(job.name) for job in self.problem.jobs]].astype(np.int32),
            ends=np.zeros(len(events)),
            lines=np.zeros(len(self._line)),
            units=np.zeros(sum(count for _, count in self.problem.resources)),
        )

    def _in_order(self, events: list[dict[str, Any]], inputs: list[list[int]]) -> list[int]:
        """By planned start, which is the order in which steps get their crews."""
        number = {id(use): n for n, use in enumerate(self.audit.uses)}
        lines = (pairwise(number[id(use)] for use in uses) for uses in self.audit.lines.values())
        before = {later: [earlier] for line in lines for earlier, later in line}
        by_start = sorted(range(len(events)), key=lambda n: (not events[n]["has_begun"], events[n]["start"]))
        return after_their_inputs(by_start, lambda n: inputs[n] + before.get(n, []))

    def _event(self, start: float, end: float, time: float, spread: float | None, has_begun: bool) -> dict[str, Any]:
        """`time` is what is still to come of it."""
        event = _BLANK | {"start": start, "end": end, "since": self.now, "time": time, "has_begun": has_begun}
        event["rounding"] = 2 * rounding(start)
        spread = self.spread if spread is None else spread
        if spread and time:
            event["draw"] = len(self.spreads)
            self.spreads.append(spread)
        return event

    def _of_step(self, use: Use) -> dict[str, Any]:
        op, machine = use.operation, self.problem.machine.get(use.operation.place, Machine("", ""))
        option = None if use.withdrawn else self.audit.options[op.job][op.step - 1]
        has_begun = use.is_past or less(op.start, self.now)
        if option is None or has_begun:
            time = usable_time(machine, self.now, op.end) if less(self.now, op.end) else 0.0
        else:
            time = option.time
        spread = machine.spread if option is None or option.spread is None else option.spread
        event = self._event(op.start, op.end, time, spread, has_begun)
        event["line"] = self._line[op.place, op.line]
        event["first_stretch"], event["end_stretch"] = self._stretches_of.get(op.place, (0, 0))
        if option:
            event["setup"], event["pauses"] = self._setups.get(op.item, 0.0), option.pauses and time > 0
            if not option.pauses:
                event["longest"] = machine.calendar.longest_stretch if machine.calendar else math.inf
        return event

    def _of_trip(self, shipment: Shipment) -> dict[str, Any]:
        is_gone = less(shipment.depart, self.now) or has_left(self.audit.facts, shipment)
        time = max(0.0, shipment.arrive - (self.now if is_gone else shipment.depart))
        return self._event(shipment.depart, shipment.arrive, time, self.problem.lane[shipment[:2]].spread, is_gone)

    def _output(self, item: Item) -> int:
        """The event after which a step's output is where it is needed."""
        return self._trip.get(item, self._step[item])

    def _last(self, job: str) -> Item:
        return Item(job, len(self.audit.steps[job]))

    def _completion(self, job: str) -> int:
        return self._output(self._last(job))

    def _sources(self, item: Item) -> list[Item]:
        """The steps whose outputs it uses."""
        if item.step > 1:
            return [Item(item.job, item.step - 1)]
        return [self._last(part.name) for part in self.problem.parts.get(item.job, ())]

    def _inputs(self, use: Use) -> list[int]:
        if use.withdrawn:
            return []
        item = use.operation.item
        awaited = self.problem.job[item.job].after if item.step == 1 else ()
        return [*map(self._output, self._sources(item)), *map(self._completion, awaited)]

    def _needs(self, use: Use) -> list[tuple[int, int, int]]:
        """A cancelled job's resource may have left the file, or have fewer units now."""
        needs = [(*self._units[name], count) for name, count in use.needs if name in self._units]
        is_held = less(use.start, use.end) and less(self.now, use.end)
        return [(first, end, min(count, end - first)) for first, end, count in needs if is_held]

    def _price_holding(self, events: list[dict[str, Any]]) -> None:
        """An output is held from the end of its step to the start of the one that uses it, unless that has begun."""

        def rate(item: Item) -> float:
            return self.audit.options[item.job][item.step - 1].holding

        for item, n in self._step.items():
            sources = self._sources(item)
            for source in () if events[n]["has_begun"] else sources:
                events[n]["start_rate"] += rate(source)
                events[self._step[source]]["end_rate"] -= rate(source)
            is_delivered = item == self._last(item.job) and self.problem.job[item.job].into is None
            events[n]["pause_rate"] = max(0.0 if is_delivered else rate(item), sum(map(rate, sources)))
