"""The typed Python face of the chain kernels."""

from __future__ import annotations

import math

import numpy as np

from mfsl.compiler.chain.encoding import Encoding, Groups, largest_group
from mfsl.runtime.chain import kernels


class Annealer:
    def __init__(self, code: Encoding, random_state: int) -> None:
        jobs, stages = code.times.shape
        order, trial, best = (np.zeros(jobs, kernels.ENTRY) for _ in range(3))
        done, loads, tails = (np.zeros((jobs + 1) * (stages + 1)) for _ in range(3))
        self.arrays = kernels.State(
            times=code.times,
            volumes=code.volumes,
            travel=code.travel.sum(keepdims=True),
            due=code.due,
            tardiness=code.tardiness,
            order=order,
            trial=trial,
            best=best,
            done=done,
            trial_done=np.zeros(stages + 1),
            loads=loads,
            load=np.zeros(stages),
            tails=tails,
            tally=np.zeros(1, kernels.TALLY),
        )
        self.tally = tally = self.arrays.tally[0]
        tally["random"], tally["jobs"], tally["stages"], tally["legs"] = (
            random_state,
            jobs,
            stages,
            code.volumes.shape[1],
        )
        for field in ("capacity", "group_cost", "makespan_weight", "flow_weight"):
            tally[field] = getattr(code, field)
        tally["reach"] = min(jobs, max(60, 10 * largest_group(code)))
        tally["has_tardiness"], tally["has_groups"] = code.tardiness.any(), largest_group(code) > 1
        by_makespan = code.makespan_weight and not (code.flow_weight or tally["has_tardiness"])
        tally["sifts_swaps"] = self.sifts_swaps = bool(tally["has_groups"] and by_makespan)

    @property
    def best_cost(self) -> float:
        return float(self.tally["best"])

    def load(self, groups: Groups) -> None:
        """Continue from `groups`, and make that the best plan so far."""
        self.arrays.trial[:] = [(job, job == group[-1]) for group in groups for job in group]
        self.tally["best"] = math.inf
        kernels.take_in(self.arrays)

    def best(self) -> Groups:
        best = self.arrays.best
        return [group.tolist() for group in np.split(best["job"], np.flatnonzero(best["closes"])[:-1] + 1)]

    def anneal(self, count: int, temperature: float) -> None:
        kernels.anneal(self.arrays, count, float(temperature))

    def swap_and_invert(self, count: int) -> None:
        kernels.swap_and_invert(self.arrays, count)

    def separate(self, place: int) -> bool:
        return kernels.separate(self.arrays, place)


def first_calls(code: Encoding) -> None:
    annealer = Annealer(code, 1)
    annealer.load([[job] for job in range(len(code.times))])
    annealer.anneal(0, 1.0)
    annealer.swap_and_invert(0)
    annealer.separate(0)
