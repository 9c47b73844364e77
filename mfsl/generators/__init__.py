"""Seeded random problems, as .mfs text. All their numbers are invented."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterator
from random import Random

from mfsl.generators.chain import chain
from mfsl.generators.company import company
from mfsl.generators.floor import floor
from mfsl.generators.network import network
from mfsl.generators.options import one_of
from mfsl.generators.plant import plant
from mfsl.grammar.diagnostics import InputError

_KINDS: dict[str, Callable[..., Iterator[str]]] = {
    "network": network,
    "floor": floor,
    "company": company,
    "chain": chain,
    "plant": plant,
}
_RANGES = {
    "jobs": (1, 25_000),
    "factories": (2, 200),
    "lines": (1, 20),
    "down": (0, 50),
    "customers": (1, 300),
    "batch_cost": (0, 1e9),
    "weight": (0, 1e9),
    "service": (0, 2),
}
_COMPANY_RANGES = {"demands": (1, 5_000), "items": (2, 5_000), "levels": (2, 5), "factories": (1, 20)}
"""Within these, its lots and purchases stay under the limits, even with one for each need."""


def draw(kind: str, seed: int, **options: float | str) -> str:
    """A `floor` is a network with the rules of a shop floor, and a `company` one with materials."""
    one_of("the kind", kind, _KINDS)
    ranges = _COMPANY_RANGES if kind == "company" else _RANGES
    words = [kind]
    for name, value in options.items():
        flag, (least, most) = f"--{name.replace('_', '-')}", ranges.get(name, (0, 0))
        if name not in inspect.signature(_KINDS[kind]).parameters:
            raise InputError(f"a {kind} has no use for {flag}")
        if name in ranges and not least <= float(value) <= most:
            raise InputError(f"{flag} must be from {least:,} to {most:,.0f}")
        words += [flag] if value is True else [flag, str(value)]
    size = options.get("demands" if kind == "company" else "jobs", 20)
    title = "depot" if kind == "plant" else f"{kind}_{size}_{abs(seed)}"
    credit = f"# Invented data, drawn by: mfsl generate {' '.join(words)} --seed {seed}"
    head = f"{'network' if kind in ('floor', 'company') else kind} {title}\n"
    return "\n".join([credit, head, *_KINDS[kind](Random(seed), **options)]) + "\n"
