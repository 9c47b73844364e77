"""Checks a chain."""

from __future__ import annotations

from dataclasses import replace

from mfsl.compiler.chain.problem import Chain
from mfsl.compiler.checking.shop import read_shop
from mfsl.compiler.reader import Reader


def check(reader: Reader) -> Chain:
    chain, jobs = read_shop(reader, Chain)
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
