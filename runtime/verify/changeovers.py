"""The rules of changeovers."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from mfsl.compiler.network.problem import LineState
from mfsl.compiler.shop import Changeover, Machine
from mfsl.runtime.verify.calendars import usable_time
from mfsl.runtime.verify.shop import ShopAudit, Use
from mfsl.runtime.verify.verdict import less


class Change(NamedTuple):
    """A changeover that a plan needs. The line is free for it from `since`, until `use` starts."""

    rule: Changeover
    family: str
    since: float
    use: Use


def changes(audit: ShopAudit) -> Iterator[Change]:
    rules = {(rule.at, rule.before, rule.after): rule for rule in audit.shop.changeovers}

    def most_specific(machine: Machine, before: str, after: str) -> Changeover | None:
        pairs = [(before, after)] if before == after else [(before, after), (before, None), (None, after), (None, None)]
        keys = ((place, *pair) for place in (machine.name, machine.factory, None) for pair in pairs)
        return next((rules[key] for key in keys if key in rules), None)

    for (place, _), uses in audit.lines.items() if rules else ():
        if machine := audit.shop.machine.get(place):
            for use, (since, family) in zip(uses, line_states(machine, uses), strict=False):
                if family is not None and not use.withdrawn and (rule := most_specific(machine, family, use.family)):
                    yield Change(rule, family, since, use)


def line_states(machine: Machine, uses: list[Use]) -> list[LineState]:
    """Before each of a line's steps, and after the last. Of facts that overlap, the one that ends last counts."""
    states = [LineState(0.0, machine.set_for)]
    for use in uses:
        is_within = len(states) > 1 and less(use.end, states[-1].free_from)
        states.append(states[-1] if is_within else LineState(use.end, use.family))
    return states


def check_changeovers(audit: ShopAudit) -> None:
    """A line has the open time for each changeover, and the plan pays for it."""
    audit.cost["changeover"] = 0.0
    for rule, family, since, use in changes(audit):
        audit.cost["changeover"] += rule.cost
        free = usable_time(audit.shop.machine[use.operation.place], since, use.start)
        if rule.time and not use.is_past and less(since + free, since + rule.time):
            change = f"from {family or 'no family'} to {use.family or 'no family'}"
            time = f"it needs {rule.time:.10g} to change over {change}, and has {max(free, 0.0):.10g}"
            audit.broken("changeover", f"{use.operation.place} starts {use} at {audit.when(use.start)}, but {time}")
