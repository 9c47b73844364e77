"""Draws a network in the manner of the BLSDA papers."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from random import Random

from mfsl.generators.options import one_of
from mfsl.grammar.diagnostics import InputError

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


def network(
    random: Random,
    jobs: int = 20,
    factories: int | None = None,
    routes: str | None = None,
    due: str = "tight",
    alternatives: bool = False,
    lines: int = 1,
    down: int = 0,
) -> Iterator[str]:
    routes = routes or ("zinc" if factories is None else "random")
    one_of("--routes", routes, ("zinc", "random"))
    one_of("--due", due, ("tight", "loose"))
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
        block = [f"lines {line_counts[factory]}"] if line_counts[factory] > 1 else []
        block += [f"down {stops}"] if stops else []
        yield f"factory f{factory} {{ {'  '.join(block)} }}" if block else f"factory f{factory}"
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
