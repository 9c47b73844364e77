"""The typed Python face of the plant kernel: it looks for good routes, and collects those that it meets."""

from __future__ import annotations

import math

import numpy as np

from mfsl.compiler.plant.encoding import Encoding
from mfsl.compiler.plant.problem import Plant
from mfsl.compiler.plant.tours import Tour, tours_along
from mfsl.compiler.units import typical
from mfsl.runtime.plant import kernels

_LONGEST = 60
_NEAR = 24


class Annealer:
    """`caution` scales how long production is thought to take."""

    def __init__(self, plant: Plant, code: Encoding, random_state: int, caution: float) -> None:
        self.plant, orders, count = plant, code.orders, len(code.orders)
        heaviest = code.vehicles["heaviest"].max()
        longest = min(count, _LONGEST, 1 + int((np.sort(orders["weight"]).cumsum() <= heaviest).sum()))
        stops, routes = np.zeros((count + 2, longest), np.int64), np.zeros(count + 2, kernels.ROUTE)
        stops[:count, 0], routes["size"][:count], routes["vehicle"] = np.arange(count), 1, -1
        between = code.roads[orders["place"]][:, orders["place"]]
        apart = between["time"] + 0.3 * abs(orders["closes"][:, None] - orders["closes"]) + 1e12 * between["missing"]
        np.fill_diagonal(apart, np.inf)
        near = np.ascontiguousarray(apart.argsort(axis=1, kind="stable")[:, :_NEAR])
        self.arrays = kernels.State(
            **code._asdict(),
            near=near,
            routes=routes,
            stops=stops,
            best_stops=stops.copy(),
            best_routes=routes.copy(),
            route_of=np.arange(count),
            used=np.zeros(len(code.vehicles) + 1, np.int64),
            leaving=np.zeros(kernels.PERIODS),
            tally=np.zeros(1, kernels.TALLY),
        )
        self.tally = tally = self.arrays.tally[0]
        tally["random"], tally["orders"], tally["routes"], tally["places"] = random_state, count, count, len(code.roads)
        tally["vehicles"], tally["longest"], tally["near"] = len(code.vehicles), longest, near.shape[1]
        tally["period"] = max(plant.last_departure, 1e-6) / (kernels.PERIODS - 1)
        tally["pace"], tally["best"] = tally["period"] / caution, math.inf
        roads = code.roads[code.roads["missing"] == 0]
        tally["typical_time"] = typical(roads["time"].tolist()) or 1.0
        tally["typical_weight"] = typical(orders["weight"].tolist()) or 1.0
        vehicles, distance = code.vehicles, typical(roads["distance"].tolist())
        self.typical_cost = typical((vehicles["fixed"] + vehicles["rate"] * distance).tolist()) or 1.0
        dearest = float((vehicles["fixed"] + vehicles["rate"] * roads["distance"].max()).max())
        self.most_penalty = max(1e3 * self.typical_cost, 10 * dearest)
        tally["penalty"] = self.typical_cost
        self.seen: set[tuple[int, ...]] = set()

    def anneal(self, count: int, temperature: float) -> None:
        """Make `count` moves in short stretches. Faults grow dearer while they last, and else cheaper."""
        tally, stretch = self.tally, 200 * len(self.plant.orders)
        for done in range(0, max(1, count), stretch):
            kernels.anneal(self.arrays, min(stretch, count - done), float(temperature))
            factor = 1.05 if tally["fault"] > 1e-6 else 0.97
            tally["penalty"] = min(max(tally["penalty"] * factor, self.typical_cost / 2), self.most_penalty)
            if temperature < 0.1 * self.typical_cost:
                self.seen.update(orders for _, orders in self._routes(self.arrays.routes, self.arrays.stops))

    def _routes(self, routes: np.ndarray, stops: np.ndarray) -> list[tuple[int, tuple[int, ...]]]:
        sound = np.flatnonzero((routes["size"][:-2] > 0) & (routes["fault"][:-2] == 0))
        found = zip(
            routes["vehicle"][sound].tolist(), routes["size"][sound].tolist(), stops[sound].tolist(), strict=True
        )
        return [(vehicle, tuple(orders[:size])) for vehicle, size, orders in found]

    def best(self) -> tuple[Tour, ...]:
        """The best tours that serve every order, or none."""
        if self.tally["best"] == math.inf:
            return ()
        routes = self._routes(self.arrays.best_routes, self.arrays.best_stops)
        return tuple(
            tour for kind, orders in routes for tour in tours_along(self.plant, orders) if tour.vehicle == kind
        )
