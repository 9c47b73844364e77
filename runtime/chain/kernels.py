"""The compiled searches over chains: annealing, and the local search of the paper's heuristic."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from mfsl.runtime.jit import Rows, all_rows, below, copy_rows, inline, kernel, part, uniform

_SIFTED = 24
TALLY = np.dtype(
    [
        ("random", "u8"),
        ("jobs", "i8"),
        ("stages", "i8"),
        ("legs", "i8"),
        ("capacity", "f8"),
        ("group_cost", "f8"),
        ("makespan_weight", "f8"),
        ("flow_weight", "f8"),
        ("cost", "f8"),
        ("best", "f8"),
        ("reach", "f8"),  # how many places a move spans at the most
        ("has_tardiness", "?"),
        ("sifts_swaps", "?"),  # there are groups, and of all times only the makespan costs anything
        ("has_groups", "?"),  # some two jobs fit one batch
    ],
    align=True,
)
ENTRY = np.dtype([("job", "i4"), ("closes", "i4")])
"""One place in the order of jobs: the job, and whether its group ends with it."""


class State(NamedTuple):
    """Python fills it with arrays, kernels with Rows.

    A plan is `order`; a move edits `trial`. Row p of `done` has the factories' finishing times and the
    cost so far before place p, and row p of `loads` the group's work and its end, where a group starts
    at p. `travel[0]` is the whole way's travel time.
    """

    times: Rows
    volumes: Rows
    travel: Rows
    due: Rows
    tardiness: Rows
    order: Rows
    trial: Rows
    best: Rows
    done: Rows
    trial_done: Rows
    loads: Rows
    load: Rows
    tails: Rows
    tally: Rows


@inline
def _group_start(s: State, place: int) -> int:
    while place and not s.trial[place - 1].closes:
        place -= 1
    return place


@inline
def _group_end(s: State, place: int) -> int:
    """The place after the group's last."""
    while not s.trial[place].closes:
        place += 1
    return place + 1


@inline
def _fits(s: State, begin: int, end: int) -> bool:
    legs = s.tally[0].legs
    for leg in range(legs):
        volume = 0.0
        for place in range(begin, end):
            volume += s.volumes[s.trial[place].job * legs + leg]
        if volume > s.tally[0].capacity:
            return False
    return True


@inline
def _price(s: State, first: int, last: int, keep: bool) -> float:
    """The cost of `trial`, which differs from `order` from place `first` to `last`; infinite if a group is too big.

    Groups past `last` are as they were, so their work comes from `loads`. If `keep`, the tables are updated.
    """
    tally = s.tally[0]
    stages, width = tally.stages, tally.stages + 1
    begin = _group_start(s, first)
    done = s.trial_done
    copy_rows(done, 0, s.done, begin * width, width)
    cost = done[stages]
    while begin < tally.jobs:
        if begin > last and s.order[begin - 1].closes:
            end, work, at = int(s.loads[begin * width + stages]), s.loads, begin * width
        elif s.trial[begin].closes:
            end, work, at = begin + 1, s.times, s.trial[begin].job * stages
        else:
            end, work, at = _group_end(s, begin), s.load, 0
            if not _fits(s, begin, end):
                return np.inf
            copy_rows(work, 0, s.times, s.trial[begin].job * stages, stages)
            for place in range(begin + 1, end):
                job = s.trial[place].job * stages
                for f in range(stages):
                    work[f] += s.times[job + f]
        # Travel delays every group alike, so it is added once at the end.
        time = 0.0
        for f in range(stages):
            done[f] = time = max(time, done[f]) + work[at + f]
        time += s.travel[0]
        cost += tally.group_cost + tally.flow_weight * time * (end - begin)
        if tally.has_tardiness:
            for place in range(begin, end):
                cost += s.tardiness[s.trial[place].job] * max(0.0, time - s.due[s.trial[place].job])
        if keep:
            for f in range(stages):
                s.loads[begin * width + f] = work[at + f]
            s.loads[begin * width + stages], done[stages] = end, cost
            copy_rows(s.done, end * width, done, 0, width)
        begin = end
    return float(cost + tally.makespan_weight * (done[stages - 1] + s.travel[0]))


@part
def _settle(s: State, first: int, last: int, allowed: float) -> bool:
    """Keep the edit of `trial` from place `first` to `last` if it costs at most `allowed` more, or else undo it."""
    tally = s.tally[0]
    s.trial[tally.jobs - 1].closes = 1
    if _price(s, first, last, False) > tally.cost + allowed:
        copy_rows(s.trial, first, s.order, first, last + 1 - first)
        return False
    _accept(s, first, last)
    return True


@part
def _accept(s: State, first: int, last: int) -> None:
    tally = s.tally[0]
    tally.cost = _price(s, first, last, True)
    copy_rows(s.order, first, s.trial, first, last + 1 - first)
    if tally.sifts_swaps:
        _find_tails(s)
    if tally.cost < tally.best - 1e-9:
        tally.best = tally.cost
        copy_rows(s.best, 0, s.order, 0, tally.jobs)


@inline
def _swap(s: State, a: int, b: int) -> None:
    s.trial[a].job, s.trial[b].job = s.trial[b].job, s.trial[a].job


@inline
def _rotate(s: State, begin: int, middle: int, end: int) -> None:
    """Put the places from `middle` to `end` before those from `begin`."""
    copy_rows(s.trial, begin, s.order, middle, end - middle)
    copy_rows(s.trial, begin + end - middle, s.order, begin, middle - begin)


@inline
def _move_job(s: State, a: int, b: int, alone: bool) -> tuple[int, int]:
    """Take the job at `a` out of its group, and put it in the group at `b`, or alone beside that group."""
    if a < b:
        b = _group_end(s, b) - 1
        _rotate(s, a, a + 1, b + 1)
        if a:
            s.trial[a - 1].closes |= s.order[a].closes
        s.trial[b].closes = 1
        s.trial[b - 1].closes = alone
        return max(0, a - 1), b
    b = _group_start(s, b)
    _rotate(s, b, a, a + 1)
    s.trial[a].closes |= s.order[a].closes
    s.trial[b].closes = alone
    return b, a


@inline
def _move_group(s: State, a: int, b: int) -> tuple[int, int]:
    begin, end = _group_start(s, min(a, b)), _group_end(s, max(a, b))
    _rotate(s, begin, _group_end(s, a) if a < b else _group_start(s, a), end)
    return begin, end - 1


@inline
def _hopeless_swap(s: State, a: int, b: int, limit: float) -> bool:
    """Whether swapping the jobs at places `a` and `b`, a < b, changes nothing or ends later than `limit`.

    Nearly all swaps are, and `tails` tells so from the groups between the two alone.
    """
    stages, width = s.tally[0].stages, s.tally[0].stages + 1
    begin, other = _group_start(s, a), _group_start(s, b)
    if begin == other:
        return True
    done, out, into, sign = s.trial_done, s.order[a].job * stages, s.order[b].job * stages, 1.0
    for f in range(stages):
        done[f] = s.done[begin * width + f]
    while begin <= other:
        time = 0.0
        for f in range(stages):
            done[f] = time = (
                max(time, done[f]) + s.loads[begin * width + f] + sign * (s.times[into + f] - s.times[out + f])
            )
        begin = int(s.loads[begin * width + stages])
        sign = -1.0 if begin == other else 0.0
    time = 0.0
    for f in range(stages):
        time = max(time, done[f] + s.tails[begin * width + f])
    return time > limit


@inline
def _find_tails(s: State) -> None:
    """Row p of `tails`: from each factory's start on the group at place p to the end."""
    stages, width, end = s.tally[0].stages, s.tally[0].stages + 1, s.tally[0].jobs
    while end:
        begin, time = _group_start(s, end - 1), 0.0
        for f in range(stages - 1, -1, -1):
            s.tails[begin * width + f] = time = max(time, s.tails[end * width + f]) + s.loads[begin * width + f]
        end = begin


@inline
def _two_places(s: State) -> tuple[int, int]:
    """Two different places within reach of each other, more often near ones."""
    tally = s.tally[0]
    a, span = below(tally, tally.jobs), 2 * uniform(tally) - 1
    distance = 1 + int(tally.reach * span * span)
    b = a + distance if span > 0 else a - distance
    if not 0 <= b < tally.jobs:
        b = below(tally, tally.jobs - 1)
        b += b >= a
    return a, b


@kernel
def take_in(arrays: State) -> None:
    """Price the plan in `trial`, and make it the current one."""
    s = all_rows(arrays)
    _accept(s, 0, s.tally[0].jobs - 1)


@kernel
def anneal(arrays: State, count: int, temperature: float) -> None:
    """Try `count` moves of jobs, groups and the borders between groups, by the Metropolis rule."""
    s = all_rows(arrays)
    tally = s.tally[0]
    for _ in range(count if tally.jobs > 1 else 0):
        allowed = -temperature * math.log(1.0 - uniform(tally))
        a, b = _two_places(s)
        first, last, choice = min(a, b), max(a, b), uniform(tally)
        if not tally.has_groups:
            if choice < 0.3:
                _swap(s, a, b)
            else:
                first, last = _move_job(s, a, b, True)
        elif choice < 0.08:  # split a group, or merge two
            first = last = a
            s.trial[a].closes ^= 1
        elif choice < 0.13:  # pass a job on through several groups, each to the next
            for place in range(first, last):
                s.trial[place].closes = s.order[place + 1 if a < b else max(0, place - 1)].closes
        elif choice < 0.6:
            if tally.sifts_swaps:
                limit = s.tails[0] + allowed / tally.makespan_weight
                for _ in range(_SIFTED):
                    if not _hopeless_swap(s, first, last, limit):
                        break
                    a, b = _two_places(s)
                    first, last = min(a, b), max(a, b)
                else:
                    continue
            _swap(s, first, last)
        elif choice < 0.9:
            first, last = _move_job(s, a, b, choice > 0.83)
        else:
            first, last = _move_group(s, a, b)
        _settle(s, first, last, allowed)


@kernel
def swap_and_invert(arrays: State, count: int) -> None:
    """The heuristic's local search: a random swap and a random inversion in turn, each kept only if it is better."""
    s = all_rows(arrays)
    tally = s.tally[0]
    for turn in range(2 * count):
        a, b = below(tally, tally.jobs), below(tally, tally.jobs)
        first, last = min(a, b), max(a, b)
        for offset in range((last + 1 - first) // 2 if turn % 2 else 1):
            _swap(s, first + offset, last - offset)
        _settle(s, first, last, -1e-9)


@kernel
def separate(arrays: State, place: int) -> bool:
    """The heuristic's batching step: the job at `place` stands alone or joins the group before, if that is better."""
    s = all_rows(arrays)
    first, before = max(0, place - 1), s.tally[0].cost
    for joins in range(2 if place else 1):
        s.trial[first].closes = 1 - joins
        s.trial[place].closes = 1
        _settle(s, first, place, -1e-9)
    return bool(s.tally[0].cost < before)
