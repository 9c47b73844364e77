"""Put a job back with one step at another of its places. Its other steps and its parts may follow it there."""

from __future__ import annotations

from mfsl.runtime.jit import part, uniform
from mfsl.runtime.network.annealing.kernels.assemblies import bring_parts
from mfsl.runtime.network.annealing.kernels.choices import another_option, redraw
from mfsl.runtime.network.annealing.kernels.draws import signed, skewed
from mfsl.runtime.network.annealing.kernels.placing import put_job, shares_no_shipment, take_job
from mfsl.runtime.network.annealing.kernels.state import NONE, State

_REACH = 10.0
"""In typical steps: how far it may move in time."""
_ALL_PARTS_CHANCE = 0.3
"""That even the parts which are bound for the right factory follow it in time."""


@part
def relocate(s: State, i: int, may_share: bool) -> bool:
    tally = s.tally[0]
    option = another_option(s, i)
    if option == s.steps[i].option or not (may_share or shares_no_shipment(s, i)):
        return False

    time = s.slots[i].key + tally.typical_time * skewed(tally, _REACH) * signed(tally) * uniform(tally)
    take_job(s, i)
    if not redraw(s, i, option, uniform(tally)):
        return False
    put_job(s, i, time, NONE, may_share)

    if not tally.has_links:
        return True
    all_parts = may_share and uniform(tally) < _ALL_PARTS_CHANCE
    return bring_parts(s, s.routes[s.tasks[i].route].first, all_parts, may_share)
