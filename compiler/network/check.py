"""Checks a network."""

from __future__ import annotations

import math
from collections import defaultdict

from mfsl.compiler.network.problem import Network
from mfsl.compiler.problem import counted, fits
from mfsl.compiler.reader import Reader
from mfsl.compiler.shop import CUSTOMER
from mfsl.compiler.shop_check import ShopChecker


def check(reader: Reader) -> Network:
    shop = ShopChecker(reader, {})
    shop.check_loads()
    if any(batch.trips is not None for batch in shop.batches):
        _check_counts(shop)
    return Network(**shop.fields(), warnings=reader.findings.close())


def _check_counts(shop: ShopChecker) -> None:
    """The loads that only a set of counted batches can carry must not need more trips than the set has."""
    loads: dict[frozenset[int], dict[tuple[str, str], list[float]]] = defaultdict(lambda: defaultdict(list))

    def carriers(volume: float, hop: tuple[str, str]) -> frozenset[int]:
        return frozenset(k for k, b in enumerate(shop.batches) if b.runs_on(*hop) and fits(volume, b.capacity))

    for job in shop.jobs:
        if len(job.routes) == 1:
            for step, hop in zip(job.routes[0].steps, job.routes[0].hops(), strict=True):
                if hop[0] != hop[1]:
                    loads[carriers(step.volume, hop)][hop].append(step.volume)
        elif job.routes:  # only the delivery is certain
            either = [carriers(route.steps[-1].volume, route.hops()[-1]) for route in job.routes]
            loads[frozenset().union(*either)]["", CUSTOMER].append(0.0)
    scarce = [kinds for kinds in loads if kinds and all(shop.batches[k].trips is not None for k in kinds)]
    for kinds in filter(None, [*scarce, frozenset().union(*scarce)]):
        volumes: dict[tuple[str, str], list[float]] = defaultdict(list)
        for subset in (subset for subset in scarce if subset <= kinds):
            for hop, found in loads[subset].items():
                volumes[hop] += found
        capacity = max(shop.batches[k].capacity for k in kinds)
        needed = sum(
            len(found) if hop[1] == CUSTOMER else fewest_trips(found, capacity) for hop, found in volumes.items()
        )
        available = sum(shop.batches[k].trips or 0 for k in kinds)
        if needed > available:
            names = [shop.batches[k].name for k in sorted(kinds)]
            place = next(found.name.at for found in shop.reader.declared["batch"] if found.name.text == names[0])
            choice = " or ".join(f"'{name}'" for name in names)
            shop.reader.error(
                place,
                f"too few batches: the loads that need {choice} take at least "
                f"{counted(needed, 'trip')}, deliveries to the customer included, but 'count' allows {available}",
            )
            return


def fewest_trips(volumes: list[float], capacity: float) -> int:
    """A lower bound on the vehicles that these loads fill."""
    bulky = sum(not fits(2 * volume, capacity) for volume in volumes)
    return max(1, bulky, math.ceil(sum(volumes) / capacity - 1e-7))
