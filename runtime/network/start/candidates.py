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

_LEADS = (6, 15, 40, 2)
"""How many typical steps before it must a job may begin, in the start plans that are tried."""


def by_rules(rules: Rules, scales: Scales, stop: Callable[[], bool]) -> Iterator[Schedule]:
    work = rules.work
    for lead in (math.inf, _LEADS[0]):
        if not stop():
            yield rules.by_slack(lead * scales.time)
    for lead in _LEADS[:3] if work.has_deadlines or work.has_crews or work.has_choices else ():
        if not stop():
            yield rules.job_by_job(lead * scales.time)


def by_prices(work: Work, scales: Scales, relaxation: Relaxation, stop: Callable[[], bool]) -> Iterator[Schedule]:
    """These follow the mean start times under priced capacity, which knows which jobs should be late."""
    chosen = Chooser(work, scales).schedule(lambda route: (-relaxation.shares[work.routes[route].tasks[0]],))
    urgency, rules = relaxation.starts.tolist(), Rules(work, chosen)
    for lead in _LEADS:
        if not stop():
            yield dispatch(work, chosen, urgency, [urgency[first] - lead * scales.time for first in rules.firsts])
