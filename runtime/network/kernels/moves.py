"""The moves of the integrated search. Each edits the plan, or returns False if it does not apply."""

from __future__ import annotations

import numpy as np

from mfsl.runtime.jit import below, inline, part, uniform
from mfsl.runtime.network.kernels.placing import place, place_prefix, postpone, remove, repair, shift
from mfsl.runtime.network.kernels.shipping import book, can_join, cheapest, join, leave, rebook
from mfsl.runtime.network.kernels.state import NONE, NUDGE, Search, link, locate, touch, unlink


@inline
def _neighbour(s: Search, i: int, reach: int) -> int:
    """A task up to `reach` places from `i` on its line, more often a near one. It is `i` if there is none."""
    tally = s.tally[0]
    ahead = uniform(tally) < 0.5
    for _ in range(int((reach + 1.0) ** uniform(tally))):
        other = s.slots[i].after if ahead else s.slots[i].before
        if other >= tally.tasks:
            break
        i = other
    return i


@inline
def _lane_mate(s: Search, i: int) -> int:
    """Another active load on the lane of `i`, or NONE."""
    tally, lane = s.tally[0], s.steps[i].lane
    if lane == NONE or s.steps[i].last:
        return NONE
    if uniform(tally) * s.lanes[lane].loads > 4 and not s.steps[i].pinned:
        ahead, skip, other = uniform(tally) < 0.5, int(5.0 ** uniform(tally)), i
        for _ in range(40):
            other = s.slots[other].after if ahead else s.slots[other].before
            if other >= tally.tasks:
                break
            if s.steps[other].lane == lane:
                skip -= 1
                if not skip:
                    return other
    other = s.loads[s.lanes[lane].first_load + below(tally, s.lanes[lane].loads)]
    return int(other) if s.slots[other].active and s.steps[other].job != s.steps[i].job else NONE


@inline
def _patience(s: Search) -> float:
    return float(0.3 * 150.0 ** uniform(s.tally[0]))


@inline
def _anchor(s: Search, first: int) -> None:
    """Often keep a job from sliding back in time from where it was put."""
    if uniform(s.tally[0]) < s.tally[0].anchoring:
        s.slots[first].floor = max(s.slots[first].key, s.steps[first].earliest)


@part
def _put_job(s: Search, pivot: int, time: float, before: int) -> None:
    option = s.options[s.steps[pivot].option]
    place(s, option.first, option.last, pivot, time, before, _patience(s), 1.0)
    _anchor(s, option.first)


@part
def _take_job(s: Search, i: int) -> None:
    option = s.options[s.steps[i].option]
    remove(s, option.first, option.last)


@part
def _put_beside(s: Search, i: int, other: int, behind: bool) -> None:
    """Put back the job of `i`, with `i` next to `other`."""
    key = s.slots[other].key
    if behind:
        _put_job(s, i, key + s.steps[other].time, other)
    else:
        _put_job(s, i, key - s.steps[i].time, s.slots[other].before)


@part
def shift_step(s: Search, i: int) -> bool:
    """Move one step past a few others on its line."""
    other = _neighbour(s, i, 4)
    if other == i:
        return False
    return pass_over(s, i, other)


@part
def pass_over(s: Search, i: int, other: int) -> bool:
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


@part
def change_line(s: Search, i: int) -> bool:
    """Move a step to another line of its factory, or trade lines with the step that is there."""
    tally, factory, line = s.tally[0], s.factories[s.steps[i].factory], s.slots[i].line
    if factory.lines == 1:
        return False
    target = factory.first_line + (line - factory.first_line + 1 + below(tally, factory.lines - 1)) % factory.lines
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


@part
def move_job(s: Search, i: int) -> bool:
    """Put a whole job elsewhere in time."""
    tally = s.tally[0]
    other = _neighbour(s, i, 40)
    if s.steps[other].job == s.steps[i].job or uniform(tally) < 0.7:
        reach = tally.typical_time * 30.0 ** uniform(tally)
        time = s.slots[i].key + reach * (2 * uniform(tally) - 1)
        _take_job(s, i)
        _put_job(s, i, time, NONE)
    else:
        _take_job(s, i)
        _put_beside(s, i, other, uniform(tally) < 0.5)
    return True


@part
def reroute_job(s: Search, i: int, keenness: float) -> bool:
    """Send a job by another of its routes, at about the same time."""
    tally, index = s.tally[0], s.steps[i].option
    old = s.options[index]
    if old.siblings == 1:
        return False
    new = s.options[old.first_sibling + (index - old.first_sibling + 1 + below(tally, old.siblings - 1)) % old.siblings]
    begins = s.slots[old.first].key + tally.typical_time * 8.0 ** uniform(tally) * (uniform(tally) - 0.6)
    remove(s, old.first, old.last)
    place(s, new.first, new.last, new.first, begins, NONE, _patience(s), keenness)
    _anchor(s, new.first)
    return True


@part
def move_to_mate(s: Search, i: int) -> bool:
    """Put a job next to one that it could share a shipment with."""
    other = _lane_mate(s, i)
    if other == NONE or s.steps[other].job == s.steps[i].job or s.steps[other].pinned:
        return False
    _take_job(s, i)
    _put_beside(s, i, other, uniform(s.tally[0]) < 0.5)
    return True


@part
def swap_jobs(s: Search, i: int) -> bool:
    """Two jobs trade places on one line, and their other steps follow."""
    other = _neighbour(s, i, 40)
    if s.steps[other].job == s.steps[i].job:
        return False
    mine, theirs, line = s.slots[i].key, s.slots[other].key, s.slots[i].line
    _take_job(s, i)
    _take_job(s, other)
    _put_job(s, i, theirs, locate(s, line, theirs))
    _put_job(s, other, mine, locate(s, line, mine))
    return True


@part
def move_shipment(s: Search, i: int) -> bool:
    """Move all the jobs of a shipment together."""
    tally = s.tally[0]
    if s.slots[i].mate == i:
        return False
    other, count, mate = _neighbour(s, i, 30), 0, i
    while True:
        if s.steps[mate].pinned or count == 6:
            return False
        k = below(tally, count + 1) if uniform(tally) < 0.3 else count  # sometimes in a new order
        while k > 0 and s.slots[s.lists[k - 1].dragged].key > s.slots[mate].key:
            k -= 1
        for later in range(count, k, -1):
            s.lists[later].dragged = s.lists[later - 1].dragged
        s.lists[k].dragged = mate
        count, mate = count + 1, s.slots[mate].mate
        if mate == i:
            break
    time, line = s.slots[other].key + s.steps[other].time * below(tally, 2), s.slots[other].line
    for k in range(count):
        _take_job(s, s.lists[k].dragged)
    _put_job(s, s.lists[0].dragged, time, locate(s, line, time - 1e-6 * tally.typical_time))
    for k in range(1, count):
        _put_beside(s, s.lists[k].dragged, s.lists[k - 1].dragged, True)
    return True


@part
def refit_part(s: Search, i: int) -> bool:
    """Place the rest of a job again from one step on, or its beginning up to that step."""
    option = s.options[s.steps[i].option]
    if uniform(s.tally[0]) < 0.5:
        if s.steps[i].first:
            return False
        remove(s, i, option.last)
        ready = 0.0
        mate = i - 1
        while True:
            ready = max(ready, s.slots[mate].key + s.steps[mate].time + s.steps[mate].travel)
            mate = s.slots[mate].mate
            if mate == i - 1:
                break
        place(s, i, option.last, i, ready, NONE, _patience(s), 1.0)
    else:
        if s.steps[i].last:
            return False
        remove(s, option.first, i)
        place_prefix(s, option.first, i, _patience(s), 1.0)
        _anchor(s, option.first)
    return True


@part
def regroup(s: Search, i: int, may_reorder: bool) -> bool:
    """Ship a load alone or with another; or merge two shipments; or trade loads between them."""
    tally = s.tally[0]
    choice = uniform(tally)
    if choice < 0.2 and s.slots[i].mate != i:
        leave(s, i)
        rebook(s, i)
        return True
    other = _lane_mate(s, i)
    if other == NONE:
        return False
    left = s.slots[i].mate
    if choice < 0.75:
        leave(s, i)
    theirs = s.slots[other].mate
    trade = choice > 0.6 and choice < 0.75 and left != i and theirs != other
    if trade:
        leave(s, other)
        if not can_join(s, other, left):
            return False
        join(s, other, left)
    partner = theirs if trade else other
    if not can_join(s, i, partner):
        return False
    join(s, i, partner)
    if not may_reorder or uniform(tally) < 0.3:
        return postpone(s, i) and (not trade or postpone(s, other))
    forward = uniform(tally) < 0.5
    return repair(s, i + (not forward), forward) and repair(s, other + (not forward), forward)


@part
def trade_batches(s: Search, i: int) -> bool:
    """Offer the batch of one shipment to another first, which matters where they are counted."""
    tally, lane, held = s.tally[0], s.steps[i].lane, s.slots[i].kind
    other = s.loads[below(tally, tally.loads)]
    if held == NONE:
        return False
    volume, mate = s.steps[i].volume, s.slots[i].mate
    while mate != i:
        volume += s.steps[mate].volume
        mate = s.slots[mate].mate
    touch(s, i)
    book(s, i, NONE)
    if s.slots[other].active and s.slots[other].kind != NONE:
        rebook(s, other)
    book(s, i, cheapest(s, lane, volume)[0])
    return True


@part
def toggle_wait(s: Search, i: int) -> bool:
    """Change whether a step waits until its output is needed, where its input is the dearer to hold."""
    slot = s.slots[i]
    if s.steps[i].last or (not slot.stays and (slot.key <= slot.early + 1e-9 or s.steps[i].weight <= 0)):
        return False
    touch(s, i)
    slot.stays = not slot.stays
    return True


@part
def hold_back(s: Search, i: int) -> bool:
    """Change how long a step, most often a job's first, is kept from starting."""
    tally, slot = s.tally[0], s.slots[i]
    if uniform(tally) < 0.7:
        i = s.options[s.steps[i].option].first
        slot = s.slots[i]
    if s.steps[i].pinned:
        return False
    touch(s, i)
    earliest = s.steps[i].earliest
    if slot.floor > earliest and uniform(tally) < 0.5:
        slot.floor = earliest
    else:
        distance = tally.typical_time * 0.1 * 20.0 ** uniform(tally)
        later = slot.floor == earliest or uniform(tally) < 0.5
        slot.floor = max(earliest, slot.key + (distance if later else -distance))
    return True


@inline
def follows_at_once(s: Search, i: int) -> bool:
    before = s.slots[i].before
    return bool(before < s.tally[0].tasks and s.slots[before].early + s.steps[before].time >= s.slots[i].early - 1e-9)


@inline
def _late_job(s: Search, i: int) -> int:
    """The last task of a job whose completion costs something: that of task `i`, or the next such."""
    tally = s.tally[0]
    makespan = s.places[tally.size].makespan if tally.makespan_weight else np.inf
    option = s.steps[i].option
    for _ in range(min(tally.options, 200)):
        last = s.options[option].last
        step, end = s.steps[last], s.slots[last].early + s.steps[last].time
        if s.slots[last].active and (
            step.tardiness * (end - step.due) > 0 or step.flow or end + step.travel >= makespan
        ):
            return int(last)
        option = option + 1 if option + 1 < tally.options else 0
    return NONE


@part
def critical_move(s: Search, i: int) -> bool:
    """Reorder steps on the chain of delays that ends in a late job."""
    tally = s.tally[0]
    i = _late_job(s, i)
    if i == NONE:
        return False
    seen, block_end, place = 0, i, tally.size
    while NONE < s.marks[i].place < place:  # steps that take no time can wait for each other in a circle
        place = s.marks[i].place
        slot, feeder = s.slots[i], s.slots[i].feeder
        fed = (
            not s.steps[i].first
            and s.slots[feeder].early + s.steps[feeder].time + s.steps[i - 1].travel >= slot.early - 1e-9
        )
        if follows_at_once(s, i) and not (fed and uniform(tally) < 0.5):
            if s.steps[slot.before].job != s.steps[i].job:
                s.lists[seen].dragged, s.lists[seen].gap = i, block_end
                seen += 1
            i = slot.before
        elif fed:
            i = block_end = feeder
        else:
            break
    if not seen:
        return False
    chosen = s.lists[below(tally, seen)]
    back, front, choice = chosen.dragged, s.slots[chosen.dragged].before, uniform(tally)
    if choice < 0.3:
        return pass_over(s, front, chosen.gap)  # to the end of its block
    while choice < 0.6 and follows_at_once(s, front):
        front = s.slots[front].before  # to the front of its block
    return pass_over(s, back, front)


@part
def swap_steps(s: Search, i: int) -> bool:
    """The papers' first scheduling move: two steps of one factory trade places."""
    other = _neighbour(s, i, 12)
    if s.steps[other].job == s.steps[i].job:
        return False
    if s.slots[other].key < s.slots[i].key:
        i, other = other, i
    sooner, later = s.slots[i].key, s.slots[other].key
    shift(s, i, later)
    shift(s, other, sooner)
    return repair(s, i, True) and repair(s, other, False)


@part
def swap_across_factories(s: Search, i: int) -> bool:
    """The papers' third scheduling move: two jobs trade places in every factory that they share."""
    other = _neighbour(s, i, 12)
    if s.steps[other].job == s.steps[i].job:
        return False
    if s.slots[other].key < s.slots[i].key:
        i, other = other, i
    mine, theirs = s.options[s.steps[i].option], s.options[s.steps[other].option]
    match = theirs.first
    for a in range(mine.first, mine.last + 1):
        for b in range(match, theirs.last + 1):
            if s.steps[a].factory == s.steps[b].factory and not s.steps[a].pinned:
                sooner, later = s.slots[a].key, s.slots[b].key
                shift(s, a, later)
                shift(s, b, sooner)
                match = b + 1
                break
    for a in range(mine.first, mine.last + 1):
        if not repair(s, a, True):
            return False
    b = theirs.last
    while b >= theirs.first and repair(s, b, False):
        b -= 1
    return bool(b < theirs.first)
