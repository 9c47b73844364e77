"""The typed Python face of the tabu search's kernels."""

from __future__ import annotations

import numpy as np

from mfsl.compiler.network.schedule import Schedule
from mfsl.runtime.network.makespan.kernels import graph, tabu
from mfsl.runtime.network.makespan.shop import Layout, Shop


class Searcher:
    """One thread's plan, with the best since the last `load`, and its memory of the moves that are barred."""

    def __init__(self, shop: Shop, random_state: int) -> None:
        self.shop = shop
        self.arrays = _new_graph(shop)
        self.memory = _new_memory(shop)

        self.tally = self.arrays.tally[0]
        self.tally["random"] = random_state
        self.tally["tasks"] = shop.size
        self.tally["lines"] = shop.lines
        self.tally["lasts"] = len(shop.lasts)

    def load(self, taken: np.ndarray, order: np.ndarray) -> Layout:
        """Go on from this plan, and make it the best so far."""
        arrays = self.arrays
        arrays.taken[:] = taken
        arrays.order[:] = order
        graph.arrange(arrays)

        nodes = arrays.nodes[:-1]
        starts = np.maximum(nodes["fed"], arrays.ends[nodes["before"]])
        return Layout(
            makespan=float(self.tally["makespan"]),
            workload=float(self.tally["workload"]),
            taken=arrays.taken.copy(),
            order=arrays.order.copy(),
            starts=starts,
            middles=(starts + arrays.ends[:-1]) / 2,
        )

    def load_by_keys(self, taken: np.ndarray, keys: np.ndarray) -> Layout:
        """With the tasks in the order of their `keys`, as far as their jobs allow."""
        keys = keys.copy()
        graph.keep_jobs_in_order(self.arrays, keys)
        return self.load(taken, np.argsort(keys, kind="stable"))

    def load_schedule(self, schedule: Schedule) -> Layout:
        first_modes = np.searchsorted(self.shop.modes["option"], schedule.option)
        positions = np.argsort(schedule.by_time(self.shop.work))
        return self.load_by_keys(first_modes + schedule.line, positions.astype(float))

    def search(self, count: int) -> bool:
        """Make `count` moves. False if there is none left to make."""
        return tabu.search(self.arrays, self.memory, count)

    @property
    def idle(self) -> int:
        """The moves since the best plan was found."""
        return int(self.tally["move"] - self.tally["best_move"])

    def back_to_best(self) -> Layout:
        return self.load(self.arrays.best_taken, self.arrays.best_order)


def _new_graph(shop: Shop) -> graph.Graph:
    return graph.Graph(
        tasks=shop.tasks,
        modes=shop.modes,
        links=shop.links,
        lasts=shop.lasts,
        nodes=shop.nodes.copy(),
        taken=np.zeros(shop.size, np.int32),
        order=np.zeros(shop.size, np.int32),
        ends=np.zeros(len(shop.nodes)),
        tails=np.zeros(len(shop.nodes)),
        first_on_line=np.zeros(shop.lines, np.int32),
        best_taken=np.zeros(shop.size, np.int32),
        best_order=np.zeros(shop.size, np.int32),
        scratch=np.zeros(shop.size, np.int32),
        tally=np.zeros(1, graph.TALLY),
    )


def _new_memory(shop: Shop) -> tabu.Memory:
    no_task = shop.size
    return tabu.Memory(
        pairs=np.zeros(tabu.PAIRS, np.int64),
        modes=np.zeros(len(shop.modes), np.int64),
        hints=np.full(len(shop.modes), no_task, np.int32),
        choices=np.zeros(len((tabu.ALLOWED, tabu.BARRED)), tabu.CHOICE),
    )
