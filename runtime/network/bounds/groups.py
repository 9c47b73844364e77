"""The sets of machines that some steps cannot leave."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

from mfsl.compiler.network.work import Work

_MOST_SETS = 100
"""Of several machines. Those that the most steps choose from are taken."""


class Group(NamedTuple):
    """`tasks` are certain to run, and on one of these machines."""

    machines: frozenset[int]
    tasks: list[int]


def machine_groups(work: Work) -> list[Group]:
    """For each set of machines that a step can choose from, and for the sets that such choices join up."""
    eligible = defaultdict(list)
    for i, task in enumerate(work.tasks):
        if task.on_a_line and work.is_certain(i):
            eligible[frozenset(work.options[option].machine for option in task.options)].append(i)
    several = sorted((machines for machines in eligible if len(machines) > 1), key=lambda found: -len(eligible[found]))
    joined: list[frozenset[int]] = []
    for machines in several:
        touching = [other for other in joined if other & machines]
        joined = [*(other for other in joined if not other & machines), machines.union(*touching)]
    groups = [Group(machines, tasks) for machines, tasks in eligible.items() if len(machines) == 1]
    for machines in dict.fromkeys([*several[:_MOST_SETS], *joined]):
        groups.append(Group(machines, [i for inner, tasks in eligible.items() if inner <= machines for i in tasks]))
    return groups
