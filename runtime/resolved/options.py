"""Tells at which of its step's options an operation runs, and with which team. A choice may list its place twice."""

from __future__ import annotations

from typing import NamedTuple

from mfsl.compiler.shop import Machine, Option, Shop, Step
from mfsl.runtime.plan import Operation
from mfsl.runtime.resolved.calendars import works_its_time
from mfsl.runtime.resolved.joint_hours import joint_hours
from mfsl.runtime.resolved.teams import Team, fills, held_needs, only_team
from mfsl.runtime.resolved.tolerance import less


class Taken(NamedTuple):
    """`team` is None if the plan does not say, and there are several ways. `hours` are its machine's and its team's."""

    option: Option
    team: Team | None
    hours: Machine
    is_filled: bool
    is_timely: bool


def options_at(op: Operation, step: Step) -> list[Option]:
    place = op.place
    return [option for option in step if option.machine == place and option.factory == op.factory]


def option_taken(shop: Shop, op: Operation, step: Step, wait: float = 0.0) -> Taken:
    """The one whose needs are filled; then whose time fits; then the cheapest, if the output has to `wait` so long.

    The step must have an option at the operation's place.
    """
    found = [_as_taken(shop, op, option) for option in options_at(op, step)]
    if len(found) == 1:
        return found[0]

    if op.resources is not None:
        found = [taken for taken in found if taken.is_filled] or found
    found = [taken for taken in found if taken.is_timely] or found
    found = [taken for taken in found if taken.option.pauses or not less(op.start + taken.option.time, op.end)] or found
    cheapest = min(found, key=lambda taken: _cost(taken, wait))

    teams = {None if taken.team is None else tuple(sorted(taken.team)) for taken in found}
    return cheapest if len(teams) == 1 else cheapest._replace(team=None, is_filled=False)


def _as_taken(shop: Shop, op: Operation, option: Option) -> Taken:
    """In a file that leaves no choice of resources, the key is some other program's."""
    needs = held_needs(option)
    team: Team | None
    if shop.names_resources and op.resources is not None:
        team = op.resources
        is_filled = fills(shop, team, needs) or not (team or less(0.0, option.time))
    else:
        team = only_team(shop, needs) if needs else ()
        is_filled = team is not None

    machine = shop.machine[option.machine]
    hours = joint_hours(shop, machine, team) if team else machine
    return Taken(option, team, hours, is_filled=is_filled, is_timely=works_its_time(hours, option, op))


def _cost(taken: Taken, wait: float) -> float:
    option = taken.option
    return option.cost + taken.hours.cost * option.time + option.holding * wait
