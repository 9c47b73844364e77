"""Loads that share a shipment arrive together, which takes their jobs off their cheapest paths through priced time."""

from __future__ import annotations

from collections import Counter

import numpy as np

from mfsl.compiler.network.work import Work
from mfsl.runtime.network.bounds.grid import PricedTime

_BLOCKS_EFFORT, _FEWEST_BLOCKS, _MOST_BLOCKS = 6_000, 12, 2_000
"""Of time. The first is loads times blocks, for each second of the run."""
_QUIET_LANE, _QUIET_BLOCKS_A_SECOND, _MOST_REGRETS = 24, 15, 2e6
"""On a lane of up to so many loads company is hard to find and quick to search for, so it gets finer blocks.

The last is loads times blocks.
"""


def plain_routes(work: Work) -> list[int]:
    """Those of the jobs that have no choice at all. With calendars there are none."""
    return [
        index
        for index, route in enumerate(() if work.has_calendars else work.routes)
        if work.is_certain(route.tasks[0]) and all(len(work.tasks[i].options) == 1 for i in route.tasks)
    ]


def load_regrets(work: Work, grid: PricedTime, routes: list[int], seconds: float) -> np.ndarray:
    """By load and block of time. A path is dearer by the largest of its loads' regrets, and so by their mean."""
    blocks = int(min(max(_BLOCKS_EFFORT * seconds / len(work.loads), _FEWEST_BLOCKS), _MOST_BLOCKS))
    finer = max(1, int(min(_QUIET_BLOCKS_A_SECOND * seconds, _MOST_REGRETS / len(work.loads)) / blocks))
    tasks, plain, by_task = work.tasks, set(routes), grid.regrets(routes, blocks * finer)
    shared = [
        n for n, load in enumerate(work.loads) if tasks[load.task].route in plain and not tasks[load.task].ships_alone
    ]
    makers = [work.loads[load].task for load in shared]
    counts = Counter(tasks[i].route for i in makers)
    regrets = np.zeros((len(work.loads), by_task.shape[1]))
    regrets[shared] = by_task[makers].clip(0) / np.array([counts[tasks[i].route] for i in makers])[:, None]
    busy = [load for loads in work.lane_loads if len(loads) > _QUIET_LANE for load in loads]
    regrets[busy] = _coarser(regrets[busy], max(1, regrets.shape[1] // blocks))
    return regrets


def _coarser(regrets: np.ndarray, run: int) -> np.ndarray:
    """Each `run` of blocks takes the least of them."""
    blocks = np.arange(regrets.shape[1])
    return np.minimum.reduceat(regrets, blocks[::run], axis=1)[:, blocks // run]
