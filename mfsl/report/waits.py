"""Says why a job stood still."""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter, defaultdict
from itertools import accumulate, pairwise

from mfsl.compiler.shop import Job, Option, Range
from mfsl.runtime.plan import Item, Operation
from mfsl.runtime.verify.calendars import open_time, usable_time
from mfsl.runtime.verify.changeovers import Change
from mfsl.runtime.verify.shop import ShopAudit

_MOST_REASONS = 3
_NOTHING = 1e-6


def use_over_time(audit: ShopAudit) -> dict[str, list[tuple[float, int]]]:
    """For each resource, each moment at which its use changes, and the units in use from then on."""
    changes: dict[str, Counter[float]] = {resource.name: Counter() for resource in audit.shop.resources}
    for use in audit.uses:
        for resource, units in use.needs:
            if resource in changes:
                changes[resource][round(use.start, 6)] += units
                changes[resource][round(use.end, 6)] -= units
    moments = {name: sorted(time for time, change in found.items() if change) for name, found in changes.items()}
    return {
        name: list(zip(times, accumulate(changes[name][time] for time in times), strict=True))
        for name, times in moments.items()
    }


class Waits:
    """`changes` has the changeover before each step that has one."""

    def __init__(self, audit: ShopAudit, changes: dict[Item, Change]) -> None:
        self.audit, self.shop, self.changes, self.use = audit, audit.shop, changes, use_over_time(audit)
        details = audit.plan.details
        self.came_in = dict.fromkeys((details.get("changes") or {}).get("new", ()), details.get("now") or 0.0)
        self.line_free = {
            later.operation.item: earlier.end for uses in audit.lines.values() for earlier, later in pairwise(uses)
        }

    def of(self, job: Job) -> str:
        """Its longest waits, each with its cause."""
        waits: dict[str, float] = defaultdict(float)
        ready = self._for_other_jobs(job, waits)
        for op, option in zip(self.audit.steps[job.name], self.audit.options[job.name], strict=True):
            self._before(op, option, ready, waits)
            is_open, paused = open_time(self.shop.machine[op.place].calendar, op.start, op.end), self.audit.paused(op)
            waits[f"while {op.place} was closed"] += op.end - op.start - is_open
            waits[f"while {op.place} was down"] += paused - (op.end - op.start - is_open)
            waits[f"for an overrun at {op.place}"] += op.end - op.start - paused - option.time
            ready = op.end
            if shipment := self.audit.carrier.get(op.item):
                waits[f"to leave {op.factory}"] += shipment.depart - op.end
                ready = shipment.arrive
        longest = sorted(((time, cause) for cause, time in waits.items() if time > _NOTHING), reverse=True)
        return "; ".join(f"{self.shop.how_long(time)} {cause}" for time, cause in longest[:_MOST_REASONS]) or "nowhere"

    def _for_other_jobs(self, job: Job, waits: dict[str, float]) -> float:
        """Returns when the job could begin."""
        release, completion = max(0.0, job.release, self.came_in.get(job.name, 0.0)), self.audit.completion
        awaited = [(completion[part.name], f"for its part {part.name}") for part in self.shop.parts.get(job.name, ())]
        awaited += [(completion[name], f"for job {name}") for name in job.after]
        ready, cause = max([(release, ""), *awaited])
        waits[cause] += ready - release
        return ready

    def _before(self, op: Operation, option: Option, ready: float, waits: dict[str, float]) -> None:
        """Share out the wait before a step. What has no other cause is its turn on the line."""
        machine, item, ready = self.shop.machine[op.place], op.item, min(ready, op.start)
        is_open, usable = open_time(machine.calendar, ready, op.start), usable_time(machine, ready, op.start)
        waits[f"while {op.place} was closed"] += op.start - ready - is_open
        waits[f"while {op.place} was down"] += is_open - usable
        free = max(ready, self.line_free.get(item, 0.0))
        if change := self.changes.get(item):
            changing = min(
                usable, max(0.0, change.rule.time - usable_time(machine, change.since, max(change.since, ready)))
            )
            waits[f"for a changeover at {op.place}"] += changing
            usable -= changing
        for resource, units in option.needs:
            short = min(
                usable, sum(usable_time(machine, *spell) for spell in self._shortages(resource, units, free, op.start))
            )
            waits[f"for {resource}"] += short
            usable -= short
        waits[f"before {op.place}"] += usable

    def _shortages(self, resource: str, units: int, since: float, until: float) -> list[Range]:
        """When, between two moments, fewer than so many units were free."""
        use, most = self.use[resource], dict(self.shop.resources)[resource] - units
        spells = []
        for index in range(max(0, bisect_right(use, (since,)) - 1), len(use) - 1):
            (low, held), (high, _) = use[index], use[index + 1]
            if low >= until:
                break
            if held > most and high > since:
                spells.append((max(low, since), min(high, until)))
        return spells
