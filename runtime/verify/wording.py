"""How messages name things. That takes longer than the checks, so it is done only once a rule is broken."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from mfsl.compiler.problem import Problem
from mfsl.runtime.plan import step_name
from mfsl.runtime.resolved.records import Booking, PlannedShipment, PlannedStep


def when(problem: Problem, time: float) -> str:
    """A time with enough digits to show a small breach."""
    return problem.when(time) if problem.clock else f"{time:.10g}"


def booking_name(booking: Booking) -> str:
    if isinstance(booking, PlannedStep):
        return step_name(booking.id)
    return f"the cancelled '{booking.operation.job}'"


def team_name(team: Iterable[str]) -> str:
    return units_name(Counter(team).items())


def units_name(units_of: Iterable[tuple[str, int]]) -> str:
    return " and ".join(f"{units} of '{name}'" if units > 1 else f"'{name}'" for name, units in units_of) or "nothing"


def shipment_name(problem: Problem, shipment: PlannedShipment) -> str:
    written = shipment.written
    return f"the shipment {written.origin} -> {written.destination} at {when(problem, written.depart)}"
