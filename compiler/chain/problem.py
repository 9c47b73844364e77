"""The chain problem."""

from __future__ import annotations

from dataclasses import dataclass

from mfsl.compiler.shop import Lane, Shop


@dataclass(frozen=True, kw_only=True)
class Chain(Shop):
    """Jobs that visit the same factories in the same order, in groups that stay together."""

    kind = "chain"

    @property
    def legs(self) -> list[Lane]:
        """The lane out of each factory, in visiting order. The last runs to the customer."""
        return [self.lane[hop] for hop in self.jobs[0].routes[0].hops()]

    @property
    def group_cost(self) -> float:
        return self.batches[0].cost + sum(leg.cost for leg in self.legs)
