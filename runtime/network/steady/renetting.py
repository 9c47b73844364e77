"""What the new netting has changed since the old plan, and which of that plan's portions are still there."""

from __future__ import annotations

from collections import defaultdict
from math import isclose

from mfsl.compiler.materials.records import Portion
from mfsl.compiler.network.problem import Network
from mfsl.runtime.network.replanning.history import History
from mfsl.runtime.plan import Plan, PortionId
from mfsl.runtime.planfile.materials import stated

_Way = tuple[tuple[str, str, str], str | None]
"""A portion's item, source and user; and the factory that it starts from."""


class Renetting:
    """`new_pegs` are each a source and a user. `resized` has the lots whose quantity is not what it was.

    `sources` has those too, and all that now give other goods; `changed` has the users that get others as well.
    """

    def __init__(self, problem: Network, old: Plan) -> None:
        was = stated(old)
        quantities = {lot.name: lot.quantity for lot in was.lots}
        self.resized = {
            lot.name for lot in problem.lots if not isclose(lot.quantity, quantities.get(lot.name, lot.quantity))
        }

        old_pegs = {(peg.source, peg.user, peg.quantity) for peg in was.pegs}
        pegs = {(peg.source, peg.user, peg.quantity) for peg in problem.pegging.pegs} if problem.pegging else set()
        self.new_pegs = {peg[:2] for peg in pegs} - {peg[:2] for peg in old_pegs}
        self.sources = self.resized | {source for source, _, _ in pegs ^ old_pegs}
        self.changed = self.sources | {user for _, user, _ in pegs ^ old_pegs}


def waiting_portions(problem: Network, old: Plan, history: History) -> dict[PortionId, Portion]:
    """What each of the old plan's is now, if that has neither left nor come into use, and may start where it did."""
    assert problem.past
    waiting: dict[_Way, list[Portion]] = defaultdict(list)
    for portion in problem.portions or ():
        peg = portion.peg
        if not portion.gone and (peg.is_delivery or peg.user not in problem.past.jobs):
            waiting[peg.key[:3], portion.origin].append(portion)

    have_left = {load for shipment in history.gone for load in shipment.items}
    origins = {load: it.origin for it in old.shipments for load in it.items if isinstance(load, PortionId)}

    # The loads of one way are paired in their order, since their numbers shift when another way's come or go.
    found = {}
    for load in sorted((load for load in origins if load not in have_left), key=lambda load: load.load):
        if portions := waiting[load.peg, origins[load]] or waiting[load.peg, None]:
            found[load] = portions.pop(0)
    return found
