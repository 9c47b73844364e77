"""Plays a plan many times on all cores, and sums up how it went."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from numbers import Integral, Real
from typing import Any

import numpy as np

from mfsl.compiler import limits
from mfsl.compiler.network.problem import Network
from mfsl.compiler.problem import Problem
from mfsl.grammar.diagnostics import InputError
from mfsl.runtime import jit
from mfsl.runtime.network.simulation import kernels
from mfsl.runtime.network.simulation.course import CourseBuilder
from mfsl.runtime.plan import Plan
from mfsl.runtime.resolved.resolving import resolve
from mfsl.runtime.resolved.tolerance import NOISE_SHARE, rounding
from mfsl.runtime.run import Run
from mfsl.runtime.verify.network import network_cost

_DRAWS_A_BLOCK = 1 << 17
"""Each block of plays has a generator of its own, so the result does not depend on which core plays it."""
_DIGITS = 8


@dataclass(frozen=True)
class Plays:
    """`completions` has a row for each play, and a column for each of the file's jobs, as `planned` has."""

    problem: Network
    spread: float
    planned: np.ndarray
    planned_cost: float
    completions: np.ndarray
    costs: np.ndarray

    def dates(self) -> list[float | None]:
        """By when each job is on time: its due date, or else its deadline."""
        return [job.deadline if job.due is None else job.due for job in self.problem.jobs]

    def on_time(self) -> np.ndarray:
        dates = np.array([np.inf if date is None else date + rounding(date) for date in self.dates()])
        shares: np.ndarray = (self.completions <= dates).mean(axis=0)
        return shares

    def completed_by(self, *shares: float) -> list[list[float]]:
        """For each share of the plays, by when each job is complete in that many."""
        found: list[list[float]] = _quantiles(self.completions, shares).tolist()
        return found

    def cost_by(self, share: float) -> float:
        return float(_quantiles(self.costs, share))

    @property
    def mean_cost(self) -> float:
        """Summed as differences, so that plays which all go as planned give the planned cost exactly."""
        mean_excess = float((self.costs - self.planned_cost).mean())
        return round(self.planned_cost + mean_excess, _DIGITS)

    def as_data(self) -> dict[str, Any]:
        p50s, p90s = self.completed_by(0.5, 0.9)
        jobs = zip(self.problem.jobs, self.on_time().tolist(), p50s, p90s, strict=True)
        return {
            "runs": len(self.costs),
            "cost": {"mean": self.mean_cost, "p50": self.cost_by(0.5), "p90": self.cost_by(0.9)},
            "jobs": [{"job": job.name, "on_time": share, "p50": p50, "p90": p90} for job, share, p50, p90 in jobs],
        }


def _quantiles(values: np.ndarray, shares: Any) -> Any:
    return np.quantile(values, shares, axis=0, method="inverted_cdf").round(_DIGITS)


def simulate(problem: Problem, plan: Plan, spread: float | None, runs: int, run: Run) -> Plays:
    """`plan` must be valid. `spread` is for the steps and the lanes that have none in the file."""
    network = _checked(problem, spread, runs)
    spread = float(spread or 0.0)
    resolved = resolve(network, plan)
    completions, extra_holding = _play(CourseBuilder(resolved, spread), runs, run)

    planned = np.array([resolved.completions[job.name] for job in network.jobs])
    planned_cost = sum(network_cost(resolved).values())
    extra_for_completions = _completion_costs(network, completions) - _completion_costs(network, planned[np.newaxis])
    return Plays(
        problem=network,
        spread=spread,
        planned=planned,
        planned_cost=planned_cost,
        completions=completions,
        costs=planned_cost + extra_holding + extra_for_completions,
    )


def _play(builder: CourseBuilder, runs: int, run: Run) -> tuple[np.ndarray, np.ndarray]:
    """For each play: when each job is complete, and the holding cost beyond the plan's."""
    course = builder.course()
    completions = np.empty((runs, len(course.lasts)))
    holding = np.empty(runs)

    sigmas = np.sqrt(np.log1p(np.square(builder.spreads)))
    block_size = max(1, _DRAWS_A_BLOCK // max(1, len(sigmas)))
    workers = run.settings.workers

    def play_blocks(worker: int) -> None:
        own = course._replace(ends=course.ends.copy(), lines=course.lines.copy(), units=course.units.copy())
        for first in range(worker * block_size, runs, workers * block_size):
            if run.interrupted:
                return
            end = min(first + block_size, runs)
            generator = np.random.default_rng(jit.seed_state(run.settings.seed, first))
            factors = _factors(generator, sigmas, plays=end - first)
            kernels.play(own, factors, completions[first:end], holding[first:end])

    jit.prepare(run, partial(kernels.play, course, np.zeros((0, 0)), completions, holding))
    run.together(*(partial(play_blocks, worker) for worker in range(workers)))
    return completions, holding


def _factors(generator: np.random.Generator, sigmas: np.ndarray, plays: int) -> np.ndarray:
    """A row for each play, of log-normal numbers whose mean is 1. They are worked out in place."""
    factors = generator.standard_normal((plays, len(sigmas)))
    factors *= sigmas
    factors -= sigmas**2 / 2
    np.exp(factors, out=factors)
    return factors


def _checked(problem: Problem, spread: Any, runs: Any) -> Network:
    if not isinstance(problem, Network):
        raise InputError(f"only the plan of a network can be simulated, and this is a {problem.kind}")
    if spread is None and not problem.has_spreads:
        raise InputError("say how much times vary: give --spread, such as 0.2, or a 'spread' in the file")
    if spread is not None and not (isinstance(spread, Real) and 0 <= float(spread) <= limits.SPREAD):
        raise InputError(f"--spread must be from 0 to {limits.SPREAD}, such as 0.2 for 20%, not {spread}")

    most = min(limits.PLAYS, limits.PLAYED_JOBS // len(problem.jobs))
    if not (isinstance(runs, Integral) and 1 <= int(runs) <= most):
        raise InputError(f"--runs must be from 1 to {most:,} for this file, not {runs}")
    return problem


def _completion_costs(network: Network, completions: np.ndarray) -> np.ndarray:
    """Tardiness, flow and makespan, for each row."""
    due = np.array([np.inf if job.due is None else job.due for job in network.jobs])
    late = completions - due
    late[late <= NOISE_SHARE * np.abs(completions)] = 0.0
    late *= [job.tardiness for job in network.jobs]

    tardiness = late.sum(axis=1)
    flow = network.flow_weight * completions.sum(axis=1)
    makespan = network.makespan_weight * completions.max(axis=1)
    costs: np.ndarray = tardiness + flow + makespan
    return costs
