"""Which moves each search draws, and how often."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from mfsl.compiler.network.work import Work
from mfsl.runtime.network.annealing.kernels.moves.menu import Move
from mfsl.runtime.network.scales import Scales


def _mix(shares: Mapping[Move, float]) -> np.ndarray:
    """Moves repeated in proportion to their shares."""
    return np.repeat(np.array(list(shares), np.int64), [round(10 * share) for share in shares.values()])


def integrated(work: Work, scales: Scales, *, holding_back: bool) -> np.ndarray:
    """A file draws no move of a rule that it does not use."""
    shares = {Move.SHIFT_STEP: 3.0, Move.REFIT_PART: 2.0, Move.CRITICAL_SWAP: 2.0}
    shares |= {Move.MOVE_JOB: 3.0, Move.FIND_ROOM: 5.0, Move.SWAP_JOBS: 2.2}
    if scales.is_job_shop and work.makespan_weight:
        shares = {Move.CRITICAL_SWAP: 12.0, Move.SHIFT_STEP: 6.0, Move.MOVE_JOB: 0.2}
    elif scales.is_job_shop:
        shares |= {Move.CRITICAL_SWAP: 15.0, Move.MOVE_JOB: 8.0, Move.FIND_ROOM: 1.0, Move.SWAP_JOBS: 3.0}
    if work.has_batches:
        shares |= {Move.MOVE_TO_MATE: 2.8, Move.MOVE_SHIPMENT: 0.8, Move.REGROUP: 1.0}
    if work.has_arrivals:
        shares[Move.REGROUP] = 3.0
    if work.has_counts:
        shares |= {Move.REGROUP: 3.0, Move.TRADE_BATCHES: 1.0}
    if work.has_alternatives:
        shares |= {Move.REROUTE: 3.0, Move.REROUTE_TOGETHER: 1.0 if work.has_counts else 0.0}
    if work.has_lines:
        shares[Move.CHANGE_LINE] = 3.0
    if work.has_choices and scales.is_job_shop:
        shares |= {Move.CHANGE_MACHINE: 8.0, Move.CHANGE_CRITICAL_MACHINE: 8.0, Move.RELOCATE: 1.0}
    elif work.has_choices:
        shares |= {Move.CHANGE_MACHINE: 4.0, Move.CHANGE_CRITICAL_MACHINE: 1.0, Move.RELOCATE: 4.0}
    if work.has_changeovers:
        shares[Move.MOVE_RUN] = 4.0
    if scales.is_sequencing:
        shares |= {Move.MOVE_RUN: 40.0, Move.CRITICAL_SWAP: 1.5, Move.REFIT_PART: 0.0}
        shares |= {Move.MOVE_JOB: 3.0, Move.FIND_ROOM: 5.0}
    if work.has_crews:
        shares[Move.JUMP_QUEUE] = 10.0 if scales.is_job_shop else 3.0
    if work.has_crews and scales.is_job_shop and work.makespan_weight:
        shares |= {Move.CRITICAL_TURN: 30.0, Move.JUMP_QUEUE: 4.0, Move.SHIFT_STEP: 2.0, Move.FIND_ROOM: 1.5}
    if work.has_holding:
        shares |= {Move.TOGGLE_WAIT: 1.0 if work.has_calendars else 0.3, Move.HOLD_BACK: 2.0 if holding_back else 0.0}
    return _mix(shares)


def level(work: Work, name: str) -> np.ndarray:
    """The papers' moves for one level of the BLSDA, and those that the rules beyond the papers need."""
    timing = {Move.TOGGLE_WAIT: 0.2 * work.has_holding}
    if name == "batching":
        return _mix(timing | {Move.REGROUP_IN_PLACE: 1.0, Move.TRADE_BATCHES: 0.2 * work.has_counts})
    papers = dict.fromkeys((Move.SWAP_STEPS, Move.SHIFT_STEP, Move.SWAP_ACROSS_FACTORIES), 1.0)
    others = {
        Move.CHANGE_LINE: 0.5 * work.has_lines,
        Move.REROUTE_ALONE: 0.3 * work.has_alternatives,
        Move.CHANGE_MACHINE_ALONE: 1.0 * work.has_choices,
        Move.RELOCATE_ALONE: 0.3 * work.has_choices,
        Move.MOVE_RUN: 0.5 * work.has_changeovers,
        Move.JUMP_QUEUE: 0.5 * work.has_crews,
        Move.HOLD_BACK: 0.3 * (work.has_calendars and work.has_holding),
    }
    return _mix(papers | timing | others)
