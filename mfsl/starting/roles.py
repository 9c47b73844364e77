"""Works out which sheet is which, and how they join."""

from __future__ import annotations

from typing import NamedTuple

from mfsl.compiler.tables.headers import may_be
from mfsl.grammar.diagnostics import InputError
from mfsl.starting.survey import Column, Survey
from mfsl.starting.vocabulary import fit

_NEEDS = (
    "give an order list and a routing table, or one table of operations. A routing or an operation needs columns for "
    "its item or order, its machine and its time, headed so that they can be told (Item, Machine, Time); an order "
    "list needs a column that names those items or orders"
)
_LEAST_SHARED = 0.5
"""Of an order list's values in one column, that the steps' table must have too."""


class Roles(NamedTuple):
    """The column `link` of `orders` names what `owner` does in `steps`: an item, or else the order itself."""

    steps: Survey
    owner: Column
    orders: Survey | None = None
    link: Column | None = None
    machines: Survey | None = None

    @property
    def has_routes(self) -> bool:
        if self.orders is None or self.link is None:
            return False
        return self.link is not self.orders.found.get("name") and self.owner is not self.steps.found.get("name")


def roles(sheets: list[Survey]) -> Roles:
    with_steps = [sheet for sheet in sheets if sheet.has_steps]
    if not with_steps:
        raise InputError(f"no table has a machine and a time ({_described(sheets)}); {_NEEDS}")
    if with_steps[1:]:
        both = f"{with_steps[0].title} and {with_steps[1].title} both have a machine and a time"
        raise InputError(f"cannot tell which table has the steps: {both}; give only one of them")
    (steps,) = with_steps
    machines = next((sheet for sheet in sheets if sheet is not steps and machine_names(sheet, steps)), None)
    others = [sheet for sheet in sheets if sheet not in (steps, machines)]
    links = sorted(filter(None, (_best_link(sheet, steps) for sheet in others)), key=lambda link: link[0], reverse=True)
    if links[1:] and links[0][0] == links[1][0]:
        both = f"{links[0][1].title} and {links[1][1].title} both fit {steps.title}"
        raise InputError(f"cannot tell which table has the orders: {both}; give only one of them")
    if links:
        _, orders, link, owner = links[0]
        return Roles(steps, owner, orders, link, machines)
    if listing := next((sheet for sheet in others if sheet.found.keys() & {"due", "quantity"}), None):
        raise InputError(f"no column of {listing.title} names the items or the orders in {steps.title}; {_NEEDS}")
    if not (own := steps.found.get("name") or steps.found.get("route")):
        raise InputError(f"no column says whose step a row is ({_described([steps])}); {_NEEDS}")
    return Roles(steps, own, machines=machines)


def _described(sheets: list[Survey]) -> str:
    return "; ".join(f"{sheet.title} has {', '.join(filter(None, sheet.sheet.header))[:200]}" for sheet in sheets)


def place_column(steps: Survey) -> Column:
    return steps.found.get("machine") or steps.found["site"]


def machine_names(sheet: Survey, steps: Survey) -> Column | None:
    """The column that names each machine once, in a list of machines that tells their site or their number."""
    tells_more = "site" in sheet.found or any(may_be(column.header, "lines") for column in sheet.columns)
    if not tells_more or sheet.found.keys() & {"due", "route"}:
        return None
    used = {text for text in place_column(steps).values if "," not in text and " or " not in text}
    return next((c for c in sheet.columns if len(c.values) == len(c.texts) and used and used <= set(c.values)), None)


def _best_link(orders: Survey, steps: Survey) -> tuple[tuple[int, int, float], Survey, Column, Column] | None:
    """The two columns that share their values. Headers that say so go first, as small numbers match by chance."""
    taken = [*steps.times, *(column for purpose, column in steps.found.items() if purpose not in ("name", "route"))]
    spoken_for = [column for purpose, column in orders.found.items() if purpose not in ("name", "route")]
    is_a_list = len(orders.found.keys() & {"name", "quantity", "due"})
    found = []
    for link in (column for column in orders.columns if column.values and column not in spoken_for):
        for owner in (column for column in steps.columns if column.values and column not in taken):
            shared = len(set(link.values) & set(owner.values)) / min(len(link.values), len(owner.values))
            agreed = max(
                min(fit(link.header, key), fit(owner.header, key)) + (key == "name") for key in ("name", "route")
            )
            if is_a_list and shared >= _LEAST_SHARED:
                found.append(((is_a_list, agreed, shared), orders, link, owner))
    return max(found, key=lambda link: link[0], default=None)
