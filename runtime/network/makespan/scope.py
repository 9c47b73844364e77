"""Which networks the makespan search and its bound are for."""

from __future__ import annotations

from mfsl.compiler.network.work import Work
from mfsl.runtime.network import remits

_FEWEST_TASKS = 41
"""Annealing and the MIP do as well on a smaller shop, so it need not compile these kernels too."""
_FEWEST_DRAFTED = 121
"""A smaller shop has time for many hot rounds, which find valleys that its drafts miss."""
_MOST_SHAVED = 2_500


def _is_worth_it(work: Work) -> bool:
    return bool(work.makespan_weight) and len(work.tasks) >= _FEWEST_TASKS


def suits_shaving(work: Work) -> bool:
    return remits.SHAVING.covers(work) and _is_worth_it(work) and len(work.tasks) <= _MOST_SHAVED


def suits_tabu(work: Work) -> bool:
    return remits.TABU.covers(work) and _is_worth_it(work)


def suits_drafts(work: Work) -> bool:
    """The tabu search cannot plan the shop, but can still draft plans for the annealer."""
    can_only_draft = remits.TABU_DRAFTS.covers(work) and not remits.TABU.covers(work)
    return can_only_draft and _is_worth_it(work) and len(work.tasks) >= _FEWEST_DRAFTED
