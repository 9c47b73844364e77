"""Which moves each search draws, and how often."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from mfsl.compiler.network.tasks import Work
from mfsl.runtime.network.kernels.anneal import Move
from mfsl.runtime.network.scales import Scales


def _menu(shares: Mapping[Move, float]) -> np.ndarray:
    """Moves repeated in proportion to their shares."""
    return np.repeat(np.array(list(shares), np.int64), [round(10 * share) for share in shares.values()])


def _features(work: Work) -> tuple[bool, bool, bool]:
    """Whether there are counted batches, parallel lines and alternative routes."""
    counts = bool(work.lanes) and any(map(math.isfinite, work.counts))
    return counts, any(len(lines) > 1 for lines in work.free_from), len(work.options) > len(work.jobs)


def integrated(work: Work, scales: Scales, *, holding_back: bool) -> np.ndarray:
    counts, lines, routes = _features(work)
    shares = {Move.SHIFT_STEP: 3.0, Move.MOVE_JOB: 6.0, Move.SWAP_JOBS: 5.5, Move.REFIT_PART: 2.0, Move.CRITICAL: 2.0}
    if scales.is_job_shop and work.problem.makespan_weight:
        shares = {Move.CRITICAL: 12.0, Move.SHIFT_STEP: 6.0, Move.MOVE_JOB: 0.2}
    elif scales.is_job_shop:
        shares |= {Move.CRITICAL: 15.0, Move.MOVE_JOB: 8.0, Move.SWAP_JOBS: 3.0}
    if work.lanes:
        shares |= {Move.MOVE_TO_MATE: 5.5, Move.MOVE_SHIPMENT: 2.0, Move.REGROUP: 1.0 + 2 * counts}
    shares |= {Move.TRADE_BATCHES: counts, Move.CHANGE_LINE: 3.0 * lines, Move.REROUTE: 3.0 * routes}
    return _menu(shares | {Move.TOGGLE_WAIT: 0.3 * scales.holds, Move.HOLD_BACK: 2.0 * (scales.holds and holding_back)})


def level(work: Work, name: str) -> np.ndarray:
    """The papers' moves for one level of the BLSDA, and those that counts, lines and alternative routes need."""
    counts, lines, routes = _features(work)
    timing = {Move.TOGGLE_WAIT: 0.2 * any(task.holding for task in work.tasks)}
    if name == "batching":
        return _menu(timing | {Move.REGROUP_IN_PLACE: 1.0, Move.TRADE_BATCHES: 0.2 * counts})
    papers = dict.fromkeys((Move.SWAP_STEPS, Move.SHIFT_STEP, Move.SWAP_ACROSS_FACTORIES), 1.0)
    return _menu(papers | timing | {Move.CHANGE_LINE: 0.5 * lines, Move.REROUTE_ALONE: 0.3 * routes})
