"""Writes a valid plan's graph as the arrays that a play goes through. All is in the file's units."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from mfsl.compiler.network.records import NEED
from mfsl.runtime.network.simulation import lags
from mfsl.runtime.network.simulation.hours import Post, hours_at_post, post_of, write_out_hours
from mfsl.runtime.network.simulation.kernels import EVENT, NONE, Course
from mfsl.runtime.network.simulation.outcomes import Outcome
from mfsl.runtime.plan import StepId
from mfsl.runtime.resolved.calendars import usable_time
from mfsl.runtime.resolved.records import Booking, PlannedJob, PlannedShipment, PlannedStep, ResolvedPlan
from mfsl.runtime.resolved.tolerance import less, rounding

_Fields = dict[str, Any]
"""Some fields of an EVENT or a NEED, by name."""
_BLANK_EVENT: _Fields = dict.fromkeys(EVENT.names or (), 0) | {"draw": NONE, "line": NONE, "tied_to": NONE}


class CourseBuilder:
    """`spread` is for the events that have none in the file.

    `spreads` has the coefficient of variation of each event that has a draw. Steps are numbered before trips. Once
    there is a course, `tied` has the event that ends each maximum wait, by the step that has the wait.
    """

    def __init__(self, plan: ResolvedPlan, spread: float) -> None:
        self._plan = plan
        self._spread = spread
        self._hours = write_out_hours(plan)
        self._line_number = {line: number for number, line in enumerate(plan.lines)}

        self._units: dict[str, range] = {}
        self._all_units = 0
        for resource in plan.shop.resources:
            self._units[resource.name] = range(self._all_units, self._all_units + resource.units)
            self._all_units += resource.units

        self.spreads: list[float] = []
        self.tied: dict[StepId, int] = {}
        self._fields = {event: self._described(event) for event in lags.events_of(plan)}

    def course(self, outcomes: list[Outcome]) -> Course:
        plan = self._plan
        order = lags.in_playing_order(plan)
        position = {event: index for index, event in enumerate(order)}

        events: list[_Fields] = []
        inputs: list[int] = []
        needs: list[_Fields] = []
        for event in order:
            firsts = {"first_input": len(inputs), "first_need": len(needs)}
            inputs += [position[other] for other in lags.awaited(plan, event)]
            if isinstance(event, Booking):
                needs += self._needs(event)
            events.append(self._fields[event] | firsts | {"end_input": len(inputs), "end_need": len(needs)})

        for step, following in lags.open_waits(plan):
            longest = (step.option.max_wait or 0.0) - step.option.min_wait
            events[position[following]] |= {"tied_to": position[step], "longest_wait": longest}
            self.tied[step.id] = position[following]

        lasts = []
        for outcome in outcomes:
            if isinstance(outcome.of, PlannedJob):
                lasts.append(position[lags.completing(outcome.of)])
                continue

            awaited, soonest = lags.completing_all(outcome.of)
            first_input = len(inputs)
            inputs += [position[event] for event in awaited]
            lasts.append(len(events))
            moment = {"start": soonest, "end": soonest, "first_input": first_input, "end_input": len(inputs)}
            events.append(_BLANK_EVENT | moment)

        return Course(
            events=_as_array(events, EVENT),
            inputs=np.array(inputs, np.int32),
            needs=_as_array(needs, NEED),
            stretches=self._hours.stretches,
            lasts=np.array(lasts, np.int32),
            ends=np.zeros(len(events)),
            lines=np.zeros(len(plan.lines)),
            units=np.zeros(self._all_units),
            broken=np.zeros(len(events), np.int64),
        )

    def _described(self, event: lags.Event) -> _Fields:
        """Its fields, but for its inputs and needs."""
        if isinstance(event, PlannedShipment):
            return self._of_trip(event)
        if isinstance(event, PlannedStep):
            return self._of_step(event)
        return self._of_booking(event, own_spread=None, time=self._work_left(event))

    def _timed(self, event: lags.Event, *, end: float, time: float, spread: float | None) -> _Fields:
        """`time` is what is still to come of it. If that varies, the event gets the next draw."""
        start = lags.planned_start(event)
        fields = _BLANK_EVENT | {
            "start": start,
            "end": end,
            "since": self._plan.now,
            "time": time,
            "rounding": 2 * rounding(start),
            "has_begun": lags.has_begun(self._plan, event),
        }

        if spread is None:
            spread = self._spread
        if spread and time:
            fields["draw"] = len(self.spreads)
            self.spreads.append(spread)
        return fields

    def _of_trip(self, shipment: PlannedShipment) -> _Fields:
        assert shipment.lane
        arrive = shipment.written.arrive
        since = self._plan.now if lags.has_begun(self._plan, shipment) else shipment.written.depart
        return self._timed(shipment, end=arrive, time=max(0.0, arrive - since), spread=shipment.lane.spread)

    def _of_booking(self, booking: Booking, *, own_spread: float | None, time: float) -> _Fields:
        """A cancelled job's machine may have left the file."""
        place = booking.line.place
        machine = self._plan.shop.machine.get(place)
        spread = machine.spread if own_spread is None and machine else own_spread
        stretches = self._hours.rows[post_of(self._plan, booking)]
        for_setups = self._hours.rows[Post(place)]

        fields = self._timed(booking, end=booking.end, time=time, spread=spread)
        fields["line"] = self._line_number[booking.line]
        fields["first_stretch"] = stretches.start
        fields["end_stretch"] = stretches.stop
        fields["first_setup_stretch"] = for_setups.start
        fields["end_setup_stretch"] = for_setups.stop
        return fields

    def _of_step(self, step: PlannedStep) -> _Fields:
        option = step.option
        time = self._work_left(step) if lags.has_begun(self._plan, step) else option.time

        fields = self._of_booking(step, own_spread=option.spread, time=time)
        fields["setup"] = step.changeover.rule.time if step.changeover else 0.0
        fields["working_cost"] = step.machine.cost
        fields["rest"] = option.min_wait
        fields["pauses"] = option.pauses and time > 0
        if not option.pauses:
            calendar = step.hours.calendar
            fields["longest"] = calendar.longest_stretch if calendar else math.inf
        return fields | self._holding(step)

    def _work_left(self, booking: Booking) -> float:
        """Of one that has begun."""
        now = self._plan.now
        if not less(now, booking.end):
            return 0.0

        return usable_time(hours_at_post(self._plan, post_of(self._plan, booking)), now, booking.end)

    def _holding(self, step: PlannedStep) -> _Fields:
        """A load is held from the end of its maker to the start of its user, unless that has begun."""
        fields = {"pause_holding": step.holding_while_paused}
        if not lags.has_begun(self._plan, step):
            fields["start_holding"] = sum(load.holding for load in step.inputs)

        held = [
            load for load in (step.output, *step.portions) if load.user and not lags.has_begun(self._plan, load.user)
        ]
        fields["end_holding"] = -sum(load.holding for load in held)
        return fields

    def _needs(self, booking: Booking) -> list[_Fields]:
        """A cancelled job's resource may have left the file, or have fewer units now."""
        is_still_held = less(booking.start, booking.end) and less(self._plan.now, booking.end)
        if not is_still_held:
            return []

        needs = []
        for name, count in booking.needs:
            if name in self._units:
                units = self._units[name]
                needs.append({"first_unit": units.start, "end_unit": units.stop, "units": min(count, len(units))})
        return needs


def _as_array(records: list[_Fields], dtype: np.dtype[Any]) -> np.ndarray:
    array = np.zeros(len(records), dtype)
    for name in dtype.names or ():
        array[name] = [record[name] for record in records]
    return array
