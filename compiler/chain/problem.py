"""The chain problem."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

from mfsl.compiler.shop import CUSTOMER, Job, Lane, Option, Shop


@dataclass(frozen=True, kw_only=True)
class Chain(Shop):
    """Jobs that visit the same factories in the same order, in groups that stay together."""

    kind = "chain"

    def steps(self, job: Job) -> list[Option]:
        """A chain's job has one route, with one place for each step."""
        return [step[0] for step in job.routes[0].steps]

    @property
    def legs(self) -> list[Lane]:
        """The lane out of each factory, in visiting order. The last runs to the customer."""
        return [self.lane[hop] for hop in pairwise([*(step.factory for step in self.steps(self.jobs[0])), CUSTOMER])]

    @property
    def group_cost(self) -> float:
        return self.batches[0].cost + sum(leg.cost for leg in self.legs)
