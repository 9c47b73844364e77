"""Works out which loads have travelled, from the steps that were reported."""

from __future__ import annotations

from collections import Counter

from mfsl.compiler.network.problem import Network
from mfsl.compiler.problem import fits
from mfsl.compiler.shop import Batch
from mfsl.compiler.units import tidy
from mfsl.compiler.ways import first_factories
from mfsl.runtime.network.replanning.history import HAIR
from mfsl.runtime.network.replanning.reports import Reports
from mfsl.runtime.plan import Item, Operation, Plan, Shipment
from mfsl.runtime.planfile.past import withdrawn
from mfsl.runtime.verify.facts import has_left
from mfsl.runtime.verify.routes import options_along
from mfsl.runtime.verify.verdict import less, step_name


class Travel:
    """`gone` has the old plan's shipments that have left as planned, and one for each other load that is in use."""

    def __init__(self, problem: Network, old: Plan, reports: Reports) -> None:
        self.problem, self.reports, self.steps = problem, reports, reports.steps
        self.planned = {item: shipment for shipment in old.shipments for item in shipment.items}
        self.gone = [found for shipment in old.shipments if (found := self._as_planned(shipment)).items]
        self.trips = Counter(shipment.batch for shipment in (*self.gone, *withdrawn(old).shipments))
        aboard = {item for shipment in self.gone for item in shipment.items}
        companies: dict[object, list[Operation]] = {}
        for op in (op for op in self.steps.values() if op.item not in aboard and op.job in problem.job):
            if (user := self._user(op)) and user.factory != op.factory:
                company = self.planned.get(op.item, op.item)
                companies.setdefault((company, op.factory, user.factory), []).append(op)
            elif self._is_handed_over(op):
                customer = problem.job[op.job].customer
                self.gone.append(Shipment(op.factory, customer, None, op.end, op.end, (op.item,)))
        for loads in companies.values():
            for together in self._in_groups(loads):
                self._ship(together)
        self.gone.sort(key=lambda shipment: shipment.depart)

    def _as_planned(self, shipment: Shipment) -> Shipment:
        """With the loads that it has left with."""
        left, reports = self.reports.left, self.reports

        def was_made(item: Item) -> bool:
            return item in left and left[item] is None and not less(shipment.depart, self.steps[item].end)

        loads = [item for item in shipment.items if item not in self.steps or self._fits_the_way(item, shipment)]
        is_past = shipment.depart < reports.now - HAIR and all(map(was_made, loads))
        if not (is_past or has_left(reports.earlier, shipment)):
            loads = []
        return shipment._replace(items=tuple(item for item in loads if self._can_have_left(item)))

    def _can_have_left(self, item: Item) -> bool:
        """A later row may have corrected a step to one that is still running."""
        return item in self.steps and (self.reports.left[item] is None or self._user(self.steps[item]) is not None)

    def _fits_the_way(self, item: Item, shipment: Shipment) -> bool:
        """Whether the load was made where the shipment starts, and is used or could be where it ends."""
        op = self.steps[item]
        if op.factory != shipment.origin:
            return False
        if item.job not in self.problem.job:
            return True
        if user := self._user(op):
            return user.factory == shipment.destination
        return shipment.destination in self._destinations(op) and not self._is_handed_over(op)

    def _onward(self, op: Operation) -> list[list[str]]:
        """For each route that fits the job so far, the factories of its next step. There are none after the last."""
        done = self.reports.steps_of(op.job)
        routes = [route for route in self.problem.job[op.job].routes if options_along(done, route) is not None]
        return [[o.factory for step in route.steps[op.step : op.step + 1] for o in step] for route in routes]

    def _destinations(self, op: Operation) -> set[str]:
        job = self.problem.job[op.job]
        ends = [job.customer] if job.into is None else first_factories(self.problem.job[job.into])
        return {place for factories in self._onward(op) for place in factories or ends}

    def _user(self, op: Operation) -> Operation | None:
        """The step that has begun on this one's output."""
        job = self.problem.job.get(op.job)
        user = self.steps.get(Item(op.job, op.step + 1))
        return user or (self.steps.get(Item(job.into, 1)) if job and job.into is not None else None)

    def _is_handed_over(self, op: Operation) -> bool:
        """A delivery that takes no time and no batch is no travel: it is made as the job's last step ends."""
        job = self.problem.job[op.job]
        lane = self.problem.lane.get((op.factory, job.customer))
        if self.problem.batches or job.into is not None or not lane or lane.time or self._user(op):
            return False
        planned, onward = self.planned.get(op.item), self._onward(op)
        is_last = [] in onward and (not any(onward) or bool(planned and planned.destination == job.customer))
        return is_last and self.reports.left[op.item] is None

    def _in_groups(self, loads: list[Operation]) -> list[list[Operation]]:
        """Loads that were to travel together did, as far as their times allow."""
        groups: list[list[Operation]] = []
        for op in sorted(loads, key=lambda op: op.end):
            if groups and self._can_go_together([*groups[-1], op]):
                groups[-1].append(op)
            else:
                groups.append([op])
        return groups

    def _needed(self, loads: list[Operation]) -> Operation:
        """The first step to use one of them."""
        return min(filter(None, map(self._user, loads)), key=lambda user: user.start)

    def _can_go_together(self, loads: list[Operation]) -> bool:
        return bool(self._batches(loads)) and not less(self._needed(loads).start, loads[-1].end)

    def _batches(self, loads: list[Operation]) -> list[Batch]:
        volume = sum(map(self._volume, loads))
        hop = loads[0].factory, self._needed(loads).factory
        return [batch for batch in self.problem.batches if batch.runs_on(*hop) and fits(volume, batch.capacity)]

    def _volume(self, op: Operation) -> float:
        done = self.reports.steps_of(op.job)
        ways = filter(None, (options_along(done, route) for route in self.problem.job[op.job].routes))
        return max((options[op.step - 1].volume for options in ways), default=0.0)

    def _ship(self, loads: list[Operation]) -> None:
        """They leave when the last is made, and take the lane's time, unless one was in use sooner than that."""
        user, planned = self._needed(loads), self.planned.get(loads[0].item)
        lane, batches = self.problem.lane.get((loads[0].factory, user.factory)), self._batches(loads)
        if lane is None or (self.problem.batches and not batches):
            row = self.reports.rows.get(user.item) or self.reports.rows.get(loads[0].item)
            way = f"{loads[0].factory} -> {user.factory}"
            fault = f"no batch on {way} can carry it" if lane else f"no lane runs {way}"
            if row:
                self.reports.findings.error(
                    row.at["step"], f"the output of {step_name(loads[0])} has moved, but {fault}"
                )
            return

        def preference(batch: Batch) -> tuple[bool, bool, bool, float]:
            is_used_up = batch.trips is not None and self.trips[batch.name] >= batch.trips
            return is_used_up, not (planned and planned.batch == batch.name), batch.trips is not None, batch.cost

        batch = min(batches, key=preference).name if batches else None
        depart = min(loads[-1].end, user.start)
        arrive = min(tidy(depart + lane.time), user.start)
        self.gone.append(Shipment(*lane[:2], batch, depart, arrive, tuple(op.item for op in loads)))
        self.trips[batch] += 1
