"""Loads that share a shipment arrive together, which takes their jobs off their cheapest paths through priced time.

A *block* is a run of cells. A load's *regret* for a block is its share of what its job's path costs more, if the load
arrives in that block.
"""

from __future__ import annotations

from collections import Counter

import numpy as np

from mfsl.compiler.network.work import Work
from mfsl.runtime.network.bounds.grid import PricedTime

_BLOCKS_EFFORT = 6_000
"""Loads times blocks, for each second of the run. Each block takes a search of its own on each lane."""
_FEWEST_BLOCKS = 12
"""With fewer, loads that are far apart in time could share for nothing."""
_MOST_BLOCKS = 2_000
"""However long the run."""
_QUIET_LANE = 24
"""On a lane of up to so many loads company is hard to find and quick to search for, so it gets finer blocks."""
_QUIET_BLOCKS_A_SECOND = 15
"""Of the run, on such a lane."""
_MOST_REGRETS = 2e6
"""Loads times blocks, which must fit in memory."""


def plain_routes(work: Work) -> list[int]:
    """Those of the jobs that have no choice at all. With calendars there are none."""
    if work.has_calendars:
        return []
    return [
        index
        for index, route in enumerate(work.routes)
        if work.is_certain(route.tasks[0]) and all(len(work.tasks[i].options) == 1 for i in route.tasks)
    ]


def load_regrets(work: Work, grid: PricedTime, routes: list[int], seconds: float) -> np.ndarray:
    """By load and block, for the loads of these plain `routes`, in a run of so many `seconds`."""
    loads = len(work.loads)
    blocks = int(min(max(_BLOCKS_EFFORT * seconds / loads, _FEWEST_BLOCKS), _MOST_BLOCKS))
    quiet_blocks = min(_QUIET_BLOCKS_A_SECOND * seconds, _MOST_REGRETS / loads)
    finer = max(1, int(quiet_blocks / blocks))
    regrets = _shared_out(work, set(routes), grid.regrets(routes, blocks * finer))

    busy = [load for on_lane in work.lane_loads if len(on_lane) > _QUIET_LANE for load in on_lane]
    regrets[busy] = _coarser(regrets[busy], max(1, regrets.shape[1] // blocks))
    return regrets


def _shared_out(work: Work, routes: set[int], by_task: np.ndarray) -> np.ndarray:
    """A path is dearer by the largest of what its loads add to it, and so by their mean."""
    makers = {}
    for index, load in enumerate(work.loads):
        task = work.tasks[load.task]
        if task.route in routes and not task.ships_alone:
            makers[index] = load.task
    loads_of_route = Counter(work.tasks[i].route for i in makers.values())

    regrets = np.zeros((len(work.loads), by_task.shape[1]))
    for index, i in makers.items():
        regrets[index] = by_task[i].clip(0) / loads_of_route[work.tasks[i].route]
    return regrets


def _coarser(regrets: np.ndarray, run: int) -> np.ndarray:
    """Each `run` of blocks takes the least of them."""
    blocks = np.arange(regrets.shape[1])
    least = np.minimum.reduceat(regrets, blocks[::run], axis=1)
    return least[:, blocks // run]
