"""A chain as NumPy arrays, for its kernels and bounds."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mfsl.compiler.chain.problem import Chain
from mfsl.compiler.units import NOISE

Groups = list[list[int]]
"""A solution: the jobs of each group, in the order that the groups pass the factories."""


class Encoding(NamedTuple):
    """`times` and `volumes` are by job and factory. A job's `due` is 0 where its `tardiness` is."""

    times: np.ndarray
    volumes: np.ndarray
    travel: np.ndarray
    due: np.ndarray
    tardiness: np.ndarray
    capacity: float
    group_cost: float
    makespan_weight: float
    flow_weight: float


def encode(chain: Chain) -> Encoding:
    steps = [chain.steps(job) for job in chain.jobs]
    tardiness = np.array([0.0 if job.due is None else job.tardiness for job in chain.jobs])
    return Encoding(
        np.array([[step.time for step in route] for route in steps], float),
        # Legs with the same volumes need only one capacity check.
        np.ascontiguousarray(np.unique([[float(step.volume) for step in route] for route in steps], axis=1)),
        np.array([leg.time for leg in chain.legs], float),
        np.array([job.due or 0.0 for job in chain.jobs]) * (tardiness > 0),
        tardiness,
        chain.batches[0].capacity * (1 + 1e-9),
        float(chain.group_cost),
        float(chain.makespan_weight),
        float(chain.flow_weight),
    )


def largest_group(code: Encoding) -> int:
    """No group has more jobs."""
    return int((np.sort(code.volumes, axis=0).cumsum(axis=0) <= code.capacity).sum(axis=0).min())


def fewest_groups(code: Encoding) -> int:
    by_volume = np.ceil(code.volumes.sum(axis=0).max() / code.capacity - 1e-9)
    bulky = (2 * code.volumes > code.capacity).sum(axis=0).max()
    return int(max(by_volume, bulky, -(-len(code.times) // largest_group(code))))


def finishes(code: Encoding, groups: Groups) -> np.ndarray:
    """When each group is done at each factory, by group and factory."""
    loads = np.array([code.times[group].sum(axis=0) for group in groups])
    done, arrives = np.zeros_like(loads), np.zeros(len(groups))
    for factory, load in enumerate(loads.T):
        busy = load.cumsum()
        done[:, factory] = busy + np.maximum.accumulate(arrives - (busy - load))
        arrives = done[:, factory] + code.travel[factory]
    return done


def lateness(completions: np.ndarray, due: np.ndarray) -> np.ndarray:
    """By how much each is after its due date, if that is more than the noise in a sum of times."""
    late = completions - due
    return np.where(late > NOISE * completions, late, 0.0)


def cost(code: Encoding, groups: Groups) -> float:
    arrivals = finishes(code, groups)[:, -1] + code.travel[-1]
    jobs, completions = np.concatenate(groups), np.repeat(arrivals, [len(group) for group in groups])
    late = (code.tardiness[jobs] * lateness(completions, code.due[jobs])).sum()
    timed = code.makespan_weight * arrivals[-1] + code.flow_weight * completions.sum() + late
    return float(timed + code.group_cost * len(groups))
