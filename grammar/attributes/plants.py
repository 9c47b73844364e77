"""The declarations of a plant."""

from __future__ import annotations

from mfsl.grammar.attributes.common import (
    CLOCK,
    CUSTOMER,
    LANE,
    LANES,
    MONEY,
)
from mfsl.grammar.entries import Attribute, Column, Entry, Form
from mfsl.grammar.value_kinds import (
    Amount,
    AsWritten,
    Duration,
    Number,
    Span,
    Whole,
    YesOrNo,
)

OF_PLANTS = {
    "product": Entry(
        Form.NAMED,
        "What a plant makes.",
        {"weight": Attribute("What one unit weighs on a vehicle.", Number(help="weight"))},
    ),
    "order": Entry(Form.OWN, "A quantity of each product: `order CUSTOMER in WINDOW { PRODUCT 100 }`."),
    "speed": Entry(Form.SETTING, "The distance that a vehicle covers in one unit of time."),
    "unit": Entry(
        Form.NAMED,
        "It makes one lot at a time.",
        {
            "make": Attribute(
                "A product that it can make, with its lots.",
                AsWritten(help="PRODUCT { ... }", terminal="MAKE", names=("product",)),
                default=None,
                default_help="nothing",
            )
        },
    ),
    "lot": Entry(
        Form.INNER,
        attributes={
            "time": Attribute("How long one lot takes, at any size.", Duration()),
            "size": Attribute("The smallest and the largest lot.", Span(help="a range of units, such as 90..100")),
            "cost": Attribute("The cost of one lot.", MONEY, default=0.0),
        },
    ),
    "vehicle": Entry(
        Form.NAMED,
        "A kind of vehicle. Each makes one trip from the plant and back.",
        {
            "count": Attribute("How many there are.", Whole(), default=1),
            "load": Attribute("The lightest and the heaviest load.", Span(help="a range of weights")),
            "cost": Attribute(
                "The cost of a trip.",
                Amount(help="money, fixed and per distance", per="distance"),
                default=(0.0, 0.0),
                default_help="0",
            ),
            "waits": Attribute("Whether it may wait on the road.", YesOrNo(), default=False),
        },
    ),
    "window": Entry(Form.OWN, "A time for deliveries: `window NAME 9..11`."),
    "customer": CUSTOMER._replace(
        attributes={"service": Attribute("The time that a stop there takes.", Duration(), default=0.0)}
    ),
    "lane": LANE._replace(
        attributes={
            "distance": Attribute("Its length.", Number(help="distance"), column=Column.BY_HEADER),
            "time": Attribute(
                "The travel time.", Duration(), default=None, default_help="distance / speed", column=Column.BY_HEADER
            ),
        }
    ),
    "clock": CLOCK,
    "lanes": LANES,
    "orders": Entry(Form.OWN, "Reads orders from a table.", declares="order"),
}
