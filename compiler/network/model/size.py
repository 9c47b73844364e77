"""How large a network model would be, known before it is built."""

from __future__ import annotations

from collections import Counter

from mfsl.compiler.network.model.scope import Scope
from mfsl.compiler.network.work import NONE, Work

_ROWS_A_PAIR = 3
"""Of two loads, of two tasks that need one resource, or of two tasks that may follow each other straight."""
_ROWS_A_STOP = 3
_ROWS_ON_A_CALENDAR = 30


def size(work: Work, scope: Scope) -> int:
    """Roughly its rows and columns."""
    options = [work.options[option] for i in scope.reordered for option in work.tasks[i].options]
    rows = 3 * len(scope.timed)
    for index, count in Counter(option.machine for option in options if option.machine != NONE).items():
        hours, lines, changeovers = work.machines[index]
        rows += count * count * (1 + 2 * len(lines)) // 2 + _ROWS_A_STOP * count * (len(hours.down) + len(hours.closed))
        rows += _ROWS_A_PAIR * count * count * len(lines) if changeovers else 0
        rows += _ROWS_ON_A_CALENDAR * count if hours.has_calendar else 0
    users = Counter(resource for _, resource in {(o.task, resource) for o in options for resource, _ in o.needs})
    lanes = Counter(
        load.lane for load in work.loads if load.task in scope.regrouped and not work.tasks[load.task].ships_alone
    )
    return rows + sum(_ROWS_A_PAIR * count * count for count in (*users.values(), *lanes.values()))
