"""The subproblems of the lower bounds: a job's cheapest path through priced time, and a lane's best shipment."""

from __future__ import annotations

import numpy as np

from mfsl.runtime.jit import kernel, part

NONE = -1
GRID_STEP = np.dtype(
    [
        ("part", "f8"),  # the fraction of a cell by which the task's time exceeds `cells`
        ("slope", "f8"),  # the cost of starting one cell later
        ("tardiness", "f8"),  # likewise, past `due`
        ("due", "f8"),
        ("fixed", "f8"),
        ("cells", "i8"),
        ("gap", "i8"),  # whole cells from its start to the next task's
        ("earliest", "i8"),
        ("factory", "i8"),  # a pinned task has the spare factory, which is free
    ]
)


@part
def _route_cost(
    steps: np.ndarray, first: int, last: int, totals: np.ndarray, lows: np.ndarray, costs: np.ndarray
) -> float:
    """Fill `costs[n, t]`: the least cost of the route's tasks up to the n-th, if that one starts by cell t."""
    width, fixed = costs.shape[1], 0.0
    for i in range(first, last + 1):
        step, row, earlier = steps[i], costs[i - first], costs[max(0, i - first - 1)]
        total, low = totals[step.factory], lows[step.factory]
        gap = steps[i - 1].gap if i > first else 0
        begin, cells, fraction, slope = step.earliest, step.cells, step.part, step.slope
        fixed += step.fixed
        row[:begin] = 1e300
        here, ahead, behind, least = row[begin:], total[begin + cells :], total[begin:], low[begin + cells :]
        for t in range(width - begin):
            here[t] = ahead[t] - behind[t] + fraction * least[t] + slope * (t + begin)
        if i > first:
            before = earlier[begin - gap :]
            for t in range(width - begin):
                here[t] += before[t]
        if step.tardiness:
            # The first late cell is free unless it is exactly on time, so that no chord lies above the true cost.
            for t in range(max(begin, int(min(np.ceil(step.due - 1e-9), width)) + 1), width):
                row[t] += step.tardiness * (t - step.due)
        running = 1e300
        for t in range(width - begin):
            here[t] = running = min(running, here[t])
    return float(costs[last - first, width - 1] + fixed)


@kernel
def cheapest_paths(
    steps: np.ndarray,
    options: np.ndarray,
    prices: np.ndarray,
    totals: np.ndarray,
    lows: np.ndarray,
    costs: np.ndarray,
    usage: np.ndarray,
    starts: np.ndarray,
) -> float:
    """Plan each job alone at these prices. Returns the sum of their costs, and fills `usage` and `starts`.

    `totals` are the prices' running sums, and `lows` the least of each price and its two neighbours.
    """
    total, index = 0.0, 0
    while index < len(options):
        best, least, siblings = index, np.inf, options[index].siblings
        for o in range(index, index + siblings):
            starts[options[o].first : options[o].last + 1] = NONE
            cost = _route_cost(steps, options[o].first, options[o].last, totals, lows, costs)
            if cost < least:
                best, least = o, cost
        first, last = options[best].first, options[best].last
        if best != index + siblings - 1:
            _route_cost(steps, first, last, totals, lows, costs)
        t = costs.shape[1] - 1
        for i in range(last, first - 1, -1):
            step, row, low = steps[i], costs[i - first], steps[i].earliest
            while low < t:  # the row never rises, so its first least entry is found by halving
                middle = (low + t) // 2
                low, t = (low, middle) if row[middle] <= row[t] else (middle + 1, t)
            starts[i] = t
            used, price, edge = usage[step.factory], prices[step.factory], t + step.cells
            for cell in range(t, edge):
                used[cell] += 1.0
            if step.part:
                cheapest = edge + 1 if price[edge + 1] < price[edge] else edge
                used[edge - 1 if edge and price[edge - 1] < price[cheapest] else cheapest] += step.part
            t -= steps[i - 1].gap if i > first else 0
        total += least
        index += siblings
    return total


@kernel
def best_shipments(
    volumes: np.ndarray,
    prices: np.ndarray,
    waits: np.ndarray,
    capacities: np.ndarray,
    fares: np.ndarray,
    gains: np.ndarray,
    path: np.ndarray,
    members: np.ndarray,
    reduced: np.ndarray,
    budget: int,
) -> bool:
    """For each leader, the shipment of it and later loads whose cost is furthest under its loads' prices.

    A shipment costs its fare plus `waits` for each pair. Batches come by rising capacity and fare.
    Fills `reduced` and `members`, and returns False if the search ran out of `budget`.
    """
    count = len(volumes)
    for leader in range(count):
        depth, path[0], reduced[leader] = 0, leader, np.inf
        for j in range(count):
            gains[0, j] = prices[j]
        while True:
            budget -= 1
            if budget < 0:
                return False
            newest, volume, worth = path[depth], 0.0, 0.0
            for d in range(depth + 1):
                volume += volumes[path[d]]
                worth += gains[d, path[d]]
            kind = 0
            while capacities[kind] < volume:
                kind += 1
            if fares[kind] - worth < reduced[leader]:
                reduced[leader] = fares[kind] - worth
                members[leader, :] = False
                for d in range(depth + 1):
                    members[leader, path[d]] = True
            more, density = 0.0, 0.0
            for j in range(newest + 1, count):
                gain = gains[depth, j] - waits[newest, j] if volume + volumes[j] <= capacities[-1] else 0.0
                gains[depth + 1, j] = gain
                if gain > 0:
                    more, density = more + gain, max(density, gain / (volumes[j] + 1e-12))
            promising = False
            for k in range(kind, len(fares)):
                promising |= fares[k] - worth - min(more, density * (capacities[k] - volume + 1e-9)) < min(
                    0.0, reduced[leader]
                )
            j, depth = (newest + 1 if promising else count), depth + 1
            while depth:
                while j < count and gains[depth, j] <= 0:
                    j += 1
                if j < count:
                    path[depth] = j
                    break
                depth -= 1
                j = path[depth] + 1
            if not depth:
                break
    return True
