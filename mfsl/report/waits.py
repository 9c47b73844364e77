"""Says why a job stood still."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from itertools import pairwise

from mfsl.compiler.shop import Range
from mfsl.report.resources import levels_of_use
from mfsl.runtime.resolved.calendars import open_time, usable_time
from mfsl.runtime.resolved.records import PlannedJob, PlannedStep, ResolvedPlan

_MOST_REASONS = 3
_NO_WAIT = 1e-6

_ByCause = dict[str, float]


class Waits:
    def __init__(self, plan: ResolvedPlan) -> None:
        self._plan = plan
        self._levels = levels_of_use(plan)
        self._units = {resource.name: resource.units for resource in plan.shop.resources}
        self._line_free = {later: earlier.end for line in plan.lines.values() for earlier, later in pairwise(line)}

        changes = plan.written.details.get("changes")
        self._new_jobs = set(changes["new"]) if changes else set()

    def of(self, job: PlannedJob) -> str:
        """Its longest waits, each with its cause."""
        waits: _ByCause = defaultdict(float)
        ready = self._for_other_jobs(job, waits)
        for step in job.steps:
            self._before(step, min(ready, step.start), waits)
            _during(step, waits)
            if shipment := step.output.shipment:
                waits[f"to leave {step.operation.factory}"] += shipment.written.depart - step.end
            ready = step.output.arrives

        longest_first = sorted(((time, cause) for cause, time in waits.items() if time > _NO_WAIT), reverse=True)
        reasons = [f"{self._plan.shop.how_long(time)} {cause}" for time, cause in longest_first[:_MOST_REASONS]]
        return "; ".join(reasons) or "nowhere"

    def _for_other_jobs(self, job: PlannedJob, waits: _ByCause) -> float:
        """Returns when the job could begin."""
        plan = self._plan
        release = max(0.0, job.declared.release)
        if job.name in self._new_jobs:
            release = max(release, plan.now)

        parts = plan.shop.parts.get(job.name, ())
        awaited = [(plan.completions[part.name], f"for its part {part.name}") for part in parts]
        awaited += [(plan.completions[name], f"for job {name}") for name in job.declared.after]

        ready, cause = max([(release, ""), *awaited])
        waits[cause] += ready - release
        return ready

    def _before(self, step: PlannedStep, ready: float, waits: _ByCause) -> None:
        """Share out the wait before a step. What has no other cause is its turn on the line."""
        machine = step.machine
        is_open = open_time(machine.calendar, ready, step.start)
        usable = usable_time(machine, ready, step.start)
        waits[f"while {machine.name} was closed"] += step.start - ready - is_open
        waits[f"while {machine.name} was down"] += is_open - usable
        unexplained = usable

        if changeover := step.changeover:
            done_beforehand = usable_time(machine, changeover.since, max(changeover.since, ready))
            changing = min(unexplained, max(0.0, changeover.rule.time - done_beforehand))
            waits[f"for a changeover at {machine.name}"] += changing
            unexplained -= changing

        had_its_line = max(ready, self._line_free.get(step, 0.0))
        for resource, units in step.needs:
            shortages = self._shortages(resource, units, had_its_line, step.start)
            short = min(unexplained, sum(usable_time(machine, low, high) for low, high in shortages))
            waits[f"for {resource}"] += short
            unexplained -= short

        waits[f"before {machine.name}"] += unexplained

    def _shortages(self, resource: str, units: int, since: float, until: float) -> list[Range]:
        """When, between two moments, fewer than so many units were free."""
        levels = self._levels[resource]
        first = bisect_right(levels, since, key=lambda level: level.end)

        spells = []
        for index in range(first, len(levels)):
            level = levels[index]
            if level.start >= until:
                break
            if level.held + units > self._units[resource]:
                spells.append((max(level.start, since), min(level.end, until)))
        return spells


def _during(step: PlannedStep, waits: _ByCause) -> None:
    """Share out what a step took beyond its time. Only a fact can have overrun, or paused for down time."""
    place = step.machine.name
    length = step.end - step.start
    closed = length - open_time(step.machine.calendar, step.start, step.end)

    waits[f"while {place} was closed"] += closed
    waits[f"while {place} was down"] += step.paused - closed
    waits[f"for an overrun at {place}"] += length - step.paused - step.option.time
