"""The part of the network MIP that pays for the dearer places and routes. The cheapest are in its constant."""

from __future__ import annotations

from mfsl.compiler.network.model.frame import Frame


def pay_for_processing(frame: Frame) -> None:
    for i in sorted(frame.scope.tolled):
        for option in frame.choices.options(i):
            if premium := frame.work.options[option].premium:
                frame.model.costs.append(premium * frame.choices.uses(option))
