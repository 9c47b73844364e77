"""Checks what a job and a demand have alike: when it is due, what it costs to be late, and for whom it is."""

from __future__ import annotations

from collections.abc import Collection

from mfsl.compiler.reader import Block, Reader
from mfsl.compiler.routings import Linear
from mfsl.compiler.shop import CUSTOMER
from mfsl.grammar.diagnostics import Place
from mfsl.grammar.syntax import Name


class Promises:
    """`costs` is the file's block of that name."""

    def __init__(self, reader: Reader, costs: Block, customers: Collection[str]) -> None:
        self.reader = reader
        self.costs = costs
        self.customers = customers
        self.priorities: dict[str, Linear] = {
            name: reader.declared_block(found)["tardiness"] for name, found in reader.named("priority").items()
        }
        self._unpriced: list[tuple[str, Place]] = []

    def tardiness(self, block: Block) -> float:
        """Its own rate; or else its priority's; or else the file's."""
        priority: Name | None = block["priority"]
        default = self.priorities[priority.text] if priority else self.costs["tardiness"]
        fixed, per_unit = block.get("tardiness", default)
        return float(fixed + per_unit * block["quantity"])

    def customer(self, block: Block) -> str:
        customer: Name | None = block["customer"]
        if customer is None or customer.text.lower() == CUSTOMER:
            return CUSTOMER
        return customer.text if self.reader.known(customer, "customer", self.customers) else CUSTOMER

    def warn_of_dates(self, who: str, block: Block) -> None:
        warn = self.reader.warn
        due = block["due"]
        deadline = block["deadline"]
        if due is None and "tardiness" in block and self.tardiness(block):
            warn(block.at("tardiness"), f"{who} has a tardiness rate but no due date")
        if due is not None and not ("tardiness" in block or "priority" in block or "tardiness" in self.costs):
            self._unpriced.append((who, block.at("due")))
        if due is not None and "release" in block and due < block["release"]:
            warn(block.at("due"), f"{who} is due before its release")
        if deadline is not None and "release" in block and deadline < block["release"]:
            warn(block.at("deadline"), f"{who} has its deadline before its release")
        if deadline is not None and due is not None and deadline < due:
            warn(block.at("deadline"), f"{who} has its deadline before its due date, so it can never be late")

    def warn_of_idle_due_dates(self, kind: str) -> None:
        """Once for all those, of this `kind`, that have been read since the last call."""
        if self._unpriced:
            who, at = self._unpriced[0]
            others = len(self._unpriced) - 1
            have = f"{who} and {others:,} more have" if others else f"{who} has"
            fix = f"give 'tardiness' for the {kind} or in costs"
            self.reader.warn(at, f"{have} a due date but no tardiness rate, so being late costs nothing; {fix}")
        self._unpriced.clear()
