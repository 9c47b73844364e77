"""The typed Python face of the makespan kernels: a shop's arrays, and one thread's plan in them."""

from __future__ import annotations

from itertools import accumulate
from typing import NamedTuple

import numpy as np

from mfsl.compiler.network.schedule import Schedule, blank
from mfsl.compiler.network.work import NONE, Work
from mfsl.runtime.network.makespan.kernels import graph, tabu


class Layout(NamedTuple):
    """A plan: each task's mode, start and middle, and an order of the tasks in which they can be carried out."""

    makespan: float
    workload: float
    taken: np.ndarray
    order: np.ndarray
    starts: np.ndarray
    middles: np.ndarray

    @property
    def worth(self) -> tuple[float, float]:
        """Lower is better."""
        return self.makespan, self.workload


class Shop:
    """What all threads share."""

    def __init__(self, work: Work) -> None:
        self.work, self.size = work, len(work.tasks)
        self.first_lines = list(accumulate((len(machine.lines) for machine in work.machines), initial=0))
        modes, tasks, links = list[tuple[float, float, int, int]](), [], list[int]()
        for i, task in enumerate(work.tasks):
            first_mode, first_awaited, waiting = len(modes), len(links), work.waiting.get(i, ())
            modes += [mode for option in task.options for mode in self._modes(option)]
            links += [*task.awaited, *waiting]
            tasks.append((first_mode, len(modes), first_awaited, len(links) - len(waiting), len(links)))
        self.tasks, self.modes = np.array(tasks, graph.TASK), np.array(modes, graph.MODE)
        self.links = np.array(links, np.int32)
        self.lasts = np.array([i for i, task in enumerate(work.tasks) if task.last], np.int32)
        self.jobs, self.nodes = np.array([task.job for task in work.tasks]), self._nodes()
        self._tolls = sum(work.options[task.options[0]].legs[0].toll for task in work.tasks)

    def _modes(self, index: int) -> list[tuple[float, float, int, int]]:
        option = self.work.options[index]
        if option.machine == NONE:
            return [(0.0, option.earliest, NONE, index)]
        lines = enumerate(self.work.machines[option.machine].lines, self.first_lines[option.machine])
        return [(option.time, max(option.earliest, line.free_from), number, index) for number, line in lines]

    def _nodes(self) -> np.ndarray:
        work, nodes = self.work, np.zeros(self.size + 1, graph.NODE)
        own = nodes[:-1]
        own["travel"] = [task.crossing.least_travel for task in work.tasks]
        own["earliest"] = [task.earliest for task in work.tasks]
        own["previous"] = [self.size if task.first else task.previous for task in work.tasks]
        own["successor"] = [self.size if task.last else task.successor for task in work.tasks]
        own["is_linked"] = self.tasks["first_awaited"] < self.tasks["end_waiting"]
        nodes["before"] = nodes["after"] = self.size
        return nodes

    def cost(self, makespan: float) -> float:
        work = self.work
        return float(work.constant + self._tolls + work.makespan_weight * max(work.least_makespan, makespan))

    def schedule(self, layout: Layout) -> Schedule:
        """It takes no heed of crews."""
        modes, schedule = self.modes[layout.taken], blank(self.work)
        schedule.option[:], schedule.start[:] = modes["option"].tolist(), layout.starts.tolist()
        machines = np.searchsorted(self.first_lines, modes["line"], "right") - 1
        schedule.line[:] = np.maximum(0, modes["line"] - np.array(self.first_lines)[machines]).tolist()
        return schedule


class Searcher:
    def __init__(self, shop: Shop, random_state: int) -> None:
        self.shop, size = shop, shop.size
        self.arrays = graph.Graph(
            tasks=shop.tasks,
            modes=shop.modes,
            links=shop.links,
            lasts=shop.lasts,
            nodes=shop.nodes.copy(),
            taken=np.zeros(size, np.int32),
            order=np.zeros(size, np.int32),
            ends=np.zeros(size + 1),
            tails=np.zeros(size + 1),
            heads=np.zeros(shop.first_lines[-1], np.int32),
            best_taken=np.zeros(size, np.int32),
            best_order=np.zeros(size, np.int32),
            scratch=np.zeros(size, np.int32),
            tally=np.zeros(1, graph.TALLY),
        )
        self.memory = tabu.Memory(
            pairs=np.zeros(tabu.PAIRS, np.int64),
            modes=np.zeros(len(shop.modes), np.int64),
            hints=np.full(len(shop.modes), size, np.int32),
            choices=np.zeros(2, tabu.CHOICE),
        )
        self.tally = self.arrays.tally[0]
        self.tally["random"], self.tally["tasks"] = random_state, size
        self.tally["lines"], self.tally["lasts"] = shop.first_lines[-1], len(shop.lasts)

    def load(self, taken: np.ndarray, order: np.ndarray) -> Layout:
        """Go on from this plan, and make it the best so far."""
        g, tally = self.arrays, self.tally
        g.taken[:], g.order[:] = taken, order
        graph.arrange(g)
        starts = np.maximum(g.nodes["fed"], g.ends[g.nodes["before"]])[:-1]
        sizes = float(tally["makespan"]), float(tally["workload"])
        return Layout(*sizes, g.taken.copy(), g.order.copy(), starts, (starts + g.ends[:-1]) / 2)

    def load_by_keys(self, taken: np.ndarray, keys: np.ndarray) -> Layout:
        graph.keep_jobs_in_order(self.arrays, keys := keys.copy())
        return self.load(taken, np.argsort(keys, kind="stable"))

    def load_schedule(self, schedule: Schedule) -> Layout:
        firsts = np.searchsorted(self.shop.modes["option"], schedule.option)
        return self.load_by_keys(firsts + schedule.line, np.argsort(schedule.by_time(self.shop.work)).astype(float))

    def search(self, count: int) -> bool:
        return tabu.search(self.arrays, self.memory, count)

    @property
    def idle(self) -> int:
        """The moves since the best plan was found."""
        return int(self.tally["move"] - self.tally["best_move"])

    def back_to_best(self) -> Layout:
        return self.load(self.arrays.best_taken, self.arrays.best_order)
