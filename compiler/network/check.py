"""Checks a network."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

from mfsl.compiler.checking.jobs import Jobs
from mfsl.compiler.checking.shop import read_shop
from mfsl.compiler.network.problem import Network
from mfsl.compiler.problem import counted, fewest_trips, fits
from mfsl.compiler.reader import Reader
from mfsl.compiler.shop import CUSTOMER, Option
from mfsl.compiler.ways import Ways


def check(reader: Reader) -> Network:
    network, jobs = read_shop(reader, Network)
    if any(batch.trips is not None for batch in network.batches):
        _check_counts(reader, network, jobs)
    return replace(network, warnings=reader.findings.close())


def _check_counts(reader: Reader, shop: Network, jobs: Jobs) -> None:
    """The loads that only a set of counted batches can carry must not need more trips than the set has."""
    loads: dict[frozenset[int], dict[tuple[str, str], list[float]]] = defaultdict(lambda: defaultdict(list))

    def carriers(options: list[Option], destination: str) -> frozenset[int]:
        return frozenset(
            kind
            for kind, batch in enumerate(shop.batches)
            if any(batch.runs_on(o.factory, destination) and fits(o.volume, batch.capacity) for o in options)
        )

    for job in (job for job in shop.jobs if job.name in jobs.sound):
        if job.customer == CUSTOMER and job.into is None:  # it goes alone, from wherever it ends
            loads[carriers([o for route in job.routes for o in route.steps[-1]], CUSTOMER)]["", CUSTOMER].append(0.0)
        steps = job.routes[0].steps if len(job.routes) == 1 else ()
        sites = [{option.factory for option in step} for step in steps] + [set(Ways(shop).ends(job))]
        for step, origins, destinations in zip(steps, sites, sites[1:], strict=False):
            if len(origins) == len(destinations) == 1 and destinations not in (origins, {CUSTOMER}):
                hop = step[0].factory, min(destinations)
                loads[carriers(list(step), hop[1])][hop].append(min(option.volume for option in step))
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
            place = next(found.name.at for found in reader.declared["batch"] if found.name.text == names[0])
            choice = " or ".join(f"'{name}'" for name in names)
            reader.error(
                place,
                f"too few batches: the loads that need {choice} take at least "
                f"{counted(needed, 'trip')}, deliveries to the customer included, but 'count' allows {available}",
            )
            return
