"""A flow line as the tables that the kernel reads, and an order of its jobs as a schedule."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from mfsl.compiler.network.records import NEVER
from mfsl.compiler.network.schedule import Schedule
from mfsl.compiler.network.work import Work
from mfsl.runtime.network import remits
from mfsl.runtime.network.no_wait import kernels
from mfsl.runtime.network.no_wait.parameters import PARAMETERS
from mfsl.runtime.network.scales import Scales


def is_a_tight_line(work: Work, scales: Scales) -> bool:
    """Whether every job takes the same machines, once each and in the same order, and may hardly wait between them."""
    if not (scales.tightness >= PARAMETERS.least_tightness and remits.NO_WAIT_LINE.covers(work)):
        return False
    if work.has_job_links or not PARAMETERS.fewest_jobs <= len(work.jobs) <= PARAMETERS.most_jobs:
        return False
    first, *others = ([work.options[i].machine for i in steps] for steps in _steps(work))
    return len(set(first)) == len(first) and all(machines == first for machines in others)


def _steps(work: Work) -> list[list[int]]:
    """By job. With no choices, an option has its task's number."""
    return [[i for i in route.tasks if work.tasks[i].on_a_line] for route in work.routes]


class Line:
    """Its jobs are numbered from 1, behind the kernel's empty one. `unevenness` is how much their order can matter."""

    def __init__(self, work: Work, first: Schedule) -> None:
        self.work = work
        self._first = first
        firsts = [work.tasks[route.tasks[0]] for route in work.routes]
        self._offsets = np.array([firsts[task.job].tail - task.tail for task in work.tasks])

        self.jobs = np.zeros(len(firsts) + 1, kernels.JOB)
        self.jobs[1:] = [
            (task.earliest, task.tail, min(job.due, NEVER), job.tardiness, job.flow)
            for task, job in zip(firsts, work.jobs, strict=True)
        ]
        self.gaps = self._gaps()
        misfits = _misfits(self.gaps)
        self.unevenness = float(misfits[np.isfinite(misfits)].std())
        self.followers = misfits.argsort(axis=1, kind="stable")[:, : min(PARAMETERS.followers, len(firsts))].copy()

    def _gaps(self) -> np.ndarray:
        steps = np.array(_steps(self.work))
        starts = self._offsets[steps]
        ends = starts + np.array([option.time for option in self.work.options])[steps]

        gaps = np.zeros((len(self.jobs), len(self.jobs)))
        for machine in range(steps.shape[1]):
            np.maximum(gaps[1:, 1:], ends[:, machine, None] - starts[:, machine], out=gaps[1:, 1:])
        gaps[:, 0] = self.jobs["length"]
        return gaps

    def _is_a_tour(self) -> bool:
        """Whether only the makespan costs, and the last job to begin sets it."""
        work = self.work
        deliveries = {self.work.tasks[steps[-1]].crossing.least_travel for steps in _steps(work)}
        return not (work.prices_completions or self.jobs["release"].any()) and len(deliveries) == 1

    def new_order(self, random_state: int) -> kernels.Order:
        """The jobs begin as in the first plan."""
        starts = [self._first.start[route.tasks[0]] for route in self.work.routes]
        order = np.concatenate([[0], 1 + np.argsort(starts, kind="stable")])

        tally = np.zeros(1, kernels.TALLY)
        tally["random"] = random_state
        tally["size"] = len(order)
        tally["choices"] = self.followers.shape[1]
        tally["makespan_weight"] = self.work.makespan_weight
        tally["best"] = np.inf
        tally["is_a_tour"] = self._is_a_tour()
        return kernels.Order(
            jobs=self.jobs,
            gaps=self.gaps,
            followers=self.followers,
            order=order,
            positions=order.argsort(),
            trial=order.copy(),
            best=order.copy(),
            tally=tally,
        )

    def schedule(self, order: Sequence[int]) -> Schedule:
        """With every load alone, as in the first plan."""
        begins = np.zeros(len(order))
        for before, job in pairwise(order):
            begins[job] = max(self.jobs["release"][job], begins[before] + self.gaps[before, job])
        jobs = np.array([task.job for task in self.work.tasks])
        return self._first.at((begins[1 + jobs] + self._offsets).tolist())


def _misfits(gaps: np.ndarray) -> np.ndarray:
    """The gaps, less what is due to either job alone. That part is paid in every order."""
    misfits = gaps - gaps.mean(axis=0) - gaps.mean(axis=1, keepdims=True) + gaps.mean()
    softness = PARAMETERS.softness * misfits.std() or 1.0
    np.fill_diagonal(misfits, np.inf)
    for axis in (0, 1) * PARAMETERS.balancings:
        least = misfits.min(axis=axis, keepdims=True)
        misfits -= least - softness * np.log(np.exp((least - misfits) / softness).sum(axis=axis, keepdims=True))
    return misfits
