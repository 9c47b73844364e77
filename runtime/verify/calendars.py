"""A step works while its machine and all that it holds are open, and never spans the down time of any."""

from __future__ import annotations

from collections.abc import Iterator

from mfsl.compiler.shop import Calendar, Machine, Resource
from mfsl.runtime.plan import step_name
from mfsl.runtime.resolved.calendars import open_time, overlapping
from mfsl.runtime.resolved.records import PlannedStep, ResolvedPlan
from mfsl.runtime.resolved.tolerance import less, rounding
from mfsl.runtime.verify.verdict import Violation
from mfsl.runtime.verify.wording import when

_LEAST_OPEN_SHARE = 1e-4
"""An instant is open if more than this share of it is. Less may be the noise of a sum."""


def _keepers_of_hours(plan: ResolvedPlan, step: PlannedStep) -> list[Machine | Resource]:
    resources = plan.shop.resource
    return [step.machine, *(resources[name] for name in dict.fromkeys(step.team or ()) if name in resources)]


def check_down_time(plan: ResolvedPlan, step: PlannedStep) -> Iterator[Violation]:
    for keeper in _keepers_of_hours(plan, step) if step.hours.down else ():
        for index in overlapping(keeper.down, step.start, step.end):
            low, high = keeper.down[index]
            if less(step.start, high) and less(low, step.end):
                stop = f"{when(plan.shop, low)} to {when(plan.shop, high)}"
                yield Violation("down time", f"{step_name(step.id)} runs while {keeper.name} is down, {stop}")


def check_calendar(plan: ResolvedPlan, step: PlannedStep) -> Iterator[Violation]:
    if step.hours.calendar is None:
        return

    for fault in _faults(plan, step, step.hours.calendar):
        times = f"from {when(plan.shop, step.start)} to {when(plan.shop, step.end)}"
        yield Violation("calendar", f"{step_name(step.id)}, {times}, {fault}")


def _faults(plan: ResolvedPlan, step: PlannedStep, calendar: Calendar) -> Iterator[str]:
    """What is wrong with when a step that works its time starts, pauses and ends."""
    instant = 2 * rounding(step.end)

    def is_open(since: float, until: float) -> bool:
        return open_time(calendar, since, until) > _LEAST_OPEN_SHARE * instant

    if step.option.time <= instant:  # a step that takes no time may be done as its place closes
        starts_open = is_open(step.start - instant, step.start + instant)
        ends_with_its_work = not less(step.start + instant, step.end)
    else:
        starts_open = is_open(step.start, step.start + instant)
        ends_with_its_work = is_open(step.end - instant, step.end)

    if not starts_open:
        yield f"starts while {_who_is_closed(plan, step, step.start + instant)}"
    if not ends_with_its_work:
        yield "ends later than its time is worked"
    elif starts_open and not step.option.pauses and less(step.start + step.option.time, step.end):
        yield f"pauses while {_who_is_closed(plan, step, step.end)}, but has 'pause no'"


def _who_is_closed(plan: ResolvedPlan, step: PlannedStep, until: float) -> str:
    """The one that is open for the least time from the step's start."""
    keepers = [keeper for keeper in _keepers_of_hours(plan, step) if keeper.calendar]
    keeper = min(keepers, key=lambda keeper: open_time(keeper.calendar, step.start, until))
    return f"{keeper.name} is {'closed' if keeper is step.machine else 'off'}"
