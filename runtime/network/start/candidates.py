"""The further start plans that compete, until it is time to `stop`."""

from __future__ import annotations

import math
from collections.abc import Callable

from mfsl.compiler.network.schedule import Schedule
from mfsl.compiler.network.work import Work
from mfsl.runtime.network import remits
from mfsl.runtime.network.bounds.lagrangian import Relaxation
from mfsl.runtime.network.parameters import STARTS
from mfsl.runtime.network.scales import Scales
from mfsl.runtime.network.start.choices import Chooser
from mfsl.runtime.network.start.dispatch import dispatch
from mfsl.runtime.network.start.rules import Rules

Consider = Callable[[Schedule], None]
Stop = Callable[[], bool]


def by_rules(rules: Rules, scales: Scales, consider: Consider, stop: Stop) -> None:
    if not stop():
        consider(rules.by_slack(STARTS.leads[0] * scales.time))
    for lead in STARTS.leads:
        if rules.work.prices_completions and not stop():
            consider(rules.by_worth(lead * scales.time))
    if not stop():
        consider(rules.by_slack())


def by_queues(rules: Rules, scales: Scales, consider: Consider, enough: Stop, stop: Stop) -> None:
    """These put the jobs in one by one, which is slow, and only pays where a dispatch rule overlooks something."""
    work = rules.work
    pays = work.has_limits or work.has_crews or work.has_choices
    if not (pays and remits.INSERTION.covers(work)):
        return
    for slowdown in STARTS.slowdowns:
        if enough():
            return
        if schedule := rules.by_queues(STARTS.queue_lead * scales.time, slowdown, enough, stop):
            consider(schedule)


def by_prices(work: Work, scales: Scales, relaxation: Relaxation, consider: Consider, stop: Stop) -> None:
    """These follow the mean start times under priced capacity, which knows which jobs should be late."""
    chosen = Chooser(work, scales).schedule(lambda route: (-relaxation.shares[work.routes[route].tasks[0]],))
    starts = relaxation.starts.tolist()
    firsts = chosen.firsts(work)
    for factor in STARTS.priced_leads:
        lead = factor * math.sqrt(scales.queue) * scales.time
        consider(dispatch(work, chosen, urgency=starts, releases=[starts[first] - lead for first in firsts]))
        if stop():
            return
