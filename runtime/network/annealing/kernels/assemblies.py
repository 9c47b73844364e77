"""Has the parts of a job follow it."""

from __future__ import annotations

from mfsl.runtime.jit import inline, part, uniform
from mfsl.runtime.network.annealing.kernels.choices import is_part_of, option_at, redraw, site_of
from mfsl.runtime.network.annealing.kernels.placing import put_job, shares_no_shipment, take_job
from mfsl.runtime.network.annealing.kernels.state import NONE, NUDGE, State

_MOST_PARTS = 16
"""So many follow in time. More would make the move too large to be kept."""
_ALL_PARTS_CHANCE = 0.6
"""That they do so, when their assembly has moved in time."""


@part
def bring_parts(s: State, first: int, all_of_them: bool, may_share: bool) -> bool:
    """Put the parts of a job, and theirs in turn, just before it: those bound for another factory, or `all_of_them`."""
    tally = s.tally[0]
    s.lists[0].chosen = first
    waiting = 1
    brought = 0
    while waiting:
        waiting -= 1
        first = s.lists[waiting].chosen
        # With no walk, since placing a part makes its own.
        for link in range(s.tasks[first].first_awaited, s.tasks[first].end_awaited):
            arrival = s.links[link].task
            if not is_part_of(s, arrival, first):
                continue
            if site_of(s, arrival) == site_of(s, first) and not (all_of_them and brought < _MOST_PARTS):
                continue

            option = option_at(s, arrival, site_of(s, first))
            if option == NONE or not (may_share or shares_no_shipment(s, arrival)):
                return False
            take_job(s, arrival)
            if option != s.steps[arrival].option and not redraw(s, arrival, option, uniform(tally)):
                return False
            put_job(s, arrival, s.slots[first].key - NUDGE * tally.typical_time, NONE, may_share)

            s.lists[waiting].chosen = s.routes[s.tasks[arrival].route].first
            waiting += 1
            brought += 1
    return True


@inline
def parts_follow(s: State, first: int) -> bool:
    """After a job has moved in time."""
    return not s.tally[0].has_links or bring_parts(s, first, uniform(s.tally[0]) < _ALL_PARTS_CHANCE, True)
