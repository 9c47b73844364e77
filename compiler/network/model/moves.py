"""The part of the network MIP that takes a step's output from the factory that it is in to that of its user."""

from __future__ import annotations

from typing import NamedTuple

from mfsl.compiler.modelling import Expression
from mfsl.compiler.network.legs import Leg
from mfsl.compiler.network.model.choices import Choices
from mfsl.compiler.network.model.context import Context


class Move(NamedTuple):
    """A leg that a task's output may take, and the expression that is 1 if it does. `volume` is the output's."""

    leg: Leg
    taken: Expression
    volume: float


class Moves:
    """An *origin* is those options of a task that make the same loads, so that they need only one set of moves."""

    def __init__(self, context: Context, choices: Choices) -> None:
        self.context = context
        self.choices = choices
        self.work = context.work

        rerouted = [i for i, task in enumerate(self.work.tasks) if task.job in context.scope.rerouted]
        self._open = {i: self._take_one_leg(i) for i in rerouted}

    def of(self, i: int) -> list[Move]:
        """Where the task's output may go."""
        if i in self._open:
            return self._open[i]
        base = self.context.base
        return [Move(leg=base.leg(self.work, i), taken=1, volume=self.work.options[base.option[i]].volume)]

    def travel(self, i: int) -> Expression:
        """For how long the task's output rests and is on the road."""
        return sum(move.leg.travel * move.taken for move in self.of(i))

    def _take_one_leg(self, i: int) -> list[Move]:
        origins = self._origins(i)
        if len(origins) == 1:
            return self._from_the_only_origin(i)

        moves = [move for origin in origins for move in self._leave_once(i, origin)]
        self._reach_next_place(i, moves)
        return moves

    def _origins(self, i: int) -> list[list[int]]:
        options = self.work.options
        by_first_option: dict[int, list[int]] = {}
        for index in self.work.tasks[i].options:
            alike = (first for first in by_first_option if options[first].ships_like(options[index]))
            by_first_option.setdefault(next(alike, index), []).append(index)
        return list(by_first_option.values())

    def _users(self, i: int) -> list[int]:
        return [link.target for link in self.work.links.out_of[i] if link.carries]

    def _from_the_only_origin(self, i: int) -> list[Move]:
        """The user's place then settles the leg, so these need no variables."""
        option = self.work.options[self.work.tasks[i].options[0]]
        if len(option.legs) == 1:
            return [Move(leg=option.legs[0], taken=self.choices.runs(i), volume=option.volume)]

        users = self._users(i)
        return [
            Move(leg=leg, taken=self.choices.at_site(users, leg.destination), volume=option.volume)
            for leg in option.legs
        ]

    def _leave_once(self, i: int, origin: list[int]) -> list[Move]:
        """The output takes one of an origin's legs if it is made there, and else none."""
        option = self.work.options[origin[0]]
        is_made_here = sum(self.choices.uses(index) for index in origin)
        if len(option.legs) == 1:
            return [Move(leg=option.legs[0], taken=is_made_here, volume=option.volume)]

        model = self.context.model
        guess = self.context.guess
        guessed_leg = guess.leg(self.work, i) if guess.option[i] in origin else None
        key = self.context.names.option(origin[0])

        moves = []
        for number, leg in enumerate(option.legs, 1):
            goes = model.real("goes", f"{key}_{number}", 0, 1, start=leg == guessed_leg)
            moves.append(Move(leg=leg, taken=goes, volume=option.volume))
        model.require("leaves_once", key, sum(move.taken for move in moves) == is_made_here)
        return moves

    def _reach_next_place(self, i: int, moves: list[Move]) -> None:
        """The output goes to the site of its user. If that holds for all other sites, it holds for the first."""
        users = self._users(i)
        if not users:
            return

        _, *other_sites = dict.fromkeys(move.leg.destination for move in moves)
        for number, site in enumerate(other_sites, 2):
            arrives = sum(move.taken for move in moves if move.leg.destination == site)
            key = f"{self.context.names.task(i)}_{number}"
            self.context.model.require("reaches_next_place", key, arrives == self.choices.at_site(users, site))
