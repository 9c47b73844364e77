"""Proves a small chain's optimum by branch and bound: each node chooses the next group."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mfsl.compiler.chain.encoding import Encoding, Groups
from mfsl.runtime.jit import kernel

MOST_JOBS = 13
_NODES_A_BURST = 200_000


class _Sets(NamedTuple):
    """Facts about every set of jobs, by its bit mask. All but `size`, `fits` and `groups` are by factory too."""

    size: np.ndarray
    fits: np.ndarray
    groups: np.ndarray  # the fewest that hold it
    work: np.ndarray
    last: np.ndarray  # the least time from the factory's start on the set until all of it is complete
    flow: np.ndarray  # likewise, summed over its jobs


class _Tree(NamedTuple):
    """By depth: the jobs left, the group being tried, the cost so far and the factories' finishing times."""

    left: np.ndarray
    group: np.ndarray
    cost: np.ndarray
    done: np.ndarray
    best_groups: np.ndarray


def _sets(code: Encoding) -> _Sets:
    jobs = len(code.times)
    member = (np.arange(1 << jobs)[:, None] >> np.arange(jobs) & 1).astype(float)
    tails, work, volumes = (
        code.times[:, ::-1].cumsum(axis=1)[:, ::-1] - code.times,
        member @ code.times,
        member @ code.volumes,
    )
    last, flow = work.copy(), member @ tails
    for f, times in enumerate(code.times.T):
        shortest_first = member[:, times.argsort()]
        flow[:, f] += ((shortest_first * np.sort(times)).cumsum(axis=1) * shortest_first).sum(axis=1)
        last[1:, f] += np.where(member[1:], tails[:, f], np.inf).min(axis=1)
    fill = volumes.max(axis=1) / code.capacity
    return _Sets(member.sum(axis=1), fill <= 1, np.maximum(np.ceil(fill), member.max(axis=1)), work, last, flow)


@kernel
def _explore(code: Encoding, sets: _Sets, tree: _Tree, depth: int, best: float, nodes: int) -> tuple[int, float]:
    """Go on from `depth` for so many nodes. Returns the depth, which is -1 at the end, and the best cost."""
    stages, travel = code.times.shape[1], 0.0
    for leg in code.travel:
        travel += leg
    for _ in range(nodes):
        if depth < 0:
            break
        left = tree.left[depth]
        tree.group[depth] = group = (tree.group[depth] - left) & left  # the next subset, and 0 after the last
        if not group:
            depth -= 1
        if not group or not sets.fits[group]:
            continue
        rest, time, makespan, flow = left ^ group, 0.0, 0.0, 0.0
        for f in range(stages):
            tree.done[depth + 1, f] = time = max(time, tree.done[depth, f]) + sets.work[group, f]
            makespan = max(makespan, time + sets.last[rest, f])
            flow = max(flow, sets.size[rest] * (time + travel) + sets.flow[rest, f])
        cost = tree.cost[depth] + code.group_cost + code.flow_weight * sets.size[group] * (time + travel)
        ahead = (
            code.group_cost * sets.groups[rest] + code.makespan_weight * (makespan + travel) + code.flow_weight * flow
        )
        for job in range(len(code.due)):
            if code.tardiness[job] and group >> job & 1:
                cost += code.tardiness[job] * max(0.0, time + travel - code.due[job])
            elif code.tardiness[job] and rest >> job & 1:
                soonest = 0.0
                for f in range(stages):
                    soonest = max(soonest, tree.done[depth + 1, f]) + code.times[job, f]
                ahead += code.tardiness[job] * max(0.0, soonest + travel - code.due[job])
        if cost + ahead >= best - 1e-9 - 1e-14 * abs(best):
            continue
        if rest:
            depth += 1
            tree.left[depth], tree.group[depth], tree.cost[depth] = rest, 0, cost
        else:
            best = cost + ahead
            for level in range(len(tree.group)):
                tree.best_groups[level] = tree.group[level] * (level <= depth)
    return depth, best


def search(code: Encoding, best: float) -> Iterator[tuple[Groups, float | None]]:
    """After each burst, yield any groups that are cheaper than `best`, and at the end the optimum's cost."""
    jobs, stages = code.times.shape
    left, group, found = (np.zeros(jobs + 1, np.int64) for _ in range(3))
    left[0], depth = (1 << jobs) - 1, 0
    sets, tree = _sets(code), _Tree(left, group, np.zeros(jobs + 1), np.zeros((jobs + 1, stages)), found)
    while depth >= 0:
        depth, best = _explore(code, sets, tree, depth, float(best), _NODES_A_BURST)
        yield (
            [[job for job in range(jobs) if mask >> job & 1] for mask in found.tolist() if mask],
            best if depth < 0 else None,
        )


def first_call(code: Encoding) -> None:
    next(search(code, 0.0))
