"""What a network model is built from."""

from __future__ import annotations

from mfsl.compiler.modelling import Model
from mfsl.compiler.network.model.names import Names
from mfsl.compiler.network.model.scope import Scope
from mfsl.compiler.network.schedule import Schedule, blank
from mfsl.compiler.network.work import Work


class Context:
    """Every variable gets its value in `guess` as it is made, so that the solver can start from that schedule.

    Where there is no base or no guess, a schedule in which no task runs stands in for it.
    """

    def __init__(self, model: Model, work: Work, scope: Scope, guess: Schedule | None) -> None:
        self.model = model
        self.work = work
        self.scope = scope
        self.base = scope.base or blank(work)
        self.guess = guess or blank(work)
        self.names = Names(work)
