"""A bound on fares plus the holding that sharing a shipment forces on its loads, by column generation.

The *master* (`packing_master.py`) is a linear program that covers the loads with the shipments known so far, and its
duals put a price on each load. Each lane's search (`lane_search.py`) then finds shipments that cost less than the
prices of their loads, or proves that there are none.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from mfsl.compiler.network.work import Work
from mfsl.runtime.network.bounds.lane_search import LaneSearch
from mfsl.runtime.network.bounds.packing import LoadPrices, by_volume, lanes_by_volume
from mfsl.runtime.network.bounds.packing_master import PackingMaster
from mfsl.runtime.network.bounds.parameters import COLUMNS


def with_waiting(work: Work, stop: Callable[[], bool], regrets: np.ndarray | None = None) -> LoadPrices:
    """From the linear relaxation of splitting each lane's loads into shipments.

    `regrets` has a row for each load: what else it costs to arrive in each block of time.
    """
    if regrets is None:
        regrets = np.zeros((len(work.loads), 1))
    found = [by_volume(work)]

    if any(0 < count < math.inf for count in work.counts):  # scarce batches make the search slow, so first without
        plentiful = replace(work, counts=[math.inf if count else 0 for count in work.counts])
        found.append(with_waiting(plentiful, stop, regrets))

    lanes = _lanes_to_search(work, regrets, stop)
    if lanes:
        found += _generate_columns(work, lanes, stop)
    return max(found, key=lambda prices: prices.least(work))


def _lanes_to_search(work: Work, regrets: np.ndarray, stop: Callable[[], bool]) -> list[LaneSearch]:
    """Those on which loads may share, from the quietest on. The others fall back on their volume."""
    lanes = []
    pairs = 0
    for index, loads in sorted(enumerate(work.lane_loads), key=lambda entry: len(entry[1])):
        if not loads or work.tasks[work.loads[loads[0]].task].ships_alone:
            continue
        pairs += len(loads) ** 2 // 2
        if len(loads) <= COLUMNS.most_loads and pairs <= COLUMNS.most_pairs and not stop():
            lanes.append(LaneSearch(work, index, regrets))
    return lanes


def _generate_columns(work: Work, lanes: list[LaneSearch], stop: Callable[[], bool]) -> list[LoadPrices]:
    """The prices that were proved under each set of the batches' premiums."""
    master = PackingMaster(work, lanes)
    premiums = np.zeros(len(work.counts))
    found = []

    for _ in range(COLUMNS.rounds):
        duals = master.solve(stop)
        if duals is None:
            break

        if (duals.premiums != premiums).any():
            found.append(_proved(work, lanes, premiums))
            premiums = duals.premiums
            for lane in lanes:
                lane.set_premiums(premiums)

        unsettled = [lane for lane in lanes if not lane.is_settled(duals.prices[lane.loads])]
        for lane in unsettled:
            if not stop():
                master.add(lane, lane.cheap_shipments(duals.prices[lane.loads]))
        if not unsettled or stop():
            break

    found.append(_proved(work, lanes, premiums))
    return found


def _proved(work: Work, lanes: list[LaneSearch], premiums: np.ndarray) -> LoadPrices:
    """Each lane's best prices, or its volume's where that is worth more."""
    refund = lanes_by_volume(work, [], premiums).constant
    searched = np.zeros(len(work.loads))
    others = set(range(len(work.fares)))
    for lane in lanes:
        plain = lanes_by_volume(work, [lane.index], premiums)
        if lane.best.sum() > plain.prices.sum() + plain.constant - refund:
            searched[lane.loads] = lane.best
            others.remove(lane.index)

    rest = lanes_by_volume(work, sorted(others), premiums)
    return LoadPrices(prices=rest.prices + searched, constant=rest.constant)
