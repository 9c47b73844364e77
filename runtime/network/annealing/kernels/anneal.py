"""The kernel that Python calls: to take a plan in, and to anneal it."""

from __future__ import annotations

import math
from enum import IntEnum

import numpy as np

from mfsl.runtime.jit import all_rows, below, inline, kernel, uniform
from mfsl.runtime.network.annealing.kernels import critical_moves, job_moves, shipment_moves, step_moves
from mfsl.runtime.network.annealing.kernels.changeovers import change_over
from mfsl.runtime.network.annealing.kernels.choices import equip
from mfsl.runtime.network.annealing.kernels.pricing import call_settle
from mfsl.runtime.network.annealing.kernels.state import NONE, SPAN, State, changed, keep, touch, undo
from mfsl.runtime.network.annealing.kernels.wiring import detours

_MOVES_A_PLACE = 20
"""The span from which tasks are drawn creeps on by one place after so many moves."""


class Move(IntEnum):
    """A move that is ALONE or IN_PLACE keeps to one level of the BLSDA."""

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
    REROUTE_TOGETHER = 17
    CHANGE_MACHINE = 18
    CHANGE_MACHINE_ALONE = 19
    CHANGE_CRITICAL_MACHINE = 20
    RELOCATE = 21
    RELOCATE_ALONE = 22
    MOVE_RUN = 23
    JUMP_QUEUE = 24
    FIND_ROOM = 25
    CRITICAL_TURN = 26


@inline
def _make(s: State, move: int, i: int) -> bool:
    if move == Move.REGROUP or move == Move.REGROUP_IN_PLACE:
        return shipment_moves.regroup(s, i, move == Move.REGROUP)
    if move == Move.TRADE_BATCHES:
        return shipment_moves.trade_batches(s, i)
    if move == Move.REROUTE:
        return job_moves.reroute_job(s, i, True) != NONE
    if move == Move.REROUTE_ALONE:
        return job_moves.ships_alone(s, i) and job_moves.reroute_job(s, i, False) != NONE
    if move == Move.REROUTE_TOGETHER:
        return job_moves.reroute_together(s, i)
    if s.tasks[i].lineless:
        return False
    if move == Move.SHIFT_STEP:
        return step_moves.shift_step(s, i)
    if move == Move.MOVE_JOB:
        return job_moves.move_job(s, i)
    if move == Move.FIND_ROOM:
        return job_moves.find_room(s, i)
    if move == Move.MOVE_TO_MATE:
        return job_moves.move_to_mate(s, i)
    if move == Move.SWAP_JOBS:
        return job_moves.swap_jobs(s, i)
    if move == Move.MOVE_SHIPMENT:
        return job_moves.move_shipment(s, i)
    if move == Move.REFIT_PART:
        return job_moves.refit_part(s, i)
    if move == Move.TOGGLE_WAIT:
        return step_moves.toggle_wait(s, i)
    if move == Move.HOLD_BACK:
        return step_moves.hold_back(s, i)
    if move == Move.CRITICAL:
        return critical_moves.critical_move(s, i)
    if move == Move.CRITICAL_TURN:
        return critical_moves.critical_turn(s, i)
    if move == Move.CHANGE_LINE:
        return step_moves.change_line(s, i)
    if move == Move.CHANGE_MACHINE or move == Move.CHANGE_MACHINE_ALONE:
        return step_moves.change_machine(s, i, move == Move.CHANGE_MACHINE)
    if move == Move.CHANGE_CRITICAL_MACHINE:
        seen = critical_moves.critical_path(s, i, True)
        return seen > 0 and step_moves.change_machine(s, s.lists[below(s.tally[0], seen)].chosen, True)
    if move == Move.RELOCATE or move == Move.RELOCATE_ALONE:
        return job_moves.relocate_job(s, i, move == Move.RELOCATE)
    if move == Move.MOVE_RUN:
        return step_moves.move_run(s, i)
    if move == Move.JUMP_QUEUE:
        return step_moves.jump_queue(s, i)
    if move == Move.SWAP_STEPS:
        return step_moves.swap_steps(s, i)
    return job_moves.swap_across_factories(s, i)


@inline
def _draw_task(s: State) -> int:
    """In a large plan, from a span of places that creeps along the order, so that its rows stay in the cache."""
    tally = s.tally[0]
    place = tally.move // _MOVES_A_PLACE + below(tally, min(SPAN, tally.size))
    return int(s.order[place % tally.size])


@kernel
def anneal(arrays: State, mix: np.ndarray, count: int, temperature: float) -> int:
    """Try `count` moves drawn from `mix`, by the Metropolis rule. Returns how many applied."""
    s = all_rows(arrays)
    tally, applied = s.tally[0], 0
    for _ in range(count):
        i, move = _draw_task(s), mix[below(tally, len(mix))]
        if tally.is_steady and s.steady[i].line != NONE:
            continue
        # exp(-change / temperature) >= chance, solved for the change so that pricing can give up early
        allowed = -temperature * math.log(1.0 - uniform(tally))
        is_made = _make(s, move, i) and (not tally.has_links or job_moves.mend_links(s))
        is_new = is_made and changed(s)
        if is_new or (is_made and tally.units):  # only the pricing shows whether crews change hands
            applied += 1
            if call_settle(tally.settle, s, allowed, is_new):
                continue
        undo(s)
    return applied


@kernel
def take_in(arrays: State, tasks: np.ndarray) -> None:
    """Price and keep a new plan, as one move that brings all its `tasks`, in an order that can be carried out.

    Its steps are filled in first, from their options and their lines.
    """
    s = all_rows(arrays)
    for i in range(s.tally[0].tasks):
        equip(s, i)
        s.slots[i].floor = max(s.slots[i].floor, s.steps[i].earliest)
        s.slots[i].detours = detours(s, i, False, False)
    keep(s)
    for turn, i in enumerate(tasks):
        touch(s, i)
        s.slots[i].active = s.slots[i].moved = True
        s.slots[i].key = turn
        change_over(s, i)
    call_settle(s.tally[0].settle, s, np.inf, True)
