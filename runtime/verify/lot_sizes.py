"""A plan's new lots and purchases are of the right items and sizes, and a purchase takes its lead time."""

from __future__ import annotations

from collections.abc import Iterator

from mfsl.compiler.materials.records import STOCK, Item
from mfsl.compiler.problem import figure
from mfsl.runtime.planfile.materials import StatedLot, StatedPurchase
from mfsl.runtime.resolved.records import Goods, ResolvedPlan
from mfsl.runtime.resolved.tolerance import differ, less
from mfsl.runtime.verify.verdict import Violation
from mfsl.runtime.verify.wording import when


def check_lots_and_purchases(plan: ResolvedPlan, goods: Goods) -> Iterator[Violation]:
    """What has begun or has been ordered may keep a size that the file no longer allows."""
    yield from _check_names(goods)

    for lot in goods.stated.lots:
        item = goods.materials.item.get(lot.item)
        job = plan.jobs.get(lot.name)
        if item is None or not item.is_made:
            yield Violation("work order", f"'{lot.name}' makes '{lot.item}', which is no item with a route")
        elif not (job and plan.has_begun(job.steps[0])):
            yield from _check_size(lot, item)

    for purchase in goods.stated.purchases:
        item = goods.materials.item.get(purchase.item)
        if item is None or item.is_made:
            yield Violation("purchase", f"'{purchase.name}' buys '{purchase.item}', which is no bought item")
        else:
            yield from _check_purchase(plan, purchase, item)


def _check_names(goods: Goods) -> Iterator[Violation]:
    taken = {STOCK, *goods.materials.supply, *goods.declared_names}
    for name in [lot.name for lot in goods.stated.lots] + [purchase.name for purchase in goods.stated.purchases]:
        if name in taken:
            yield Violation("name", f"a new lot or purchase is called '{name}', and so is something else")
        taken.add(name)


def _check_size(new: StatedLot | StatedPurchase, item: Item) -> Iterator[Violation]:
    least, most, multiple = item.lots
    has = f"'{new.name}' is {figure(new.quantity)} of '{item.name}'"
    if less(new.quantity, least):
        yield Violation("lot size", f"{has}, but the smallest lot is {figure(least)}")
    if less(most, new.quantity):
        yield Violation("lot size", f"{has}, but the largest lot is {figure(most)}")
    if multiple and differ(new.quantity, multiple * round(new.quantity / multiple)):
        yield Violation("lot size", f"{has}, which is no multiple of {figure(multiple)}")


def _check_purchase(plan: ResolvedPlan, purchase: StatedPurchase, item: Item) -> Iterator[Violation]:
    lead = item.lead or 0.0
    ordered = purchase.arrives - lead if purchase.ordered is None else purchase.ordered
    shop = plan.shop

    if less(ordered, plan.stocktake):
        soonest = f"nothing can be until {when(shop, plan.stocktake)}"
        yield Violation("lead", f"'{purchase.name}' is ordered at {when(shop, ordered)}, but {soonest}")
    if less(ordered, plan.now):
        return

    yield from _check_size(purchase, item)
    if less(purchase.arrives, ordered + lead):
        times = f"is ordered at {when(shop, ordered)}, and arrives at {when(shop, purchase.arrives)}"
        yield Violation("lead", f"'{purchase.name}' {times}, but '{item.name}' takes {figure(lead)}")
