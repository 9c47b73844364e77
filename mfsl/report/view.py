"""What each kind of problem tells about a plan. The summary, the exports and the page are all drawn from it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from importlib import import_module
from typing import NamedTuple

from mfsl.compiler.problem import Problem
from mfsl.report.table import Table, table
from mfsl.runtime.plan import Plan

_VIEWS = {"network": "shop_view", "chain": "shop_view", "plant": "plant_view"}


class Mark(NamedTuple):
    """Something on a Gantt chart. Clicking it follows its first key, which lights every mark that has that key."""

    style: str
    start: float
    end: float
    label: str
    details: str
    keys: tuple[str, ...] = ()


class Track(NamedTuple):
    """A row of a Gantt chart. A thin one belongs to the row above it."""

    name: str
    marks: list[Mark]
    thin: bool = False


class Flow(NamedTuple):
    origin: str
    destination: str
    trips: int
    details: str


class View(ABC):
    legend: dict[str, str]
    """What each style of mark stands for."""
    follows: str
    """What a click on the Gantt chart follows."""

    def __init__(self, problem: Problem, plan: Plan) -> None:
        self.problem, self.plan = problem, plan

    def costs(self) -> Table:
        total = self.plan.cost["total"]
        parts = [(part, cost) for part, cost in self.plan.cost.items() if part != "total"]
        return table(
            "Cost", "part, cost:number, share:share", [(p, c, c / total) for p, c in parts if abs(c) > 1e-9 < total]
        )

    @abstractmethod
    def facts(self) -> list[tuple[str, str]]:
        """A few headline figures."""

    @abstractmethod
    def brief(self) -> list[Table]:
        """The tables of the terminal's summary."""

    @abstractmethod
    def sheets(self) -> list[Table]:
        """The whole plan."""

    @abstractmethod
    def flat(self) -> Table:
        """The whole plan in one table."""

    @abstractmethod
    def sections(self) -> list[Table]:
        """The tables of the page."""

    @abstractmethod
    def tracks(self) -> list[Track]: ...

    @abstractmethod
    def flows(self) -> tuple[dict[str, float], list[Flow]]:
        """How far along the chain each place lies, and the traffic between places."""

    def bands(self) -> list[Mark]:
        """Stretches of time that cross every track."""
        return []

    def followed(self) -> dict[str, str]:
        """The name of each key that a reader can pick from a list."""
        return {}


def view(problem: Problem, plan: Plan) -> View:
    found: View = import_module(f"mfsl.report.{_VIEWS[problem.kind]}").VIEW(problem, plan)
    return found
