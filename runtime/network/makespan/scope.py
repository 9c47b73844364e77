"""Which networks the makespan search and its bound are for."""

from __future__ import annotations

from mfsl.compiler.network.work import Work

_FEWEST_TASKS = 41
"""Annealing and the MIP do as well on a smaller shop, so it need not compile these kernels too."""
_FEWEST_DRAFTED = 121
"""A smaller shop has time for many hot rounds, which find valleys that its drafts miss."""
_MOST_SHAVED = 2_500


def _pays_for_makespan_alone(work: Work) -> bool:
    is_plain = not (work.has_alternatives or work.has_calendars or work.prices_completions)
    return bool(work.makespan_weight) and is_plain and len(work.tasks) >= _FEWEST_TASKS


def suits_shaving(work: Work) -> bool:
    return _pays_for_makespan_alone(work) and len(work.tasks) <= _MOST_SHAVED


def suits_tabu(work: Work) -> bool:
    return not work.has_crews and _is_plain_shop(work)


def suits_drafts(work: Work) -> bool:
    """Only its crews keep the shop from the tabu search, which can still draft plans for the annealer."""
    return work.has_crews and len(work.tasks) >= _FEWEST_DRAFTED and _is_plain_shop(work)


def _is_plain_shop(work: Work) -> bool:
    """Crews aside, steps wait only for their jobs and their lines, and where one runs changes nothing but its time."""
    if not _pays_for_makespan_alone(work) or work.has_batches or work.has_holding:
        return False
    if work.has_changeovers or work.has_deadlines or work.steady:
        return False
    options = work.options
    has_one_way = all(
        len(options[task.options[0]].legs) == 1
        and all(options[option].legs == options[task.options[0]].legs for option in task.options[1:])
        for task in work.tasks
    )
    return has_one_way and all(machine.hours.always for machine in work.machines)
