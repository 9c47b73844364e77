"""What the verifier finds."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple, Protocol, TypeVar

from mfsl.compiler.problem import Problem
from mfsl.runtime.plan import Item, Operation


class Violation(NamedTuple):
    rule: str
    message: str

    def __str__(self) -> str:
        return f"{self.rule}: {self.message}"


@dataclass(frozen=True)
class Verdict:
    """The broken rules, and the recomputed cost by part. True if no rule is broken."""

    violations: tuple[Violation, ...]
    cost: dict[str, float]

    @property
    def ok(self) -> bool:
        return not self.violations

    def __bool__(self) -> bool:
        return self.ok


class Audit:
    """Gathers violations and costs."""

    def __init__(self, problem: Problem, parts: Iterable[str]) -> None:
        self.problem = problem
        self.violations: list[Violation] = []
        self.cost = dict.fromkeys(parts, 0.0)

    def broken(self, rule: str, message: str) -> None:
        self.violations.append(Violation(rule, message))

    def when(self, time: float) -> str:
        """A time with enough digits to show a small breach."""
        return self.problem.when(time) if self.problem.clock else f"{time:.10g}"


def step_name(step: Operation | Item) -> str:
    return f"step {step.step} of '{step.job}'"


def rounding(number: float) -> float:
    """By how much a number in a plan may be off."""
    return 1e-6 + 2e-9 * abs(number)


def less(a: float, b: float) -> bool:
    """Whether `a` is under `b` by more than rounding."""
    return a < b - rounding(b)


def differ(a: float, b: float) -> bool:
    return less(a, b) or less(b, a)


class Interval(Protocol):
    @property
    def start(self) -> float: ...
    @property
    def end(self) -> float: ...


T = TypeVar("T", bound=Interval)


def overlaps(intervals: Iterable[T]) -> Iterator[tuple[T, T]]:
    """Each interval that overlaps an earlier one, with that one."""
    longest: T | None = None
    for interval in sorted(intervals, key=lambda interval: interval.start + interval.end):
        if longest and less(interval.start, longest.end) and less(longest.start, interval.end):
            yield longest, interval
        if longest is None or interval.end > longest.end:
            longest = interval
