"""Chooses the loads that another one ships with."""

from __future__ import annotations

import numpy as np

from mfsl.runtime.jit import below, inline, part, uniform
from mfsl.runtime.network.annealing.kernels.shipping import cheapest, join, rebook
from mfsl.runtime.network.annealing.kernels.state import NONE, State, hoped_end, places_up_to, touch
from mfsl.runtime.network.annealing.kernels.timing import lateness_of, miss_of

_ON_THE_LINE, _IN_TIME = 3, 12
"""How many tasks to either side a load looks at for company: on its line, or in time if its factory has others."""
_FEW_DELIVERIES = 64
"""A delivery waits for free, so on a lane of up to so many loads it looks at every shipment."""
_NOISE = 2.0
"""The most, in a typical step's holding cost, by which chance sways the choice of company."""
_MATE_REACH = 40


@inline
def _has_neighbours(s: State, i: int) -> bool:
    return bool(s.steps[i].machine != NONE and s.machines[s.steps[i].machine].has_neighbours)


@inline
def _is_company(s: State, other: int, lane: int) -> bool:
    return bool(s.steps[other].lane == lane and s.slots[other].active)


@inline
def _is_delivery(s: State, i: int) -> bool:
    return bool(s.tasks[s.tasks[i].successor].lineless and s.tasks[i].assembly == NONE)


@part
def _joining_cost(s: State, i: int, other: int, needed: float, shove: float) -> tuple[float, float]:
    """A guess at what load `i` adds by joining the shipment of `other`, and when that would leave."""
    step, made = s.steps[i], hoped_end(s, i)
    volume, fare, holding, ready, latest, mate, held = step.volume, 0.0, 0.0, 0.0, np.inf, other, NONE
    while True:
        user = s.slots[s.tasks[mate].successor]
        if s.tasks[mate].job == s.tasks[i].job or not user.active:
            return np.inf, 0.0
        volume += s.steps[mate].volume
        fare, held = fare + s.slots[mate].fare, max(held, s.slots[mate].kind)
        holding += s.steps[mate].holding
        ready = max(ready, hoped_end(s, mate))
        latest = min(latest, user.key - step.travel)
        mate = s.slots[mate].mate
        if mate == other:
            break
    if s.slots[i].key > latest + step.travel or ready - s.steps[other].time > needed + step.travel:
        return np.inf, 0.0  # it might deadlock
    has_room = volume <= s.carriers[step.lane * s.tally[0].kinds + held].capacity
    cost = 0.0 if has_room else cheapest(s, step.lane, volume)[1] - fare
    if made > latest:
        cost += (made - latest) * (holding + shove)
    if needed == np.inf:
        cost += max(0.0, ready - made) * step.holding
    elif ready > needed:
        cost += (ready - needed) * (step.holding + shove)
    return cost, max(ready, made)


@inline
def _delay_cost(s: State, arrival: int, since: float, until: float, shove: float) -> float:
    """For a job that reaches its customer at the later of two times, and not at the first."""
    if until <= since:
        return 0.0
    task, missed = s.tasks[arrival], miss_of(s, arrival, until) - miss_of(s, arrival, since)
    cost = lateness_of(s, arrival, until) - lateness_of(s, arrival, since) + s.tally[0].miss_penalty * missed
    return float(cost + shove * (until - since) * (task.first_waiting < task.end_waiting))


@part
def _delivering_cost(s: State, i: int, other: int, shove: float) -> tuple[float, float]:
    """As `_joining_cost`, on the way to a customer, where waiting only matters if it makes a job late."""
    step, made = s.steps[i], hoped_end(s, i)
    volume, cost, ready, mate = step.volume, 0.0, 0.0, other
    while True:
        arrival = s.tasks[mate].successor
        if s.tasks[mate].job == s.tasks[i].job or not s.slots[arrival].active:
            return np.inf, 0.0
        cost += _delay_cost(s, arrival, s.slots[arrival].key, made + step.travel, shove) - s.slots[mate].fare
        volume, ready, mate = volume + s.steps[mate].volume, max(ready, hoped_end(s, mate)), s.slots[mate].mate
        if mate == other:
            break
    cost += _delay_cost(s, s.tasks[i].successor, made + step.travel, ready + step.travel, shove)
    return cost + cheapest(s, step.lane, volume)[1], max(ready, made)


@inline
def _delay_arrivals(s: State, i: int, time: float) -> None:
    """No job of the delivery that load `i` is in arrives before `time`."""
    mate = i
    while True:
        arrival, mate = s.tasks[mate].successor, s.slots[mate].mate
        if s.slots[arrival].active and s.slots[arrival].key < time:
            touch(s, arrival)
            s.slots[arrival].key, s.slots[arrival].moved = time, True
        if mate == i:
            break


@inline
def _list_shipments(s: State, i: int) -> int:
    """List a load of each shipment on the lane of `i` as its company. Returns how many."""
    lane, count = s.lanes[s.steps[i].lane], 0
    for entry in range(lane.first_load, lane.first_load + lane.loads):
        other = s.lists[count].company = s.loads[entry]
        count += _is_company(s, other, s.steps[i].lane) and s.slots[other].kind != NONE
    return count


@inline
def _list_nearby(s: State, i: int) -> int:
    """Likewise, one that it shipped with before the move, and those that are made at about the same time."""
    tally, lane, widely = s.tally[0], s.steps[i].lane, _has_neighbours(s, i)
    other = s.lists[0].company = s.old_slots[i].mate
    count, middle = int(other != i and _is_company(s, other, lane)), places_up_to(s, s.slots[i].key) if widely else 0
    for side in range(2):
        other = i
        for distance in range(_IN_TIME if widely else _ON_THE_LINE):
            if widely:
                place = middle + distance if side else middle - distance - 1
                other = s.order[place] if 0 <= place < tally.size else tally.nowhere
            else:
                other = s.slots[other].after if side else s.slots[other].before
            if other >= tally.tasks:
                break
            if _is_company(s, other, lane):
                s.lists[count].company, count = other, count + 1
    return count


@part
def board(s: State, i: int, needed: float, shove: float, may_share: bool) -> float:
    """Ship load `i`, alone or in the company that seems cheapest, and return when it leaves.

    `needed` is when it must leave to delay nothing, and `shove` the guessed rate for delaying others.
    """
    tally, step, depart = s.tally[0], s.steps[i], hoped_end(s, i)
    if step.lane == NONE:
        return depart
    delivers, count = _is_delivery(s, i), 0
    if may_share and not (s.tasks[i].ships_alone or s.tasks[i].stand_in):
        is_short = delivers and s.lanes[step.lane].loads <= _FEW_DELIVERIES
        count = _list_shipments(s, i) if is_short else _list_nearby(s, i)
    partner, least = NONE, cheapest(s, step.lane, step.volume)[1] if count else 0.0
    for k in range(count):
        other = s.lists[k].company
        cost, leaves = _delivering_cost(s, i, other, shove) if delivers else _joining_cost(s, i, other, needed, shove)
        cost += tally.typical_time * tally.typical_rate * uniform(tally) * _NOISE
        if cost < least:
            partner, least, depart = other, cost, leaves
    if partner == NONE:
        rebook(s, i)
    else:
        join(s, i, partner)
        if delivers:
            _delay_arrivals(s, i, depart + step.travel)
    return depart


@part
def lane_mate(s: State, i: int) -> int:
    """Another active load on the lane of `i`, most often one that is made near it in time; or NONE."""
    tally, lane = s.tally[0], s.steps[i].lane
    if lane == NONE or s.tasks[i].ships_alone:
        return NONE
    listed = s.lanes[lane].loads
    if (not listed or uniform(tally) * listed > 4) and not s.tasks[i].stand_in:
        ahead, skip, other, widely = uniform(tally) < 0.5, int(5.0 ** uniform(tally)), i, _has_neighbours(s, i)
        for distance in range(1, _MATE_REACH * (1 + 3 * widely) + 1):
            if widely:
                place = s.marks[i].place + (distance if ahead else -distance)
                other = s.order[place] if 0 <= place < tally.size else tally.nowhere
            else:
                other = s.slots[other].after if ahead else s.slots[other].before
            if other >= tally.tasks:
                break
            skip -= s.steps[other].lane == lane
            if not skip:
                return other
    if not listed:
        return NONE
    other = s.loads[s.lanes[lane].first_load + below(tally, listed)]
    return int(other) if _is_company(s, other, lane) and s.tasks[other].job != s.tasks[i].job else NONE
