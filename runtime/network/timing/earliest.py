"""The earliest times that a schedule's places, orders and shipments allow."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from mfsl.compiler.network.lags import Lags, Tie, start_to_end_at, ties
from mfsl.compiler.network.schedule import Schedule
from mfsl.compiler.network.work import Work
from mfsl.runtime.network.timing.floor import Floor

_PASSES = 3
"""Loads that take no time can wait for each other in a circle, which a second pass settles and a third confirms."""
_MOST_ROUNDS = 60
_FEWEST_ROUNDS = 3
_TASKS_IN_ALL_ROUNDS = 30_000
"""Steps are put off for their maximum waits in rounds, of which a large plan gets fewer. They might never end."""
_NOISE = 1e-9
_NOISE_SHARE = 1e-14
"""A wait that is too long by less is kept."""


def earliest(work: Work, schedule: Schedule, not_before: Sequence[float] | None = None) -> Schedule | None:
    """`schedule` with every task as early as it can be, but `not_before` these times. None if its shipments deadlock.

    Its own times only give the order. A task is put off where its output would else wait for too long. If that does
    not soon keep every maximum wait, none is put off.
    """
    order = schedule.in_sequence(work)
    lags = Lags(work, schedule)
    plain = _by_least_lags(lags, order, not_before)
    if plain is None or not work.has_max_waits:
        return plain

    timed: Schedule | None = plain
    backwards = ties(work, schedule)[::-1]
    for _ in range(min(_MOST_ROUNDS, max(_FEWEST_ROUNDS, _TASKS_IN_ALL_ROUNDS // max(1, len(order))))):
        if timed is None:
            break
        starts = _put_off(work, timed, backwards)
        if starts == timed.start:
            return timed
        timed = _by_least_lags(lags, order, starts)
    return plain


def earliest_with_any_waits(work: Work, schedule: Schedule, not_before: Sequence[float]) -> Schedule | None:
    """Likewise, with no heed to maximum waits."""
    return _by_least_lags(Lags(work, schedule), schedule.in_sequence(work), not_before)


def _put_off(work: Work, schedule: Schedule, backwards: list[Tie]) -> list[float]:
    """The starts that would keep these greatest lags, if no task were in another's way."""
    starts = list(schedule.start)
    for source, target, most in backwards:
        needed = starts[target] - most
        if needed - schedule.end(work, source) > _NOISE + _NOISE_SHARE * needed:
            starts[source] = start_to_end_at(work, schedule, source, needed)
    return starts


def _by_least_lags(lags: Lags, order: list[int], not_before: Sequence[float] | None) -> Schedule | None:
    work = lags.work
    schedule = lags.schedule
    timed = replace(schedule, start=list(schedule.start), turn=list(schedule.turn))
    ends = [-math.inf] * len(work.tasks)

    for _ in range(_PASSES):
        floor = Floor(work)
        former_ends = list(ends)
        is_timed = [False] * len(ends)
        is_circular = False
        for turn, i in enumerate(order):
            option = work.options[schedule.option[i]]
            ready = option.earliest
            if not_before is not None and not work.tasks[i].stand_in:
                ready = max(ready, not_before[i])
            for source, _, least in lags.into(i):
                ready = max(ready, ends[source] + least)
                is_circular |= not is_timed[source]

            timed.start[i], ends[i] = floor.take(option, schedule.line[i], ready, schedule.team_at(work, i))
            timed.turn[i] = turn
            is_timed[i] = True
        if not is_circular or ends == former_ends:
            return timed
    return None
