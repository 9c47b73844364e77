"""Checks a chain."""

from __future__ import annotations

from mfsl.compiler.chain.problem import Chain
from mfsl.compiler.reader import Reader
from mfsl.compiler.shop_check import ShopChecker

_UNUSED = {
    "or": "every job takes the same route",
    "holding": "charge for waiting with costs { flow ... }",
    "release": "every job is ready at time 0",
    "count": "its one batch is unlimited",
    "on": "its one batch runs on every lane",
    "lines": "each factory has one line",
    "down": "its factories never stop",
}


def check(reader: Reader) -> Chain:
    shop = ShopChecker(reader, _UNUSED)
    if not shop.batches:
        reader.error(reader.tree.name.at, "a chain needs exactly one batch, such as: batch van { capacity 2 }")
    for extra in reader.declared["batch"][1:]:
        reader.error(extra.at, "a chain has exactly one batch")
    visits = {job.name: [step.factory for step in job.routes[0].steps] for job in shop.jobs if job.routes}
    visits = {name: path for name, path in visits.items() if all(factory in shop.factories for factory in path)}
    first = next(iter(visits), "")
    for name, path in visits.items():
        if len(set(path)) < len(path):
            reader.error(shop.job_places[name], f"job '{name}' visits a factory twice; only a network allows that")
        elif path != visits[first]:
            reader.error(
                shop.job_places[name],
                f"job '{name}' visits {' -> '.join(path)}, but job '{first}' visits {' -> '.join(visits[first])}; "
                "in a chain every job visits the same factories in the same order",
            )
    shop.check_loads()
    return Chain(**shop.fields(), warnings=reader.findings.close())
