"""Seeded random problems, as .mfs text. All their numbers are invented."""

from __future__ import annotations

import inspect
import math
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from itertools import combinations, pairwise
from random import Random

from mfsl.grammar.diagnostics import InputError, suggestion

_ZINC_PRODUCTS = (  # the plants of each product's routes, from Table 2 of the BLSDA papers
    ((1,),),
    ((2, 3),),
    ((2, 3, 2),),
    ((1, 4, 6), (1, 4, 7), (2, 3, 2, 6), (2, 3, 2, 7)),
    ((1, 4, 6), (1, 4, 7), (2, 3, 2, 6), (2, 3, 2, 7)),
    ((2, 3, 6), (2, 3, 7)),
    ((1, 4, 5),),
    ((2, 3, 7, 8),),
)
_RANGES = {
    **{"jobs": (1, 25_000), "factories": (2, 200), "lines": (1, 20), "down": (0, 50), "customers": (1, 300)},
    **{"batch_cost": (0, 1e9), "weight": (0, 1e9)},
}


def _choice(name: str, given: str, choices: Collection[str]) -> None:
    if given not in choices:
        raise InputError(f"{name} must be {' or '.join(choices)}, not '{given}'{suggestion(given, choices)}")


def _network(
    random: Random, jobs: int = 20, factories: int | None = None, routes: str | None = None, due: str = "tight",
    alternatives: bool = False, lines: int = 1, down: int = 0,
) -> Iterator[str]:  # fmt: skip
    routes = routes or ("zinc" if factories is None else "random")
    _choice("--routes", routes, ("zinc", "random"))
    _choice("--due", due, ("tight", "loose"))
    if routes == "zinc" and factories not in (None, 8):
        raise InputError("the zinc routes have 8 factories; leave --factories out, or use --routes random")
    names = range(1, 1 + (8 if routes == "zinc" else factories or 10))
    drawn, work, hops = [], Counter[int](), set[tuple[int, int]]()
    for _ in range(jobs):
        known = random.choice(_ZINC_PRODUCTS) if routes == "zinc" else (_walk(random, names), _walk(random, names))
        paths, size = random.sample(known, min(len(known), 1 + alternatives)), random.randint(3, 12)
        options = [
            [(f, size * random.randint(1, 3), size * random.randint(1, 2), random.randint(1, 5)) for f in path]
            for path in paths
        ]
        for factory, time, _, _ in options[0]:
            work[factory] += time
        hops.update(hop for path in paths for hop in pairwise(path))
        drawn.append((options, random.random(), random.randint(2, 10)))
    line_counts = {factory: random.randint(1, lines) for factory in names}
    span = max(work[factory] / line_counts[factory] for factory in names)
    for factory in names:
        starts = sorted(random.randint(0, int(span)) for _ in range(down))
        stops = ", ".join(f"{start}..{start + random.randint(8, 40)}" for start in starts)
        block = "  ".join(
            filter(None, [f"lines {line_counts[factory]}" * (line_counts[factory] > 1), stops and f"down {stops}"])
        )
        yield f"factory f{factory}" + f" {{ {block} }}" * bool(block)
    yield ""
    for origin, destination in sorted(hops):
        yield f"lane f{origin} -> f{destination} {{ time {random.randint(2, 12)}  cost {10 * random.randint(0, 12)} }}"
    yield "\nbatch van { capacity 25  cost 150 }\nbatch truck { capacity 60  cost 260 }"
    for number, (options, lateness, rate) in enumerate(drawn, 1):
        date = round(sum(step[1] + 7 for step in options[0]) - 7 + 0.8 * span * lateness) * (
            1.25 if due == "loose" else 1
        )
        texts = (
            " -> ".join(f"f{f} {{ time {t}  volume {v}  holding {h} }}" for f, t, v, h in steps) for steps in options
        )
        yield f"\njob j{number} {{\n  due {date:.12g}  tardiness {rate}\n  route " + "\n     or ".join(texts) + "\n}"


def _walk(random: Random, factories: range) -> tuple[int, ...]:
    """Three to seven steps, which now and then return to a factory."""
    path = [random.choice(factories)]
    for _ in range(random.randint(2, 6)):
        choices = path if len(set(path)) > 1 and random.random() < 0.25 else factories
        path.append(random.choice([factory for factory in choices if factory != path[-1]]))
    return tuple(path)


def _chain(
    random: Random,
    jobs: int = 20,
    factories: int = 5,
    objective: str = "makespan",
    batch_cost: float = 10,
    weight: float = 10,
) -> Iterator[str]:
    """Makespan follows the Benders paper's recipe and flow the heuristic paper's, to which tardiness adds due dates."""
    _choice("--objective", objective, ("makespan", "flow", "tardiness"))
    names = [f"f{number}" for number in range(1, factories + 1)]
    by_makespan = objective == "makespan"
    legs = {
        hop: random.randint(50 if by_makespan else 1, 200) for hop in pairwise(names + ["customer"] * (not by_makespan))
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


def _plant(random: Random, customers: int = 8) -> Iterator[str]:
    """The paper's products and windows. Customers lie within 1.6 h of the plant, and there is a unit for every two."""
    products, windows = {"p1": 4.75, "p2": 4, "p3": 4.25}, {"d1": "7..9", "d2": "9..11", "d3": "11..13"}
    smallest = (20, 40) if customers < 6 else (60, 80)
    yield "speed 80\n"
    yield from (f"product {name} {{ weight {weight} }}" for name, weight in products.items())
    for unit in range(1, max(3, math.ceil(customers / 2) + 1) + 1):
        lots = (
            f"  make {name} {{ time {random.choice((1, 1.5, 2))}  size {random.choice(smallest)}"
            f"..{random.choice((120, 140, 160))}  cost {10 * random.randint(35, 45)} }}"
            for name in products
        )
        yield "\n".join([f"\nunit u{unit} {{", *lots, "}"])
    yield f"\nvehicle van {{ count {customers + 1}  load 250..1500  cost 90 + 1.6 per distance }}"
    yield f"vehicle truck {{ count {math.ceil(customers / 2)}  load 1800..3000  cost 140 + 2.1 per distance }}\n"
    yield from (f"window {name} {span}" for name, span in windows.items())
    places = {"depot": (0.0, 0.0)} | {
        f"i{n}": (random.uniform(-90, 90), random.uniform(-90, 90)) for n in range(1, customers + 1)
    }
    for customer in list(places)[1:]:
        yield f"\ncustomer {customer}"
        for window in sorted(random.sample(list(windows), random.randint(1, 2))):
            yield (
                f"order {customer} in {window} {{ "
                + "  ".join(f"{p} {10 * random.randint(4, 10)}" for p in products)
                + " }"
            )
    yield ""
    for a, b in combinations(places, 2):
        yield f"lane {a} <-> {b} {{ distance {max(1, round(math.dist(places[a], places[b])))} }}"


_KINDS: dict[str, Callable[..., Iterator[str]]] = {"network": _network, "chain": _chain, "plant": _plant}


def draw(kind: str, seed: int, **options: float | str) -> str:
    _choice("the kind", kind, _KINDS)
    for name, value in options.items():
        flag, (least, most) = f"--{name.replace('_', '-')}", _RANGES.get(name, (0, 0))
        if name not in inspect.signature(_KINDS[kind]).parameters:
            raise InputError(f"a {kind} has no use for {flag}")
        if name in _RANGES and not least <= float(value) <= most:
            raise InputError(f"{flag} must be from {least:,} to {most:,.0f}")
    flags = [f"--{name.replace('_', '-')}" + f" {value}" * (value is not True) for name, value in options.items()]
    title = "depot" if kind == "plant" else f"{kind}_{options.get('jobs', 20)}_{abs(seed)}"
    head = f"# Invented data, drawn by: mfsl generate {' '.join([kind, *flags])} --seed {seed}\n{kind} {title}\n"
    return "\n".join([head, *_KINDS[kind](Random(seed), **options)]) + "\n"
