"""Finds the jobs whose old places leave no way through, now that lots have other sizes or other users."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection

from mfsl.compiler.network.flattening import flattened
from mfsl.compiler.network.problem import Network
from mfsl.compiler.network.remainder import Remainder
from mfsl.compiler.shop import Job
from mfsl.compiler.ways import Ways, in_order_of_waiting


def jobs_to_release(free: Network, bound: Network, changed: Collection[str]) -> set[str]:
    """No more than it takes, and none where the netting has `changed` nothing. `free` has a way for every job."""
    assert free.past
    ways = Ways(free, free.past.trips)
    narrowed = {job.name: job for job in Remainder(flattened(bound)).jobs if job.name in free.job}

    def has_a_way(tree: list[Job], kept: Collection[str]) -> bool:
        jobs = ways.pruned([narrowed[job.name] if job.name in kept else job for job in tree])
        return all(any(route.steps for route in job.routes) for job in jobs)

    released = set()
    for tree in _trees(Remainder(flattened(free)).jobs):
        names = [job.name for job in reversed(tree) if job.name in narrowed]
        if not any(name in changed for name in names) or has_a_way(tree, set(names)):
            continue

        kept: set[str] = set()
        for name in sorted(names, key=lambda name: name in changed):
            if has_a_way(tree, kept | {name}):
                kept.add(name)
            else:
                released.add(name)
    return released


def _trees(jobs: list[Job]) -> list[list[Job]]:
    """Each has a job that is no part, after its parts and theirs. Only these bear on each other's places."""
    in_order = in_order_of_waiting(jobs)
    root: dict[str, str] = {}
    for job in reversed(in_order):
        root[job.name] = job.name if job.into is None else root[job.into]

    trees = defaultdict(list)
    for job in in_order:
        trees[root[job.name]].append(job)
    return list(trees.values())
