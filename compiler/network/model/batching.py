"""The part of the network MIP that forms shipments.

The lowest-numbered load of a shipment leads it, so there are no interchangeable batches to search.
"""

from __future__ import annotations

import math
from collections import defaultdict
from itertools import permutations

from mfsl.compiler.modelling import Expression, chosen, is_constant, labels, value
from mfsl.compiler.network.model.frame import Frame, Move
from mfsl.compiler.network.schedule import Schedule
from mfsl.compiler.network.work import NONE, Load


class Batching:
    """A load goes by its index in `loads`, which has those that the model ships, and in their `moves`."""

    def __init__(self, frame: Frame) -> None:
        self.frame, self.model, self.work = frame, frame.model, frame.work
        self.batch_label = list(labels(batch.name for batch in self.work.problem.batches).values())
        self.leads: dict[int, dict[int, Expression]] = {}
        self.followers: dict[int, dict[int, Expression]] = defaultdict(dict)
        self.trips: dict[int, list[Expression]] = defaultdict(list)
        scope = frame.scope
        priced = scope.regrouped if scope.base is None else scope.timed
        self.model.costs += [
            move.leg.toll * move.taken for i in sorted(priced) for move in frame.moves(i) if move.leg.toll
        ]
        self.loads: list[Load] = []
        self.moves: list[Move] = []
        self._of_task: dict[int, range] = {}
        by_lane = defaultdict(list)
        for i in sorted(scope.regrouped):
            for load in self._add_loads(i):
                by_lane[self.loads[load].lane].append(load)
        for _, loads in sorted(by_lane.items()):
            self._ship_once(loads)
            if scope.timed:
                self._wait_for_company(loads)
        self._keep_held_shipments()
        self._stay_within_counts()

    def _add_loads(self, i: int) -> range:
        moves = [move for move in self.frame.moves(i) if move.leg.lane != NONE]
        loads = self.work.loads_of(i)
        self._of_task[i] = range(len(self.loads), len(self.loads) + len(moves))
        self.loads += [loads[move.leg.lane, move.volume] for move in moves]
        self.moves += moves
        return self._of_task[i]

    def label(self, load: int) -> str:
        task = self.loads[load].task
        loads = self._of_task[task]
        return self.frame.label(task) if len(loads) == 1 else f"{self.frame.label(task)}_w{loads.index(load) + 1}"

    def _guessed_leader(self, load: int) -> int:
        """The load that leads its shipment in the guess, or NONE if it is not made there."""
        guess, task = self.frame.guess, self.loads[load].task
        return self._guessed_load(guess.leader[task]) if self._guessed_load(task) == load else NONE

    def _guessed_load(self, i: int) -> int:
        """The one that task `i` makes in the guess, or NONE."""
        guess = self.frame.guess
        if guess.option[i] == NONE:
            return NONE
        made = guess.leg(self.work, i).lane, self.work.options[guess.option[i]].volume
        return next((n for n in self._of_task.get(i, ()) if (self.loads[n].lane, self.loads[n].volume) == made), NONE)

    def _lead(self, index: int) -> Expression:
        """1 if the load leads a shipment, in any of the batches that can take it."""
        load, self.leads[index] = self.loads[index], {}
        guessed = self.frame.guess.kind[load.task] if self._guessed_leader(index) == index else NONE
        for kind in self.work.kinds(load.lane, load.volume):
            variable = self.model.binary(
                "leads", f"{self.label(index)}_{self.batch_label[kind]}", start=kind == guessed
            )
            self.leads[index][kind] = variable
            self.model.costs.append(self.work.fares[load.lane][kind] * variable)
            self.trips[kind].append(variable)
        return sum(self.leads[index].values())

    def _may_share(self, one: int, other: int) -> bool:
        work = self.work
        a, b = self.loads[one], self.loads[other]
        alone = work.tasks[a.task].ships_alone or work.tasks[a.task].job == work.tasks[b.task].job
        return not alone and bool(work.kinds(a.lane, a.volume + b.volume))

    def _ship_once(self, loads: list[int]) -> None:
        """A load leads a shipment or rides in one, and a shipment fits its batch."""
        model, work = self.model, self.work
        leading = {load: self._lead(load) for load in loads}
        for position, load in enumerate(loads):
            rides, guessed = [], self._guessed_leader(load)
            for leader in loads[:position]:
                if self._may_share(load, leader):
                    key = f"{self.label(load)}_{self.label(leader)}"
                    rides.append(model.binary("rides_with", key, start=leader == guessed))
                    self.followers[leader][load] = rides[-1]
                    model.require("shipment_exists", key, rides[-1] <= leading[leader])
            model.require("shipped_once", self.label(load), leading[load] + sum(rides) == self.moves[load].taken)
        for leader in loads:
            if followers := self.followers.get(leader):
                most, own = sum(self.loads[load].volume for load in followers), self.loads[leader].volume
                room = sum(min(most, work.problem.batches[k].capacity - own) * v for k, v in self.leads[leader].items())
                aboard = sum(self.loads[load].volume * rides for load, rides in followers.items())
                model.require("within_capacity", self.label(leader), aboard <= room)

    def _wait_for_company(self, loads: list[int]) -> None:
        """A shipment leaves after its last load is made, and arrives before any of them is used."""
        frame, model, work = self.frame, self.model, self.work
        for leader in (leader for leader in loads if self.followers.get(leader)):
            i, key, (leg, taken, _) = self.loads[leader].task, self.label(leader), self.moves[leader]
            successor, followers = work.tasks[i].successor, self.followers[leader]
            earliest = frame.earliest_end(i) if is_constant(frame.runs(i)) else frame.window(i)[0]
            latest = max(earliest, frame.window(successor)[1] - (leg.travel if is_constant(taken) else 0.0))
            aboard = [i, *(self.loads[load].task for load, rides in followers.items() if chosen(rides))]
            depart = model.real("depart", key, earliest, latest, start=max(value(frame.end(task)) for task in aboard))
            model.require("leaves_after_leader", key, depart >= frame.end(i))
            model.require("leader_arrives_first", key, frame.start(successor) >= depart + leg.travel * taken)
            for load, rides in followers.items():
                j, pair = self.loads[load].task, f"{self.label(load)}_{key}"
                user = work.tasks[j].successor
                big = max(0.0, frame.latest_end(j) - earliest)
                model.require("leaves_after_load", pair, depart >= frame.end(j) - big * (1 - rides))
                big = max(0.0, latest + leg.travel - frame.window(user)[0])
                model.require("load_arrives_first", pair, frame.start(user) >= depart + leg.travel - big * (1 - rides))
                self._charge_for_company(load, leader, rides, pair)

    def _charge_for_company(self, load: int, leader: int, rides: Expression, key: str) -> None:
        """Two loads that share a shipment are made, and used, one after the other: a cut that big-Ms miss."""
        frame, work = self.frame, self.work
        if forced := work.forced_wait(self.loads[load], self.loads[leader], priced=False):
            waits = [
                frame.start(work.tasks[i].successor) - frame.end(i) - frame.travel(i) - frame.idle_gap(i)
                for i in (self.loads[load].task, self.loads[leader].task)
            ]
            self.model.require("company_costs_time", key, sum(waits) >= forced * rides)

    def _keep_held_shipments(self) -> None:
        """Loads that the base ships together still wait for each other. A rerouted load picks its batch."""
        frame, scope, work = self.frame, self.frame.scope, self.work
        if scope.base is None:
            return
        rerouted = {i for i in scope.timed - scope.regrouped if work.tasks[i].job in scope.rerouted}
        for i in sorted(rerouted):
            for load in self._add_loads(i):
                self.model.require("shipped_once", self.label(load), self._lead(load) == self.moves[load].taken)
        for leader, tasks in scope.base.shipments(work).items():
            if leader not in rerouted and leader not in scope.regrouped:
                self.trips[scope.base.kind[leader]].append(1)
                travel = scope.base.leg(work, leader).travel
                for i, j in permutations(tasks, 2):
                    key = f"{frame.label(j)}_{frame.label(i)}"
                    frame.keep_apart("travels_together", key, i, work.tasks[j].successor, travel)

    def _stay_within_counts(self) -> None:
        """A counted batch makes no more trips than it has."""
        for kind, count in enumerate(self.work.counts):
            if math.isfinite(count):
                self.model.require("within_count", self.batch_label[kind], sum(self.trips[kind]) <= count)

    def read(self, schedule: Schedule) -> None:
        loads = self.loads
        for leader, kinds in self.leads.items():
            for kind in (kind for kind, variable in kinds.items() if chosen(variable)):
                followers = self.followers.get(leader, {})
                for load in [leader, *(load for load, rides in followers.items() if chosen(rides))]:
                    schedule.leader[loads[load].task], schedule.kind[loads[load].task] = loads[leader].task, kind
