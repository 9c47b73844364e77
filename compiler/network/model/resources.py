"""The part of the network MIP that shares out crews and tools: their units flow on from one task to a later one."""

from __future__ import annotations

from collections import Counter, defaultdict
from itertools import pairwise

from mfsl.compiler.modelling import Expression, labels
from mfsl.compiler.network.model.frame import Frame
from mfsl.compiler.network.work import NONE


class Resources:
    """A model that leaves some of the order as it is leaves the order on each unit as it is too."""

    def __init__(self, frame: Frame) -> None:
        self.frame, self.model, self.work = frame, frame.model, frame.work
        self.names = list(labels(resource.name for resource in self.work.problem.resources).values())
        if not (self.work.has_crews and frame.starts):
            return
        if not frame.scope.orders_all:
            self._keep_held_orders()
            return
        self.guessed = Counter[tuple[int, int, int | float]]()
        for resource, unit, tasks in frame.guess.crew_sequences(self.work):
            self.guessed[resource, tasks[0], ~self.work.crews[resource].index(self.work.crews[resource][unit])] += 1
            self.guessed.update((resource, later, earlier) for earlier, later in pairwise(tasks))
        for resource in range(len(self.work.crews)):
            self._pass_units_on(resource)

    def _keep_held_orders(self) -> None:
        frame = self.frame
        for resource, unit, tasks in frame.base.crew_sequences(self.work):
            key = f"{self.names[resource]}_{unit + 1}"
            if tasks[0] in frame.starts:
                self.model.require("unit_is_free", key, frame.start(tasks[0]) >= self.work.crews[resource][unit])
            for i, j in pairwise(tasks):
                frame.keep_apart("keeps_unit_order", f"{key}_{frame.label(j)}", i, j)

    def _pass_units_on(self, resource: int) -> None:
        """A task gets the units that it needs from the pool or from tasks that have ended, and passes on no more."""
        frame, model, name = self.frame, self.model, self.names[resource]
        needs: dict[int, dict[int, int]] = defaultdict(dict)
        for i in frame.starts:
            for option in frame.options(i):
                if count := dict(self.work.options[option].needs).get(resource):
                    needs[i][option] = count
        given, taken = defaultdict(list), defaultdict(list)
        pools = {
            ~self.work.crews[resource].index(free): count for free, count in Counter(self.work.crews[resource]).items()
        }
        most = pools | {i: max(counts.values()) for i, counts in needs.items()}
        for j in needs:
            for source in most:
                if source < 0 or self._may_precede(source, j):
                    flow = self._flow(resource, source, j, min(most[source], most[j]))
                    given[source].append(flow)
                    taken[j].append(flow)
        for source, count in pools.items():
            model.require("within_units", f"{name}_{-source}", sum(given[source]) <= count)
        for i, counts in needs.items():
            key, need = f"{name}_{frame.label(i)}", sum(count * frame.uses(option) for option, count in counts.items())
            model.require("gets_its_units", key, sum(taken[i]) == need)
            model.require("passes_on_no_more", key, sum(given[i]) <= need)

    def _may_precede(self, i: int, j: int) -> bool:
        one, other = self.work.tasks[i], self.work.tasks[j]
        return one.job != other.job or (one.route == other.route and i < j)

    def _flow(self, resource: int, source: int, j: int, most: int) -> Expression:
        """A `source` under 0 is a pool: the units that are free when unit `~source` is."""
        frame, model, guessed = self.frame, self.model, self.guessed[resource, j, source]
        key = f"{self.names[resource]}_{-source if source < 0 else frame.label(source)}_{frame.label(j)}"
        flow = model.real("units", key, 0, most, start=guessed)
        wait = self.work.crews[resource][~source] - frame.window(j)[0] if source < 0 else NONE
        if wait > 0 or (source >= 0 and self.work.tasks[source].job != self.work.tasks[j].job):
            passes = model.binary("passes_units", key, start=guessed > 0)
            model.require("units_if_passed", key, flow <= most * passes)
            if source < 0:
                model.require("unit_is_free", key, frame.start(j) >= frame.window(j)[0] + wait * passes)
            else:
                frame.keep_apart("waits_for_units", key, source, j, unless=1 - passes)
        return flow
