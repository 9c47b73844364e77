"""The moves of single steps and runs of steps. Each edits the plan, or returns False if it does not apply."""

from __future__ import annotations

import numpy as np

from mfsl.runtime.jit import below, inline, part, uniform
from mfsl.runtime.network.annealing.kernels.boarding import board
from mfsl.runtime.network.annealing.kernels.changeovers import changeover
from mfsl.runtime.network.annealing.kernels.choices import equip_around, leg_to, site_of
from mfsl.runtime.network.annealing.kernels.placing import fit, repair, shift
from mfsl.runtime.network.annealing.kernels.shipping import leave
from mfsl.runtime.network.annealing.kernels.state import (
    HAIR,
    NONE,
    NUDGE,
    State,
    hoped_end,
    link,
    locate,
    neighbour,
    touch,
    unlink,
)

_LONGEST_RUN, _FURTHEST_CUT = 20, 50.0
_WHIM = 1.5
"""The most, in typical changeovers, by which chance sways where a run is cut."""


@inline
def draw_patience(s: State) -> float:
    """How much waiting a move accepts to avoid a gap that is one unit of time too short."""
    return float(0.3 * 150.0 ** uniform(s.tally[0]))


@part
def shift_step(s: State, i: int) -> bool:
    """Move one step past a few others on its line."""
    other = neighbour(s, i, 4)
    return other != i and pass_over(s, i, other)


@part
def pass_over(s: State, i: int, other: int) -> bool:
    """Put task `i` on the far side of `other`, dragging along what must follow."""
    if other == s.slots[i].before:
        i, other = other, i
    later, key = s.slots[other].key > s.slots[i].key or other == s.slots[i].after, s.slots[other].key
    unlink(s, i)
    if later:  # both get keys just under the old one, which often spares the repair
        nudge, before = NUDGE * s.tally[0].typical_time, s.slots[other].before
        unlink(s, other)
        link(s, other, before, key - 3 * nudge)
        link(s, i, other, key - nudge)
    else:
        link(s, i, s.slots[other].before, key)
    for task in (i, other):
        s.slots[task].floor = s.steps[task].earliest
    return repair(s, i, later)


@inline
def _same_family(s: State, i: int, other: int) -> bool:
    return bool(other < s.tally[0].tasks and s.steps[other].family == s.steps[i].family)


@inline
def _changing(s: State, machine: int, before: int, after: int) -> float:
    """What the changeover between two tasks is worth, as a time. A line's own row can be either."""
    if after >= s.tally[0].tasks:
        return 0.0
    one, other = s.steps[before], s.steps[after]
    time, cost = changeover(s, machine, one.family, one.row, other.family, other.row)
    return time + cost / s.tally[0].typical_rate


@part
def _best_cut(s: State, first: int, gains: int, leads_to: int, reach: int) -> tuple[int, int]:
    """The last task and the length of a run from `first`, up to `reach` long, that is cheap to cut off there.

    What follows the run would come after `gains`. The run itself would go before `leads_to`, if that is a task.
    """
    tally, machine = s.tally[0], s.steps[first].machine
    whim = tally.typical_setup * _WHIM * uniform(tally)
    best, length, least, i = first, 1, np.inf, first
    for count in range(1, reach + 1):
        after = s.slots[i].after
        change = _changing(s, machine, gains, after) + _changing(s, machine, i, leads_to) + whim * uniform(tally)
        change -= _changing(s, machine, i, after)
        if change < least:
            best, length, least = i, count, change
        if after >= tally.tasks:
            break
        i = after
    return best, length


@part
def move_run(s: State, i: int) -> bool:
    """Two runs of steps, one after the other on a line, trade places. They are cut where changeovers favour it."""
    tally = s.tally[0]
    if not s.steps[i].changes_over:
        return False
    while _same_family(s, i, s.slots[i].before) and uniform(tally) < 0.9:
        i = s.slots[i].before
    last, length = _best_cut(s, i, s.slots[i].before, tally.nowhere, int(_FURTHEST_CUT ** uniform(tally)))
    second = s.slots[last].after
    if second >= tally.tasks:
        return False
    other, other_length = _best_cut(s, second, last, i, int(_FURTHEST_CUT ** uniform(tally)))
    later, count = length <= other_length, min(length, other_length)
    if count > _LONGEST_RUN:
        return False
    before, key, i = (other, s.slots[other].key, i) if later else (s.slots[i].before, s.slots[i].key, second)
    for k in range(count):
        s.lists[k].chosen, following = i, s.slots[i].after
        unlink(s, i)
        link(s, i, before, key if later else key - (count - k) * NUDGE * tally.typical_time)
        s.slots[i].floor, before, i = s.steps[i].earliest, i, following
    k = 0
    while k < count and repair(s, s.lists[k if later else count - 1 - k].chosen, later):
        k += 1
    return k == count


@part
def jump_queue(s: State, i: int) -> bool:
    """Give a step its turn for crews and tools before or after that of one nearby in time."""
    tally = s.tally[0]
    distance = int(12.0 ** uniform(tally))
    later = uniform(tally) < 0.5
    place = s.marks[i].place + (distance if later else -distance)
    if not 0 <= place < tally.size:
        return False
    nudge = NUDGE * tally.typical_time
    shift(s, i, s.keys[place] + (nudge if later else -nudge))
    return repair(s, i, later)


@part
def change_line(s: State, i: int) -> bool:
    """Move a step to another line of its machine, or trade lines with the step that is there."""
    tally, machine, line = s.tally[0], s.machines[s.steps[i].machine], s.slots[i].line
    if machine.lines == 1:
        return False
    target = machine.first_line + (line - machine.first_line + 1 + below(tally, machine.lines - 1)) % machine.lines
    key = s.slots[i].key
    for _ in range(1 + below(tally, 3) * below(tally, 3)):
        after = s.slots[i].after
        other = locate(s, target, key + s.steps[i].time / 2)
        unlink(s, i)
        if other != target and uniform(tally) < 0.6:
            unlink(s, other)
            link(s, other, locate(s, line, s.slots[other].key), s.slots[other].key)
        link(s, i, locate(s, target, key), key)
        if after >= tally.tasks or s.slots[after].line != line:
            break
        i, key = after, s.slots[after].key
    return True


@inline
def another_option(s: State, i: int) -> int:
    """One of the task's other options, or its own if it has none."""
    first, count = s.tasks[i].first_option, s.tasks[i].end_option - s.tasks[i].first_option
    return int(first + (s.steps[i].option - first + 1 + below(s.tally[0], count - 1)) % count)


@part
def _switch(s: State, i: int, index: int, time: float, may_share: bool) -> bool:
    """Run step `i` at another of its options, from about `time`. Unless it `may_share`, no shipment changes."""
    task, step, option = s.tasks[i], s.steps[i], s.options[index]
    elsewhere = option.site != site_of(s, i)
    reships = elsewhere or option.volume != step.volume
    if reships:
        has_no_way = not task.last and leg_to(s, index, site_of(s, task.successor)) == NONE
        has_no_way |= not task.first and leg_to(s, s.steps[task.previous].option, option.site) == NONE
        if has_no_way or (elsewhere and task.first_awaited < task.end_awaited):
            return False
        if not may_share and (
            s.slots[i].mate != i or (not task.first and s.slots[task.previous].mate != task.previous)
        ):
            return False
        leave(s, i)
        if not task.first:
            leave(s, task.previous)
    unlink(s, i)
    step.option = index
    equip_around(s, i, i)
    patience = draw_patience(s)
    fit(s, i, time, True, patience, False)
    if reships:
        shove = s.tally[0].typical_rate * patience
        if not task.first:
            board(s, task.previous, s.slots[i].key - step.approach, shove, may_share)
        board(s, i, np.inf if task.last else s.slots[task.successor].key - step.travel, shove, may_share)
    return repair(s, i, True) and repair(s, i, False)


@inline
def _input_arrives(s: State, i: int) -> float:
    feeder = s.slots[i].feeder
    return float(hoped_end(s, feeder) + s.steps[i].approach)


@part
def change_machine(s: State, i: int, may_share: bool) -> bool:
    """Run a step at another of its places. Sometimes the step that is there takes its place in turn."""
    tally, index, key, machine = s.tally[0], another_option(s, i), s.slots[i].key, s.steps[i].machine
    if index == s.steps[i].option:
        return False
    target = s.machines[s.options[index].machine]
    other = locate(s, target.first_line + below(tally, target.lines), key + s.steps[i].time * uniform(tally))
    soonest = key - tally.typical_time if s.tasks[i].first else _input_arrives(s, i)
    if not _switch(
        s, i, index, key if uniform(tally) < 0.4 else soonest + (key - soonest) * uniform(tally) ** 2, may_share
    ):
        return False
    if other < tally.tasks and uniform(tally) < 0.4:
        index = another_option(s, other)
        for option in range(s.tasks[other].first_option, s.tasks[other].end_option):
            index = option if s.options[option].machine == machine else index
        return index == s.steps[other].option or _switch(s, other, index, s.slots[other].key, may_share)
    return True


@part
def toggle_wait(s: State, i: int) -> bool:
    """Change whether a step waits until its output is needed, where its input is the dearer to hold."""
    slot, step = s.slots[i], s.steps[i]
    gains_nothing = not step.intricate and (slot.key + step.time <= s.times[i].end + HAIR or step.weight <= 0)
    if s.tasks[i].last or (gains_nothing and not slot.stays):
        return False
    touch(s, i)
    slot.stays = not slot.stays
    return True


@part
def hold_back(s: State, i: int) -> bool:
    """Change how long a step, most often a job's first, is kept from starting."""
    tally = s.tally[0]
    if uniform(tally) < 0.7:
        i = s.routes[s.tasks[i].route].first
    if s.tasks[i].lineless:
        return False
    touch(s, i)
    slot, earliest = s.slots[i], s.steps[i].earliest
    if slot.floor > earliest and uniform(tally) < 0.5:
        slot.floor = earliest
    else:
        distance = tally.typical_time * 0.1 * 20.0 ** uniform(tally)
        later = slot.floor == earliest or uniform(tally) < 0.5
        slot.floor = max(earliest, slot.key + (distance if later else -distance))
    return True


@part
def swap_steps(s: State, i: int) -> bool:
    """The papers' first scheduling move: two steps of one line trade places."""
    other = neighbour(s, i, 12)
    if s.tasks[other].job == s.tasks[i].job:
        return False
    if s.slots[other].key < s.slots[i].key:
        i, other = other, i
    sooner, later = s.slots[i].key, s.slots[other].key
    shift(s, i, later)
    shift(s, other, sooner)
    return repair(s, i, True) and repair(s, other, False)
