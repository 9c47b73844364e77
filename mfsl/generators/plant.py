"""Draws a plant."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import combinations
from random import Random


def plant(random: Random, customers: int = 8, service: float = 0.0, waits: bool = False) -> Iterator[str]:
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
    waiting = "  waits yes" if waits else ""
    yield f"\nvehicle van {{ count {customers + 1}  load 250..1500  cost 90 + 1.6 per distance{waiting} }}"
    trucks = math.ceil(customers / 2)
    yield f"vehicle truck {{ count {trucks}  load 1800..3000  cost 140 + 2.1 per distance{waiting} }}\n"
    yield from (f"window {name} {span}" for name, span in windows.items())
    places = {"depot": (0.0, 0.0)} | {
        f"i{n}": (random.uniform(-90, 90), random.uniform(-90, 90)) for n in range(1, customers + 1)
    }
    for customer in list(places)[1:]:
        yield f"\ncustomer {customer} {{ service {service:g} }}" if service else f"\ncustomer {customer}"
        for window in sorted(random.sample(list(windows), random.randint(1, 2))):
            yield (
                f"order {customer} in {window} {{ "
                + "  ".join(f"{p} {10 * random.randint(4, 10)}" for p in products)
                + " }"
            )
    yield ""
    for a, b in combinations(places, 2):
        yield f"lane {a} <-> {b} {{ distance {max(1, round(math.dist(places[a], places[b])))} }}"
