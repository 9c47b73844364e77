"""The figures that steer the search of a flow line's order."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class LineParameters:
    least_tightness: float = 0.75
    """With looser waits, a plan in which no job waits is a poor start."""
    fewest_jobs: int = 3
    most_jobs: int = 1_000
    """The gaps grow with the square of the jobs."""

    share: float = 0.8
    """Of the time left, where no job may wait and no load may share a shipment. Annealing can add little to it."""
    share_as_a_start: float = 0.15
    """Otherwise."""

    followers: int = 16
    """A move puts one of so many jobs behind another, mostly one of the first few."""
    softness: float = 0.1
    balancings: int = 10
    """The gaps' rows and columns are levelled so often, by a minimum that is soft by that share of their spread."""

    hot: float = 0.25
    cold: float = 0.03
    """As shares of what it costs if a gap grows by the line's unevenness."""
    moves_a_pair: int = 500
    """Of jobs, in a round."""
    rounds: int = 8
    """A small line is done after so many, and leaves its time to the other searches."""


PARAMETERS = LineParameters()
