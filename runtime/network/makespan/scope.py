"""Which networks the makespan search and its bound are for."""

from __future__ import annotations

from mfsl.compiler.network.work import Work
from mfsl.runtime.network import remits
from mfsl.runtime.network.makespan.parameters import SIZES


def _is_worth_it(work: Work) -> bool:
    return bool(work.makespan_weight) and len(work.tasks) >= SIZES.fewest


def suits_shaving(work: Work) -> bool:
    return remits.SHAVING.covers(work) and _is_worth_it(work) and len(work.tasks) <= SIZES.most_shaved


def suits_tabu(work: Work) -> bool:
    return remits.TABU.covers(work) and _is_worth_it(work)


def suits_drafts(work: Work) -> bool:
    """The tabu search cannot plan the shop, but can still draft plans for the annealer."""
    can_only_draft = remits.TABU_DRAFTS.covers(work) and not remits.TABU.covers(work)
    return can_only_draft and _is_worth_it(work) and len(work.tasks) >= SIZES.fewest_drafted
