"""Says what held a demand up, by following its last portion down through the lots that led to it."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

from mfsl.report.goods import source_name, source_of
from mfsl.report.waits import ByCause, Waits, with_ready_times
from mfsl.runtime.resolved.records import Load, PlannedOrder, ResolvedPlan


class Holdup(NamedTuple):
    """`loads` has the demand's last portion, then the one that came last for its lot, and so on down."""

    loads: list[Load]
    waited: str

    @property
    def lots(self) -> list[str]:
        """In the order in which they are made."""
        return [source.name for source in map(source_of, reversed(self.loads)) if source.job]


class Holdups:
    def __init__(self, plan: ResolvedPlan) -> None:
        self._plan = plan
        self._waits = Waits(plan)
        self._known: dict[PlannedOrder, Holdup] = {}

        changes = plan.written.details.get("changes")
        self._new_demands = set(changes.get("new_demands") or ()) if changes else set()

    def of(self, demand: PlannedOrder) -> Holdup:
        if demand not in self._known:
            self._known[demand] = self._followed(demand)
        return self._known[demand]

    def _followed(self, demand: PlannedOrder) -> Holdup:
        """A step is often put off until the next one has its turn. All waits before that are then this queue's."""
        loads = self._last_loads(demand)
        waits = self._waits

        found: ByCause = defaultdict(float)
        put_off: ByCause = defaultdict(float)
        queue = None
        for load in loads:
            waits.to_leave(load, put_off if queue else found)
            if job := source_of(load).job:
                for step, ready in reversed(with_ready_times(job, waits.last_awaited(job).time)):
                    waits.up_to_leaving(step, ready, put_off if queue else found)
                    queue = queue or waits.queue_as_goods_came(step, ready)
        if queue:
            found[queue] += sum(put_off.values())

        self._at_the_bottom(loads[-1], demand, found)
        return Holdup(loads, waited=waits.longest(found))

    def _last_loads(self, demand: PlannedOrder) -> list[Load]:
        loads = [max(demand.loads, key=self._waits.soonest_arrival)]
        while (job := source_of(loads[-1]).job) and (load := self._waits.last_awaited(job).load):
            loads.append(load)
        return loads

    def _at_the_bottom(self, load: Load, demand: PlannedOrder, found: ByCause) -> None:
        """The wait for goods that no job makes, or for a job that had its materials in time."""
        waits = self._waits
        source = source_of(load)
        if job := source.job:
            awaited = waits.last_awaited(job)
            found[awaited.cause] += awaited.time - waits.release(job)
            found[f"for the release of {job.name}"] += job.declared.release - self._plan.stocktake
        else:
            wanted = waits.release(load.peg.job) if load.peg and load.peg.job else self._known_since(demand)
            found[f"for {source_name(source)}"] += waits.soonest_ready(load) - wanted

    def _known_since(self, demand: PlannedOrder) -> float:
        return max(self._plan.stocktake, self._plan.now if demand.name in self._new_demands else 0.0)
