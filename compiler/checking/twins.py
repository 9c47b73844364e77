"""Checks that a plan can tell apart the options of a choice that lists one place twice. It has only times and teams."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import combinations

from mfsl.compiler.checking.items import Items
from mfsl.compiler.reader import Reader
from mfsl.compiler.shop import Option, Shop, Step
from mfsl.grammar.diagnostics import Place

_BINDING = ("family", "volume", "min_wait", "max_wait")
"""What bears on other steps. Where only costs differ, a plan is taken to mean the cheaper option."""


def check_twins(reader: Reader, shop: Shop, at: Mapping[str, Place], items: Items) -> None:
    """`at` has the places of the jobs. An item's lots are judged by one of a single unit."""
    if not shop.names_resources:
        return

    subjects = [("job", job, at[job.name]) for job in shop.jobs]
    subjects += [("item", lot, items.at[lot.name]) for lot in items.samples() if lot.name in items.at]
    for what, job, place in subjects:
        for number, step in (numbered for route in job.routes for numbered in enumerate(route.steps, 1)):
            if fault := _fault(shop, step):
                reader.error(place, f"{what} '{job.name}': in step {number}, {fault}")


def _fault(shop: Shop, step: Step) -> str:
    if len({option.machine for option in step}) == len(step):
        return ""

    for one, other in combinations(step, 2):
        if (one.machine, one.time) != (other.machine, other.time):
            continue
        differing = [key for key in _BINDING if getattr(one, key) != getattr(other, key)]
        if differing and (not one.time or _may_have_one_team(shop, one, other)):
            twice = f"{one.machine} is listed twice with the same time, for needs that the same resources may fill"
            return f"{twice}, so no plan could say which '{differing[0]}' holds; make that alike, or the times differ"
    return ""


def _may_have_one_team(shop: Shop, one: Option, other: Option) -> bool:
    """They need as many units, and each need has a resource that could fill one of the other's."""
    if sum(units for _, units in one.needs) != sum(units for _, units in other.needs):
        return False

    ours, theirs = ({name for name, _ in option.needs} for option in (one, other))
    fills = ({resource.name, *resource.groups} for resource in shop.resources)
    return ours | theirs <= {name for names in fills if names & ours and names & theirs for name in names}
