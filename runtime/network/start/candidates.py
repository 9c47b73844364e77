"""The start plans that compete."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

from mfsl.compiler.network.schedule import Schedule
from mfsl.compiler.network.work import Work
from mfsl.runtime.network.bounds.lagrangian import Relaxation
from mfsl.runtime.network.scales import Scales
from mfsl.runtime.network.start.choices import Chooser
from mfsl.runtime.network.start.dispatch import dispatch
from mfsl.runtime.network.start.rules import Rules

_LEADS = (15, 40, 6, 25, 60, 2)
"""How many typical steps before it must a job may begin, in the start plans that are tried."""
_PRICED_LEADS = (1.5, 0.9, 2.5, 0.4)
"""Likewise before its priced start, in roots of the steps that a line has."""


def by_rules(
    rules: Rules, scales: Scales, cost: Callable[[Schedule], float], stop: Callable[[], bool]
) -> Iterator[Schedule]:
    """The quick rules are tried with each lead, and the slow one with the lead that did best."""
    work, costs = rules.work, {}
    for lead in _LEADS if work.prices_completions else ():
        if not stop():
            yield (schedule := rules.by_worth(lead * scales.time))
            costs[lead] = cost(schedule)
    for time in (math.inf, _LEADS[0] * scales.time):
        if not stop():
            yield rules.by_slack(time)
    if costs and (work.has_deadlines or work.has_crews or work.has_choices):
        yield rules.job_by_job(min(costs, key=costs.__getitem__) * scales.time)


def by_prices(work: Work, scales: Scales, relaxation: Relaxation, stop: Callable[[], bool]) -> Iterator[Schedule]:
    """These follow the mean start times under priced capacity, which knows which jobs should be late."""
    chosen = Chooser(work, scales).schedule(lambda route: (-relaxation.shares[work.routes[route].tasks[0]],))
    urgency, rules = relaxation.starts.tolist(), Rules(work, chosen)
    for factor in _PRICED_LEADS:
        lead = factor * math.sqrt(scales.queue) * scales.time
        yield dispatch(work, chosen, urgency, [urgency[first] - lead for first in rules.firsts])
        if stop():
            return
