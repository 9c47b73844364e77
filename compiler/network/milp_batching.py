"""The part of the network MIP that forms shipments.

The lowest-numbered load of a shipment leads it, so there are no interchangeable batches to search.
"""

from __future__ import annotations

import math
from collections import defaultdict
from itertools import permutations
from typing import TYPE_CHECKING

from mfsl.compiler.modelling import Expression, assign, chosen, labels
from mfsl.compiler.network.schedule import Schedule
from mfsl.compiler.network.tasks import NONE

if TYPE_CHECKING:
    from mfsl.compiler.network.milp import NetworkModel


class Batching:
    def __init__(self, model: NetworkModel) -> None:
        self.model, self.work = model, model.work
        self.batch_label = labels(batch.name for batch in self.work.problem.batches)
        self.leads: dict[int, dict[int, Expression]] = {}
        self.followers: dict[int, dict[int, Expression]] = defaultdict(dict)
        self.departs: dict[int, Expression] = {}
        self.trips: dict[int, list[Expression]] = defaultdict(list)
        tasks, scope = self.work.tasks, model.scope
        priced = scope.regrouped if scope.base is None else scope.timed
        model.costs += [tasks[i].toll * model.runs(i) for i in sorted(priced) if tasks[i].toll]
        for lane_loads in self.work.lane_loads:
            loads = [i for i in lane_loads if i in scope.regrouped]
            self._ship_once(loads)
            if scope.timed:
                self._wait_for_company(loads)
        self._keep_held_shipments()
        self._stay_within_counts()

    def _lead(self, i: int) -> Expression:
        """1 if load `i` leads a shipment, in any of the batches that can take it."""
        model, task, batches = self.model, self.work.tasks[i], self.work.problem.batches
        self.leads[i] = {
            kind: model.binary("leads", f"{model.label(i)}_{self.batch_label[batches[kind].name]}")
            for kind in self.work.kinds(task.lane, task.volume)
        }
        for kind, variable in self.leads[i].items():
            model.costs.append(self.work.fare(task.lane, kind) * variable)
            self.trips[kind].append(variable)
        return sum(self.leads[i].values())

    def _ship_once(self, loads: list[int]) -> None:
        """A load leads a shipment or rides in one, and a shipment fits its batch."""
        model, tasks, batches = self.model, self.work.tasks, self.work.problem.batches
        leading = {i: self._lead(i) for i in loads}
        for position, i in enumerate(loads):
            task, rides = tasks[i], []
            for leader in () if task.last else loads[:position]:
                if tasks[leader].job != task.job and self.work.kinds(task.lane, task.volume + tasks[leader].volume):
                    key = f"{model.label(i)}_{model.label(leader)}"
                    rides.append(model.binary("rides_with", key))
                    self.followers[leader][i] = rides[-1]
                    model.require("shipment_exists", key, rides[-1] <= leading[leader])
            model.require("shipped_once", model.label(i), leading[i] + sum(rides) == model.runs(i))
        for leader in loads:
            if followers := self.followers.get(leader):
                room = sum((batches[k].capacity - tasks[leader].volume) * v for k, v in self.leads[leader].items())
                load = sum(tasks[i].volume * rides for i, rides in followers.items())
                model.require("within_capacity", model.label(leader), load <= room)

    def _wait_for_company(self, loads: list[int]) -> None:
        """A shipment leaves after its last load is made, and arrives before any of them is used."""
        model, tasks = self.model, self.work.tasks
        for leader in loads:
            followers = self.followers.get(leader)
            if not followers:
                continue
            travel, key = tasks[leader].travel, model.label(leader)
            earliest, latest = model.window(leader)[0] + tasks[leader].time, model.window(leader + 1)[1] - travel
            depart = self.departs[leader] = model.real("depart", key, earliest, max(earliest, latest))
            model.require("leaves_after_leader", key, depart >= model.start(leader) + tasks[leader].time)
            model.require("leader_arrives_first", key, model.start(leader + 1) >= depart + travel)
            for i, rides in followers.items():
                pair = f"{model.label(i)}_{key}"
                big = max(0.0, model.window(i)[1] + tasks[i].time - earliest)
                model.require("leaves_after_load", pair, depart >= model.start(i) + tasks[i].time - big * (1 - rides))
                big = max(0.0, latest + travel - model.window(i + 1)[0])
                model.require("load_arrives_first", pair, model.start(i + 1) >= depart + travel - big * (1 - rides))
                self._charge_for_company(i, leader, rides, pair)

    def _charge_for_company(self, i: int, leader: int, rides: Expression, key: str) -> None:
        """Two loads that share a shipment are made, and used, one after the other: a cut that big-Ms miss."""
        model, tasks = self.model, self.work.tasks
        if forced := self.work.forced_wait(i, leader, 1.0, 1.0):
            waits = [model.start(j + 1) - model.start(j) - tasks[j].time - tasks[j].travel for j in (i, leader)]
            model.require("company_costs_time", key, sum(waits) >= forced * rides)

    def _keep_held_shipments(self) -> None:
        """Loads that the base ships together still wait for each other. A rerouted load picks its batch."""
        model, scope, tasks = self.model, self.model.scope, self.work.tasks
        if scope.base is None:
            return
        for i in sorted(scope.timed - scope.regrouped):
            if tasks[i].lane != NONE and tasks[i].option in model.takes:
                model.require("shipped_once", model.label(i), self._lead(i) == model.runs(i))
        for leader, loads in scope.base.shipments(self.work).items():
            if leader not in self.leads:
                self.trips[scope.base.kind[leader]].append(1)
                for i, j in permutations(loads, 2):
                    if i in model.starts or j + 1 in model.starts:
                        key = f"{model.label(j)}_{model.label(i)}"
                        model.keep_apart("travels_together", key, i, tasks[i].time + tasks[i].travel, j + 1)

    def _stay_within_counts(self) -> None:
        """A counted batch makes no more trips than it has."""
        for kind, batch in enumerate(self.work.problem.batches):
            if math.isfinite(count := self.work.counts[kind]):
                self.model.require("within_count", self.batch_label[batch.name], sum(self.trips[kind]) <= count)

    def begin_at(self, schedule: Schedule) -> None:
        tasks = self.work.tasks
        for i, kinds in self.leads.items():
            for kind, variable in kinds.items():
                assign(variable, schedule.active[i] and schedule.leader[i] == i and schedule.kind[i] == kind)
        for leader, followers in self.followers.items():
            aboard = [i for i in followers if schedule.active[i] and schedule.leader[i] == leader]
            for i, variable in followers.items():
                assign(variable, i in aboard)
            if leader in self.departs:
                start = schedule.start if schedule.active[leader] else {leader: tasks[leader].earliest}
                assign(self.departs[leader], max(start[i] + tasks[i].time for i in [leader, *aboard]))

    def read(self, schedule: Schedule) -> None:
        for leader, kinds in self.leads.items():
            for kind in (kind for kind, variable in kinds.items() if chosen(variable)):
                followers = self.followers.get(leader, {})
                for i in [leader, *(i for i, rides in followers.items() if chosen(rides))]:
                    schedule.leader[i], schedule.kind[i] = leader, kind
