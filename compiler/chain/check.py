"""Checks a chain."""

from __future__ import annotations

from dataclasses import replace

from mfsl.compiler.chain.problem import Chain
from mfsl.compiler.checking.shop import read_shop
from mfsl.compiler.reader import Reader

_UNUSED = {
    "or": "every job takes the same route",
    "holding": "charge for waiting with costs { flow ... }",
    "release": "every job is ready at time 0",
    "count": "its one batch is unlimited",
    "on": "its one batch runs on every lane",
    "lines": "each factory has one line",
    "down": "its factories never stop",
    **dict.fromkeys(("calendar", "pause"), "its factories never close"),
    **dict.fromkeys(("family", "set_for"), "only a network has changeovers"),
    **dict.fromkeys(("deadline", "after", "into", "needs", "customer", "spread"), "only a network has that"),
}


def check(reader: Reader) -> Chain:
    chain, jobs = read_shop(reader, Chain, _UNUSED)
    if not chain.batches:
        reader.error(reader.tree.name.at, "a chain needs exactly one batch, such as: batch van { capacity 2 }")
    for extra in reader.declared["batch"][1:]:
        reader.error(extra.at, "a chain has exactly one batch")
    known = [job for job in chain.jobs if job.routes and all(job.routes[0].steps)]
    visits = {job.name: [step.factory for step in chain.steps(job)] for job in known}
    first = next(iter(visits), "")
    for name, path in visits.items():
        if len(set(path)) < len(path):
            reader.error(jobs.at[name], f"job '{name}' visits a factory twice; only a network allows that")
        elif path != visits[first]:
            reader.error(
                jobs.at[name],
                f"job '{name}' visits {' -> '.join(path)}, but job '{first}' visits {' -> '.join(visits[first])}; "
                "in a chain every job visits the same factories in the same order",
            )
    return replace(chain, warnings=reader.findings.close())
