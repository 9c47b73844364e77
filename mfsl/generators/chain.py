"""Draws a chain."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from random import Random

from mfsl.generators.options import one_of


def chain(
    random: Random,
    jobs: int = 20,
    factories: int = 5,
    objective: str = "makespan",
    batch_cost: float = 10,
    weight: float = 10,
) -> Iterator[str]:
    """Makespan follows the Benders paper's recipe and flow the heuristic paper's, to which tardiness adds due dates."""
    one_of("--objective", objective, ("makespan", "flow", "tardiness"))
    names = [f"f{number}" for number in range(1, factories + 1)]
    by_makespan = objective == "makespan"
    legs = {
        hop: random.randint(50 if by_makespan else 1, 200)
        for hop in pairwise(names if by_makespan else [*names, "customer"])
    }
    yield from (f"factory {name}" for name in names)
    yield ""
    yield from (f"lane {origin} -> {destination} {{ time {time} }}" for (origin, destination), time in legs.items())
    yield f"\nbatch van {{ capacity {random.randint(2, 20) if by_makespan else 2}  cost {batch_cost:g} }}"
    yield f"costs {{ {objective} {weight:g} }}\n"
    for number in range(1, jobs + 1):
        times = [random.randint(1, 99) for _ in names]
        due = (
            f"due {sum(times) + sum(legs.values()) + random.randint(0, 50 * jobs)}  "
            if objective == "tardiness"
            else ""
        )
        yield (
            f"job j{number} {{ {due}route "
            + " -> ".join(f"{f} {{ time {t} }}" for f, t in zip(names, times, strict=True))
            + " }"
        )
