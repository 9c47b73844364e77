"""What the verifier finds."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple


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
