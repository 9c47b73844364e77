"""Loads that share a shipment arrive together, which takes their jobs off their cheapest paths through priced time."""

from __future__ import annotations

from collections import Counter

import numpy as np

from mfsl.compiler.network.work import Work
from mfsl.runtime.network.bounds.grid import PricedTime


def plain_routes(work: Work) -> list[int]:
    """Those of the jobs that have no choice at all. With calendars there are none."""
    return [
        index
        for index, route in enumerate(() if work.has_calendars else work.routes)
        if work.is_certain(route.tasks[0]) and all(len(work.tasks[i].options) == 1 for i in route.tasks)
    ]


def load_regrets(work: Work, grid: PricedTime, routes: list[int], blocks: int) -> np.ndarray:
    """By load and block of time. A path is dearer by the largest of its loads' regrets, and so by their mean."""
    tasks, plain, by_task = work.tasks, set(routes), grid.regrets(routes, blocks)
    shared = [
        n for n, load in enumerate(work.loads) if tasks[load.task].route in plain and not tasks[load.task].ships_alone
    ]
    makers = [work.loads[load].task for load in shared]
    counts = Counter(tasks[i].route for i in makers)
    regrets = np.zeros((len(work.loads), by_task.shape[1]))
    regrets[shared] = by_task[makers].clip(0) / np.array([counts[tasks[i].route] for i in makers])[:, None]
    return regrets
