"""Checks a route's maximum waits. One that only a lane's time exceeds is the matter of `ways.py`."""

from __future__ import annotations

from collections.abc import Sequence

from mfsl.compiler.problem import fits
from mfsl.compiler.reader import Reader
from mfsl.compiler.routings import OptionRule
from mfsl.grammar import syntax
from mfsl.grammar.diagnostics import Place


def check_waits(reader: Reader, route: syntax.Route, steps: Sequence[Sequence[OptionRule]]) -> None:
    for number, (written, step) in enumerate(zip(route.steps, steps, strict=True), 1):
        limited = [(option.min_wait, option.max_wait) for option in step if option.max_wait is not None]
        if limited and number == len(steps):
            fault = "'max_wait' is the time until the route's next step, and this is its last"
            reader.error(_place_of_max_wait(written), f"{fault}; to limit its completion, give the job a 'deadline'")
        elif not all(fits(least, most) for least, most in limited):
            reader.error(_place_of_max_wait(written), "'max_wait' includes the rest, so it cannot be under 'min_wait'")


def _place_of_max_wait(step: syntax.Step | syntax.Choice) -> Place:
    places = step.places if isinstance(step, syntax.Choice) else ()
    attributes = [*step.attributes, *(attribute for place in places for attribute in place.attributes)]
    return next(value.at for key, value in attributes if key.text.lower() == "max_wait")
