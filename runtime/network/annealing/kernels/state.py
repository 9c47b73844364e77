"""The state of one search, and the small edits that moves are made of. Every edit can be undone."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mfsl.runtime.jit import Rows, inline, part, uniform

NONE = -1
NEVER = 1e300
HAIR = 1e-9
NUDGE = 1e-7
"""The share of a typical step's time by which one key is set just before or after another."""
SPAN = 1_000
"""The places in which the search of a large plan works at one time."""
WORD = 64
"""Bits in an entry of the agenda."""

STEP = np.dtype(
    [
        ("time", "f8"),
        ("approach", "f8"),  # the travel time of its input
        ("setup", "f8"),  # the time of the changeover before it
        ("travel", "f8"),
        ("weight", "f8"),  # the change in holding cost for starting one unit of time later
        ("due", "f8"),  # of a last step: the latest end that is on time
        ("tardiness", "f8"),
        ("flow", "f8"),
        ("fixed", "f8"),  # the part of its cost that does not depend on time or on the line
        ("setup_cost", "f8"),
        ("earliest", "f8"),
        ("volume", "f8"),
        ("holding", "f8"),
        ("option", "i4"),
        ("machine", "i4"),
        ("lane", "i4"),
        ("family", "i4"),
        ("row", "i4"),
        ("intricate", "?"),  # it has hours, a crew or a deadline to heed, or waits for jobs, or jobs wait for it
        ("changes_over", "?"),
        ("is_timed", "?"),  # its end can cost something, or be too late
    ],
    align=True,
)
"""What follows from the option that a task runs at, from its neighbours' options, and from the task before it."""
SLOT = np.dtype(
    [
        ("key", "f8"),  # the start, or a move's guess at it; lines are sorted by key
        ("floor", "f8"),  # the task's earliest start, or later if the search holds it back
        ("fare", "f8"),  # the cost of the shipment, held by one of its loads
        ("pause", "f4"),  # for how long closed hours hold it up, if it starts at its key
        ("before", "i4"),
        ("after", "i4"),
        ("feeder", "i4"),  # the last load made of the shipment that brings the input
        ("user", "i4"),  # the first step to use a load of the shipment that takes the output
        ("line", "i4"),
        ("mate", "i4"),  # the next load in the shipment's ring
        ("kind", "i4"),  # the shipment's batch, held by the load with the fare
        ("active", "?"),
        ("stays", "?"),  # starts early, though it could wait until its output is needed
        ("moved", "?"),
        ("unsaved", "?"),  # it may differ from the best plan's
        ("detours", "u1"),
    ],
    align=True,
)
FORWARD, BACKWARD = 1, 2
"""The bits of `detours`: the scans in which the line, the feeder and the user are not all that a task must heed."""
TIMES = np.dtype(
    [
        ("end", "f8"),  # the earliest that the orders, shipments and floors allow
        ("start", "f8"),  # the latest that delays no job
        ("finish", "f8"),  # of a last task: when its output arrives
        ("lateness", "f8"),
        ("missed", "f8"),
        ("holding", "f8"),
    ]
)
"""A task's times, and its part of the costs that follow from them."""
HOLD = np.dtype(
    [
        ("free", "f8"),
        ("touched", "i8"),
        ("task", "i4"),
        ("resource", "i4"),  # its first unit, or NONE if the task's option leaves this hold unused
        ("unit", "i4"),
        ("giver", "i4"),  # the task that has the unit before
        ("taker", "i4"),
    ],
    align=True,
)
"""One task's use of one unit of a resource. After the tasks' holds, each unit has one in which it begins."""
UNIT = np.dtype([("free", "f8"), ("woken", "i8"), ("hold", "i4"), ("end_unit", "i4")])
MARK = np.dtype([("touched", "i8"), ("retimed", "i8"), ("rank", "f8"), ("place", "i4"), ("stretch", "i4")])
_LISTS = ("touched", "retimed", "moved", "place", "unsaved", "dragged", "chosen", "gap", "company")
ENTRY = np.dtype([(name, "i4") for name in _LISTS])
"""A row of each of several short lists. The `place` is that of the `moved` task, and the `gap` that of the `chosen`."""
TALLY = np.dtype(
    [
        ("random", "u8"),
        ("settle", "u8"),  # the address of that function
        ("move", "i8"),
        ("touched", "i8"),  # this and the next four are the lengths of lists
        ("touched_holds", "i8"),
        ("retimed", "i8"),
        ("arriving", "i8"),
        ("unsaved", "i8"),
        ("tasks", "i8"),
        ("nowhere", "i8"),  # the spare row, which stands for no task
        ("routes", "i8"),
        ("kinds", "i8"),
        ("loads", "i8"),
        ("units", "i8"),  # of all resources, if any step needs one
        ("buckets", "i8"),
        ("size", "i8"),  # of the order
        ("new_size", "i8"),
        ("cost", "f8"),  # with no penalties
        ("change", "f8"),  # in that, by the move that was last priced
        ("missed", "f8"),  # the time by which jobs miss their deadlines
        ("excess", "f8"),  # trips beyond the batches' counts
        ("new_excess", "f8"),
        ("best", "f8"),
        ("best_breach", "f8"),
        ("more_lateness", "f8"),  # by the move, as far as the scans have come
        ("more_missed", "f8"),
        ("more_holding", "f8"),
        ("makespan", "f8"),  # if it has a weight
        ("new_makespan", "f8"),
        ("least_makespan", "f8"),
        ("makespan_weight", "f8"),
        ("trip_penalty", "f8"),
        ("miss_penalty", "f8"),  # for each unit of time
        ("typical_time", "f8"),
        ("typical_rate", "f8"),
        ("typical_setup", "f8"),
        ("furthest", "f8"),  # in typical times, that a job is moved
        ("bucket_width", "f8"),
        ("hope", "f8"),  # the most that the rest of the pricing is likely to save
        ("patience", "f8"),  # the least that the pricing has
        ("crew_weight", "f8"),  # for the mean time at which the units are done
        ("anchoring", "f8"),  # the chance that a job which is put somewhere is held there
        ("has_holding", "?"),
        ("has_counts", "?"),
        ("has_links", "?"),
        ("is_steady", "?"),
        ("steps_change", "?"),  # so they must be saved with the slots
    ],
    align=True,
)


class State(NamedTuple):
    """The fields of an Encoding, then the plan being searched. Python fills it with arrays, kernels with Rows.

    `steps`, `slots` and `times` have a row per task, then one per line (the two ends of that line's list), then the
    spare row. Each `old_` table has the rows as they were before the current move, and `best` the best plan's slots.
    `order` has the active tasks by their `keys`; a task's place is its index there. `hints` finds a time on a line.
    """

    tasks: Rows
    options: Rows
    legs: Rows
    needs: Rows
    links: Rows
    routes: Rows
    machines: Rows
    stretches: Rows
    changes: Rows
    lanes: Rows
    loads: Rows
    carriers: Rows
    counts: Rows
    steady: Rows
    steps: Rows
    slots: Rows
    times: Rows
    holds: Rows
    old_steps: Rows
    old_slots: Rows
    old_times: Rows
    old_holds: Rows
    best: Rows
    best_options: Rows
    marks: Rows
    lists: Rows
    hold_list: Rows
    order: Rows
    keys: Rows
    trial: Rows
    agenda: Rows
    hints: Rows
    trips: Rows
    units: Rows
    tally: Rows


@inline
def touch(s: State, i: int) -> None:
    """Call before changing step or slot `i`."""
    tally, mark = s.tally[0], s.marks[i]
    if mark.touched != tally.move:
        mark.touched = tally.move
        s.old_slots[i] = s.slots[i]
        if tally.steps_change:
            s.old_steps[i] = s.steps[i]
        s.lists[tally.touched].touched = i
        tally.touched += 1


@inline
def retime(s: State, i: int) -> None:
    """Call before changing the times of task `i`."""
    tally, mark = s.tally[0], s.marks[i]
    if mark.retimed != tally.move:
        mark.retimed = tally.move
        s.old_times[i] = s.times[i]
        s.lists[tally.retimed].retimed = i
        tally.retimed += 1


@inline
def touch_hold(s: State, hold: int) -> None:
    """Call before changing it."""
    tally = s.tally[0]
    if s.holds[hold].touched != tally.move:
        s.holds[hold].touched = tally.move
        s.hold_list[tally.touched_holds] = hold
        tally.touched_holds += 1


@inline
def mark_unsaved(s: State, i: int) -> None:
    tally = s.tally[0]
    if not s.slots[i].unsaved:
        s.slots[i].unsaved = True
        s.lists[tally.unsaved].unsaved = i
        tally.unsaved += 1


@inline
def changed(s: State) -> bool:
    """Whether the move did more than put things back where they were, or change their turns for crews."""
    tally = s.tally[0]
    for k in range(tally.touched):
        i = s.lists[k].touched
        new, old = s.slots[i], s.old_slots[i]
        if new.before != old.before or new.mate != old.mate or new.active != old.active or new.floor != old.floor:
            return True
        if (new.stays != old.stays and not new.moved) or (new.kind != old.kind and tally.has_counts):
            return True
        if tally.steps_change and s.steps[i].option != s.old_steps[i].option:
            return True
    return False


@inline
def keep(s: State) -> None:
    """End the current move with its edits in place."""
    tally = s.tally[0]
    for k in range(tally.touched):
        s.slots[s.lists[k].touched].moved = False
    for k in range(tally.touched_holds):
        s.old_holds[s.hold_list[k]] = s.holds[s.hold_list[k]]
    tally.touched = tally.touched_holds = tally.retimed = 0
    tally.move += 1


@part
def undo(s: State) -> None:
    tally = s.tally[0]
    for k in range(tally.touched):
        i = s.lists[k].touched
        if tally.has_counts:
            s.trips[s.slots[i].kind + 1] -= 1  # entry 0 takes NONE
            s.trips[s.old_slots[i].kind + 1] += 1
        s.slots[i] = s.old_slots[i]
        if tally.steps_change:
            s.steps[i] = s.old_steps[i]
    for k in range(tally.retimed):
        s.times[s.lists[k].retimed] = s.old_times[s.lists[k].retimed]
    for k in range(tally.touched_holds):
        s.holds[s.hold_list[k]] = s.old_holds[s.hold_list[k]]
    tally.touched = tally.touched_holds = tally.retimed = 0
    tally.move += 1


@part
def unlink(s: State, i: int) -> None:
    """Take task `i` off its line."""
    slot = s.slots[i]
    touch(s, i)
    touch(s, slot.before)
    touch(s, slot.after)
    s.slots[slot.before].after = slot.after
    s.slots[slot.after].before = slot.before
    slot.line, slot.moved = NONE, True


@part
def link(s: State, i: int, before: int, key: float) -> None:
    """Put task `i` on a line behind `before`, with a key as near to `key` as keeps the line sorted."""
    slot, after = s.slots[i], s.slots[before].after
    touch(s, i)
    touch(s, before)
    touch(s, after)
    slot.before, slot.after, slot.line = before, after, s.slots[before].line
    slot.moved, slot.pause = True, 0.0
    s.slots[before].after = i
    s.slots[after].before = i
    low, high = s.slots[before].key, upper_key(s, after)
    nudge = min(NUDGE * s.tally[0].typical_time, (high - low) / 2)
    slot.key = min(max(key, low + nudge if before < s.tally[0].tasks else low), high - nudge)


@inline
def hoped_end(s: State, i: int) -> float:
    """When task `i` ends if it starts at its key."""
    return float(s.slots[i].key + s.steps[i].time + s.slots[i].pause)


@inline
def upper_key(s: State, i: int) -> float:
    """The key of `i`, where a line's end lies after everything."""
    return float(s.slots[i].key) if i < s.tally[0].tasks else np.inf


@part
def locate(s: State, line: int, key: float) -> int:
    """The last task on `line` with a key up to `key`, or the line's own row if there is none."""
    tally = s.tally[0]
    first = (line - tally.tasks) * tally.buckets
    bucket = near = first + int(max(0.0, min(key / tally.bucket_width, tally.buckets - 1)))
    while near >= first and s.slots[s.hints[near]].line != line:
        near -= 1
    i = s.hints[near] if near >= first else line
    while i != line and s.slots[i].key > key:
        i = s.slots[i].before
    while s.slots[i].after != line and s.slots[s.slots[i].after].key <= key:
        i = s.slots[i].after
    if not s.slots[i].moved:  # it may yet go back
        s.hints[bucket] = i
    return int(i)


@inline
def places_up_to(s: State, key: float) -> int:
    """How many tasks had a key up to `key` before the move."""
    low, count = 0, s.tally[0].size
    while count > 1:
        half = count >> 1
        low += half * (s.keys[low + half - 1] <= key)
        count -= half
    return low + (count > 0 and s.keys[low] <= key)


@inline
def neighbour(s: State, i: int, reach: int) -> int:
    """A task up to `reach` places from `i` on its line, more often a near one. It is `i` if there is none."""
    tally = s.tally[0]
    ahead = uniform(tally) < 0.5
    for _ in range(int((reach + 1.0) ** uniform(tally))):
        other = s.slots[i].after if ahead else s.slots[i].before
        if other >= tally.tasks:
            break
        i = other
    return i
