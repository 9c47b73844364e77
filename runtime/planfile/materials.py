"""The keys of a network's plan file that say what is made and bought, and what serves what."""

from __future__ import annotations

from typing import NamedTuple

from mfsl.runtime.plan import Plan
from mfsl.runtime.planfile.nodes import Node


class StatedLot(NamedTuple):
    name: str
    item: str
    quantity: float


class StatedPurchase(NamedTuple):
    name: str
    item: str
    quantity: float
    arrives: float
    ordered: float | None


class StatedPeg(NamedTuple):
    """`at` is the factory of stock, where the plan gives it."""

    item: str
    quantity: float
    source: str
    user: str
    at: str | None


class StatedStock(NamedTuple):
    item: str
    at: str | None
    quantity: float


class Stated(NamedTuple):
    """`spent` are the pegs of cancelled jobs and demands, and `completions` go by demand.

    `stocktake` and `stock` are as the file had them. The second is None if the plan does not say.
    The jobs with `old_bills` began before their item's bill was changed.
    """

    lots: list[StatedLot]
    purchases: list[StatedPurchase]
    pegs: list[StatedPeg]
    spent: list[StatedPeg]
    completions: dict[str, float]
    stocktake: float
    stock: list[StatedStock] | None
    old_bills: frozenset[str] = frozenset()


NOTHING_STATED = Stated(lots=[], purchases=[], pegs=[], spent=[], completions={}, stocktake=0.0, stock=None)


def stated(plan: Plan, file: str = "<plan>") -> Stated:
    root = Node(plan.details, "the plan", file)
    return Stated(
        lots=[
            StatedLot(node.text("name"), node.text("item"), node.positive("quantity"))
            for node in root.each("work_orders", [])
        ],
        purchases=[_purchase(node) for node in root.each("purchases", [])],
        pegs=[_peg(node) for node in root.each("pegs", [])],
        spent=[_peg(node) for node in root.get("withdrawn", {}).each("pegs", [])],
        completions={node.text("name"): node.number("complete") for node in root.each("demands", [])},
        stocktake=root.number("stocktake", 0),
        stock=[_stock(node) for node in root.each("stock")] if root.has("stock") else None,
        old_bills=frozenset(node.text() for node in root.each("old_bills", [])),
    )


def _at(node: Node) -> str | None:
    return node.text("at") if node.has("at") else None


def _purchase(node: Node) -> StatedPurchase:
    return StatedPurchase(
        name=node.text("name"),
        item=node.text("item"),
        quantity=node.positive("quantity"),
        arrives=node.number("arrives"),
        ordered=node.number("ordered") if node.has("ordered") else None,
    )


def _peg(node: Node) -> StatedPeg:
    return StatedPeg(
        node.text("item"), node.positive("quantity"), source=node.text("from"), user=node.text("to"), at=_at(node)
    )


def _stock(node: Node) -> StatedStock:
    return StatedStock(item=node.text("item"), at=_at(node), quantity=node.positive("quantity"))
