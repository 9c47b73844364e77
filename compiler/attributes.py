"""Every declaration and attribute of the language, with its help. The checker and the editor both read them here."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

DURATION, MOMENT, MONEY = "a duration", "a point in time, or a date", "money"
_PER_UNIT = ", perhaps per unit of the job's quantity"
_RATE = f"money for each unit of time{_PER_UNIT}"
_YES_OR_NO = ("yes", "no")
PLACES = ("machine", "factory")


class Attribute(NamedTuple):
    """One with no `default` is required. Its value `names` declarations of these keywords, or is one of `choices`."""

    meaning: str
    unit: str
    default: str | None = None
    names: tuple[str, ...] = ()
    choices: tuple[str, ...] = ()


Owners = Mapping[str, Mapping[str, Attribute]]

DECLARATION_HELP = {
    "network": "Jobs on routes through several factories, with shared shipments and the rules of the shop floor.",
    "chain": "Factories in series, with groups of jobs that stay together.",
    "plant": "Lots on parallel units, delivered by routed vehicles within windows. Its name is the depot's.",
    "clock": "The unit of bare times, and the date that is time 0.",
    "factory": "A site. With no machines, it runs steps itself.",
    "machine": "Where steps run, in a factory.",
    "customer": "Where finished goods go.",
    "lane": "A way from one place to another: `A -> B`, or `A <-> B` for both directions.",
    "batch": "A kind of vehicle, which loads on one lane can share.",
    "costs": "The default rates of jobs and steps, and the weights of makespan and flow.",
    "route": "Steps in order: `route NAME = PLACE { time 2 } -> PLACE { time 3 }`.",
    "job": "An order, made on one of its routes.",
    "calendar": "Opening hours that repeat every week.",
    "changeover": "What a line needs between two families: `A -> B`, where `*` is any other family.",
    "resource": "A crew or a tool, which a step holds beside its line.",
    "speed": "The distance that a vehicle covers in one unit of time.",
    "product": "What a plant makes.",
    "unit": "It makes one lot at a time.",
    "vehicle": "A kind of vehicle. Each makes one trip from the plant and back.",
    "window": "A time for deliveries: `window NAME 9..11`.",
    "order": "A quantity of each product: `order CUSTOMER in WINDOW { PRODUCT 100 }`.",
    "jobs": "Reads jobs from a table, one in each row.",
    "routes": "Reads routes from a table, with a step in each row.",
    "steps": "Reads jobs from a table, with a step in each row.",
    "machines": "Reads machines from a table.",
    "changeovers": "Reads changeovers from a list or a matrix.",
    "lanes": "Reads lanes from a table, one direction in each row.",
    "orders": "Reads orders from a table.",
}

_CLOCK = {
    "unit": Attribute("The unit of bare times, and of rates.", "s, min, h or d", choices=("s", "min", "h", "d")),
    "start": Attribute("The moment that is time 0.", "a date, such as 2026-03-02 06:00"),
}
_SPREAD = Attribute(
    "How much times vary in `mfsl simulate`.", "a coefficient of variation, such as 0.2", "that of --spread"
)
_PLACE = {
    "lines": Attribute("How many steps it runs at once.", "a whole number", "1"),
    "down": Attribute("Stops that no step may overlap.", "ranges of time or dates, parted by commas", "never"),
    "calendar": Attribute("When it is open.", "a calendar", "always open", names=("calendar",)),
    "set_for": Attribute("The family that its lines are set for at time 0.", "a family", "none", names=("family",)),
    "spread": _SPREAD,
}
_FAMILY = Attribute("What changeovers know it by. A step's goes before its job's.", "a name", "none", ("family",))
_NETWORK: Owners = {
    "clock": _CLOCK,
    "factory": _PLACE,
    "machine": {
        "in": Attribute("Its factory.", "a factory", "the only factory", names=("factory",)),
        **_PLACE,
        **{key: _PLACE[key]._replace(default="its factory's") for key in ("down", "calendar", "set_for", "spread")},
    },
    "customer": {},
    "lane": {
        "time": Attribute("The travel time.", DURATION),
        "cost": Attribute("The cost of each trip, beside its batch's.", MONEY, "0"),
        "spread": _SPREAD,
    },
    "batch": {
        "capacity": Attribute("The volume that one trip can carry.", "volume"),
        "cost": Attribute("The cost of each trip, beside its lane's.", MONEY, "0"),
        "count": Attribute("How many trips it can make in the whole plan.", "a whole number", "no limit"),
        "on": Attribute("The lanes that it serves.", "A -> B, parted by commas", "every lane", ("factory", "customer")),
    },
    "costs": {
        "tardiness": Attribute("What a late job costs, unless it has a rate of its own.", _RATE, "0"),
        "holding": Attribute("What goods cost between two steps, unless the step has a rate of its own.", _RATE, "0"),
        "makespan": Attribute("The weight of the last completion.", "money for each unit of time", "0"),
        "flow": Attribute(
            "The weight of each job's time from release to completion.", "money for each unit of time", "0"
        ),
    },
    "step": {
        "time": Attribute("How long the step works.", DURATION + _PER_UNIT),
        "volume": Attribute("The room that its output takes in a batch.", f"volume{_PER_UNIT}", "1 per unit"),
        "holding": Attribute(
            "What its output costs until the next step starts, travel included.", _RATE, "as in costs"
        ),
        "family": _FAMILY,
        "pause": Attribute("Whether it may pause while its place is closed.", "yes or no", "yes", choices=_YES_OR_NO),
        "needs": Attribute(
            "What it holds from start to end.", "resources, such as 2 fitters, hoist", "nothing", ("resource",)
        ),
        "spread": _SPREAD._replace(default="its machine's"),
    },
    "job": {
        "route": Attribute("Its steps. With `or`, the solver chooses.", "a route's name, or steps", names=("route",)),
        "quantity": Attribute("What amounts `per unit` are multiplied by.", "units", "1"),
        "release": Attribute("It starts no earlier than this.", MOMENT, "0"),
        "due": Attribute("From then on it pays tardiness. A bare date means the end of that day.", MOMENT, "none"),
        "tardiness": Attribute("What it costs to be complete after its due date.", _RATE, "as in costs"),
        "deadline": Attribute("It is complete by then, or there is no plan.", MOMENT, "none"),
        "family": _FAMILY,
        "after": Attribute("It starts once these are complete.", "jobs, parted by commas", "none", names=("job",)),
        "into": Attribute("The job that it is a part of.", "a job", "none", names=("job",)),
        "customer": Attribute("Where it is delivered.", "a customer", "it goes alone to `customer`", ("customer",)),
    },
    "calendar": {
        "open": Attribute("Its days and hours in every week.", "such as mon..fri 06:00..14:00", "always"),
        "closed": Attribute("Holidays, whose hours are taken out.", "dates and ranges, parted by commas", "none"),
    },
    "changeover": {
        "time": Attribute("The open time that the line needs between the two steps.", DURATION, "0"),
        "cost": Attribute("The cost of each such changeover.", MONEY, "0"),
        "at": Attribute("Where it applies.", "machines or factories, parted by commas", "everywhere", names=PLACES),
    },
    "resource": {"count": Attribute("How many units there are.", "a whole number", "1")},
}
_PLANT: Owners = {
    "clock": _CLOCK,
    "product": {"weight": Attribute("What one unit weighs on a vehicle.", "weight")},
    "unit": {
        "make": Attribute("A product that it can make, with its lots.", "PRODUCT { ... }", "nothing", ("product",))
    },
    "lot": {
        "time": Attribute("How long one lot takes, at any size.", DURATION),
        "size": Attribute("The smallest and the largest lot.", "a range of units, such as 90..100"),
        "cost": Attribute("The cost of one lot.", MONEY, "0"),
    },
    "vehicle": {
        "count": Attribute("How many there are.", "a whole number", "1"),
        "load": Attribute("The lightest and the heaviest load.", "a range of weights"),
        "cost": Attribute("The cost of a trip.", "money, fixed and per distance", "0"),
        "waits": Attribute("Whether it may wait on the road.", "yes or no", "no", choices=_YES_OR_NO),
    },
    "customer": {"service": Attribute("The time that a stop there takes.", DURATION, "0")},
    "lane": {
        "distance": Attribute("Its length.", "distance"),
        "time": Attribute("The travel time.", DURATION, "distance / speed"),
    },
}

NOT_IN_A_CHAIN = {
    "or": "every job takes the same route",
    "holding": "charge for waiting with costs { flow ... }",
    "release": "every job is ready at time 0",
    "count": "its one batch is unlimited",
    "on": "its one batch runs on every lane",
    "lines": "each factory has one line",
    "down": "its factories never stop",
    **dict.fromkeys(("calendar", "pause"), "its factories never close"),
    **dict.fromkeys(("family", "set_for"), "only a network has changeovers"),
    **dict.fromkeys(("deadline", "after", "into", "needs", "customer", "spread"), "only a network has that"),
}
_BELONGS_ELSEWHERE = {
    ("network", "customer", "service"): "a lane has all of a trip's time",
    ("network", "resource", "calendar"): "a resource works whenever its step's place does",
    ("network", "lane", "distance"): "give the lane's time",
    ("chain", "lane", "distance"): "give the lane's time",
    ("plant", "lane", "cost"): "a vehicle's cost is 'per distance'",
}
NOT_IN_THE_LANGUAGE = {
    "earliness": "finishing early costs nothing, though 'holding' prices the waits between steps",
    "setup": "add it to 'time', or declare a 'changeover' if it depends on the step before",
    "priority": "give a job that matters more a higher 'tardiness'",
}
"""What people try in a network, with what to write instead."""

ATTRIBUTES: Mapping[str, Owners] = {
    "network": _NETWORK,
    "chain": {
        owner: {key: attribute for key, attribute in attributes.items() if key not in NOT_IN_A_CHAIN}
        for owner, attributes in _NETWORK.items()
    },
    "plant": _PLANT,
}
"""By kind, owner and key. An owner is a declaration's keyword, a route's `step`, or the `lot` that a unit makes."""

TABLE_OPTIONS = {
    "sheet": Attribute("Which sheet of a workbook is read.", "its title", "the one that has the columns"),
    "dates": Attribute(
        "The order of a date's fields.", "dmy, mdy or ymd", "as the column shows", (), ("dmy", "mdy", "ymd")
    ),
    "decimal": Attribute("The decimal mark.", "comma or point", "as the table shows", choices=("comma", "point")),
    "encoding": Attribute("The code page of a CSV file.", 'such as "cp1251"', "as its bytes show"),
    "where": Attribute("Keeps the rows with one of some values; `!=` drops them.", '"Status" = "Open"', "every row"),
}


def refusal(kind: str, owner: str, key: str) -> str:
    """Why this kind has no use for an attribute that another has, or nothing."""
    return _BELONGS_ELSEWHERE.get((kind, owner, key)) or (NOT_IN_A_CHAIN.get(key, "") if kind == "chain" else "")
