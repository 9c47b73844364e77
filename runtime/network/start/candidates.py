"""The start plans that compete."""

from __future__ import annotations

import math
from collections.abc import Callable

from mfsl.compiler.network.schedule import Schedule
from mfsl.compiler.network.work import Work
from mfsl.runtime.network import remits
from mfsl.runtime.network.bounds.lagrangian import Relaxation
from mfsl.runtime.network.scales import Scales
from mfsl.runtime.network.start.choices import Chooser
from mfsl.runtime.network.start.dispatch import dispatch
from mfsl.runtime.network.start.rules import Rules

_LEADS = (15, 40, 6, 25, 60, 2)
"""How many typical steps before it must a job may begin, in the start plans that are tried."""
_PRICED_LEADS = (1.5, 0.9, 2.5, 0.4)
"""Likewise before its priced start, in roots of the steps that a line has."""
_QUEUE_LEAD = 40
_SLOWDOWNS = (1.3, 1.15, 1.45, 1.05)
"""Guesses at the time that a busy machine loses to changeovers, short shifts and waiting."""
Consider = Callable[[Schedule], None]


def by_rules(rules: Rules, scales: Scales, consider: Consider, stop: Callable[[], bool]) -> None:
    if not stop():
        consider(rules.by_slack(_LEADS[0] * scales.time))
    for lead in _LEADS if rules.work.prices_completions else ():
        if not stop():
            consider(rules.by_worth(lead * scales.time))
    if not stop():
        consider(rules.by_slack())


def by_queues(
    rules: Rules, scales: Scales, consider: Consider, enough: Callable[[], bool], stop: Callable[[], bool]
) -> None:
    """These put the jobs in one by one, which is slow, and only pays where a dispatch rule overlooks something."""
    work = rules.work
    if not ((work.has_deadlines or work.has_crews or work.has_choices) and remits.INSERTION.covers(work)):
        return
    for slowdown in _SLOWDOWNS:
        if not enough() and (schedule := rules.by_queues(_QUEUE_LEAD * scales.time, slowdown, enough, stop)):
            consider(schedule)


def by_prices(work: Work, scales: Scales, relaxation: Relaxation, consider: Consider, stop: Callable[[], bool]) -> None:
    """These follow the mean start times under priced capacity, which knows which jobs should be late."""
    chosen = Chooser(work, scales).schedule(lambda route: (-relaxation.shares[work.routes[route].tasks[0]],))
    urgency, rules = relaxation.starts.tolist(), Rules(work, chosen)
    for factor in _PRICED_LEADS:
        lead = factor * math.sqrt(scales.queue) * scales.time
        consider(dispatch(work, chosen, urgency, [urgency[first] - lead for first in rules.firsts]))
        if stop():
            return
