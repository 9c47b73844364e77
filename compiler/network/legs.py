"""The ways from one step to the next. Steps between the same places share them, so jobs add no legs."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mfsl.compiler.shop import Lane


class Leg(NamedTuple):
    """A move to the site `destination`. `road` is None if nothing is shipped, and `lane` NONE if no batch is needed.

    `travel` is the least time from the step's end until its output is there. It begins with the output's `rest`,
    before which no shipment can take it. `toll` is its cost apart from a batch's fare.
    """

    destination: int
    road: Lane | None
    lane: int
    travel: float
    toll: float
    rest: float = 0.0

    @property
    def on_the_road(self) -> float:
        return self.travel - self.rest


class _Tables(NamedTuple):
    """By origin and destination. `barred` is infinite where there is no leg, and else 0."""

    travel: np.ndarray
    toll: np.ndarray
    barred: np.ndarray


class Crossing:
    """The `legs` from each option of a step, its *origins*, to the sites of the next step.

    One that `is_wide` joins so many factories to so many that its legs are never gone through for each job.
    """

    def __init__(self, legs: Sequence[tuple[Leg, ...]], *, is_wide: bool = False) -> None:
        self.legs = legs
        self.is_wide = is_wide

    @cached_property
    def by_site(self) -> list[dict[int, Leg]]:
        """Each origin's legs."""
        return [{leg.destination: leg for leg in legs} for legs in self.legs]

    @cached_property
    def travel_times(self) -> frozenset[float]:
        return frozenset(leg.travel for legs in self.legs for leg in legs)

    @cached_property
    def least_travel(self) -> float:
        return min(self.travel_times)

    @cached_property
    def has_one_way(self) -> bool:
        """Whether the output takes the same leg wherever the step and the next one run."""
        return len(self.legs[0]) == 1 and all(legs == self.legs[0] for legs in self.legs)

    @cached_property
    def _all(self) -> list[tuple[int, Leg]]:
        return [(origin, leg) for origin, legs in enumerate(self.legs) for leg in legs]

    def worth_trying(
        self, so_far: Sequence[float], rates: Sequence[float] | None = None, *, tolls: bool = False
    ) -> list[tuple[int, Leg]]:
        """Legs with their origins, among which are those that stay, and the cheapest to each site.

        A leg costs what its origin has cost `so_far`, its travel at that origin's rate (1), and perhaps its toll.
        """
        if not self.is_wide:
            return self._all
        tables = self._tables
        travel = tables.travel if rates is None else tables.travel * np.array(rates)[:, None]
        costs = np.array(so_far)[:, None] + travel + tables.barred
        if tolls:
            costs += tables.toll
        cheapest = costs.argmin(axis=0).tolist()
        return self._stays + [self._cells[origin, column] for column, origin in enumerate(cheapest)]

    def least_onward(self, from_site: Mapping[int, float]) -> list[float]:
        """By origin: the least of a leg's travel plus what its destination has in `from_site`, by default 0."""
        if not self.is_wide:
            return [min([leg.travel + from_site.get(leg.destination, 0.0) for leg in legs]) for legs in self.legs]
        onward = np.array([from_site.get(site, 0.0) for site in self._columns])
        return list((self._tables.travel + self._tables.barred + onward).min(axis=1).tolist())

    @cached_property
    def _stays(self) -> list[tuple[int, Leg]]:
        return [(origin, leg) for origin, leg in self._all if leg.road is None]

    @cached_property
    def _columns(self) -> dict[int, int]:
        """By site."""
        sites = dict.fromkeys(leg.destination for _, leg in self._all)
        return {site: column for column, site in enumerate(sites)}

    @cached_property
    def _cells(self) -> dict[tuple[int, int], tuple[int, Leg]]:
        return {(origin, self._columns[leg.destination]): (origin, leg) for origin, leg in self._all}

    @cached_property
    def _tables(self) -> _Tables:
        shape = len(self.legs), len(self._columns)
        tables = _Tables(travel=np.zeros(shape), toll=np.zeros(shape), barred=np.full(shape, math.inf))
        cells = tuple(zip(*self._cells, strict=True))
        tables.travel[cells] = [leg.travel for _, leg in self._all]
        tables.toll[cells] = [leg.toll for _, leg in self._all]
        tables.barred[cells] = 0.0
        return tables
