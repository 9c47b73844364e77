"""The kernels that Python calls: choose the window, and anneal in it."""

from __future__ import annotations

import math
from enum import IntEnum

import numpy as np

from mfsl.runtime.jit import below, inline, kernel, uniform
from mfsl.runtime.network.kernels import moves
from mfsl.runtime.network.kernels.state import NONE, Search, as_rows, changed, undo
from mfsl.runtime.network.kernels.timing import commit, open_window, price


class Move(IntEnum):
    SHIFT_STEP = 0
    MOVE_JOB = 1
    MOVE_TO_MATE = 2
    SWAP_JOBS = 3
    MOVE_SHIPMENT = 4
    REFIT_PART = 5
    REGROUP = 6
    TOGGLE_WAIT = 7
    CRITICAL = 8
    REROUTE = 9
    CHANGE_LINE = 10
    TRADE_BATCHES = 11
    SWAP_STEPS = 12
    SWAP_ACROSS_FACTORIES = 13
    REGROUP_IN_PLACE = 14
    REROUTE_ALONE = 15
    HOLD_BACK = 16


@inline
def _ships_alone(s: Search, i: int) -> bool:
    option = s.options[s.steps[i].option]
    load = option.first
    while load < option.last and s.slots[load].mate == load:
        load += 1
    return bool(load == option.last)


@inline
def _make(s: Search, move: int, i: int) -> bool:
    if move == Move.REGROUP or move == Move.REGROUP_IN_PLACE:
        return moves.regroup(s, i, move == Move.REGROUP)
    if move == Move.TRADE_BATCHES:
        return moves.trade_batches(s, i)
    if move == Move.REROUTE:
        return moves.reroute_job(s, i, 1.0)
    if move == Move.REROUTE_ALONE:
        return _ships_alone(s, i) and moves.reroute_job(s, i, 0.0)
    if s.steps[i].pinned:
        return False
    if move == Move.SHIFT_STEP:
        return moves.shift_step(s, i)
    if move == Move.MOVE_JOB:
        return moves.move_job(s, i)
    if move == Move.MOVE_TO_MATE:
        return moves.move_to_mate(s, i)
    if move == Move.SWAP_JOBS:
        return moves.swap_jobs(s, i)
    if move == Move.MOVE_SHIPMENT:
        return moves.move_shipment(s, i)
    if move == Move.REFIT_PART:
        return moves.refit_part(s, i)
    if move == Move.TOGGLE_WAIT:
        return moves.toggle_wait(s, i)
    if move == Move.HOLD_BACK:
        return moves.hold_back(s, i)
    if move == Move.CRITICAL:
        return moves.critical_move(s, i)
    if move == Move.CHANGE_LINE:
        return moves.change_line(s, i)
    if move == Move.SWAP_STEPS:
        return moves.swap_steps(s, i)
    return moves.swap_across_factories(s, i)


@kernel
def anneal(arrays: Search, menu: np.ndarray, count: int, temperature: float) -> int:
    """Try `count` moves drawn from `menu` in the open window, by the Metropolis rule. Returns how many applied."""
    s = as_rows(arrays)
    tally, applied = s.tally[0], 0
    for _ in range(count):
        i = s.order[below(tally, tally.size)]
        move = menu[below(tally, len(menu))]
        if _make(s, move, i) and changed(s):
            applied += 1
            # exp(-change / temperature) >= chance, solved for the change so that pricing can give up early
            allowed = -temperature * math.log(1.0 - uniform(tally))
            change = price(s, allowed)
            if change <= allowed:
                commit(s, change)
                continue
        undo(s)
    return applied


@kernel
def focus(arrays: Search, tasks: np.ndarray) -> None:
    """Make `tasks`, which must be in an order that can be carried out, the window; and time them afresh."""
    s = as_rows(arrays)
    for k in range(s.tally[0].size):
        i = s.order[k]
        s.marks[i].place = NONE
        s.starts[i] = s.slots[i].key
        s.ends[i] = s.slots[i].key + s.steps[i].time
    for k in range(len(tasks)):
        s.trial[k] = tasks[k]
    open_window(s, len(tasks))
