"""The plain bound on what shipments cost: by the volume on each lane."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mfsl.compiler.network.least import least_route_costs
from mfsl.compiler.network.work import Load, Work
from mfsl.compiler.problem import fewest_trips


class LoadPrices(NamedTuple):
    """Any plan's fares are at least `constant` plus the prices of the loads that it makes."""

    prices: np.ndarray
    constant: float

    def least(self, work: Work, *, tolls: bool = True) -> float:
        """The bound if each job takes its cheapest way, with its `tolls` or without."""
        routes = least_route_costs(work, self.prices.tolist(), tolls=tolls, holding=False)
        return self.constant + sum(min(routes[route] for route in job.routes) for job in work.jobs)


def unpriced(work: Work) -> LoadPrices:
    return LoadPrices(np.zeros(len(work.loads)), 0.0)


def is_certain(work: Work, load: Load) -> bool:
    """Whether every plan makes this load."""
    return load.is_only and work.is_certain(load.task)


def by_volume(work: Work, surcharges: np.ndarray | None = None, lanes: list[int] | None = None) -> LoadPrices:
    """Each load pays its share of a full vehicle, and each lane for its fewest trips.

    `surcharges` are added to each trip of a counted batch, and paid back for the whole count.
    """
    extra = [0.0] * len(work.counts) if surcharges is None else surcharges.tolist()
    prices, capacity = np.zeros(len(work.loads)), [batch.capacity for batch in work.problem.batches]
    constant = -sum(charge * count for charge, count in zip(extra, work.counts, strict=True) if charge)
    for lane in range(len(work.fares)) if lanes is None else lanes:
        indices, fares = work.lane_loads[lane], {kind: fare + extra[kind] for kind, fare in work.fares[lane].items()}
        loads = [work.loads[index] for index in indices]
        prices[indices] = [
            min(
                fares[k] * (1 if work.tasks[load.task].ships_alone else load.volume / capacity[k])
                for k in work.kinds(lane, load.volume)
            )
            for load in loads
        ]
        if certain := [load.volume for load in loads if is_certain(work, load)]:
            least = fewest_trips(certain, max(capacity[kind] for kind in fares)) * min(fares.values())
            if least > prices[indices].sum():
                constant += least
                prices[indices] = 0.0
    return LoadPrices(prices, constant)
