"""The one table of the language's declarations and attributes.

The scanner, the grammar, the checks, the columns of tables and the editor all take them from here.
"""

from __future__ import annotations

from collections.abc import Mapping

from mfsl.grammar.entries import IN_CHAINS, Attribute, Column, Entry, Form
from mfsl.grammar.value_kinds import (
    Amount,
    AsWritten,
    Cells,
    Days,
    Duration,
    Names,
    Needs,
    Number,
    OneName,
    Pace,
    Point,
    Rate,
    Share,
    Span,
    Spread,
    Stretches,
    Whole,
    YesOrNo,
)

GROUP = "group"
"""In place of a keyword: a group of machines is not declared, but exists where a machine names it."""
SKILL = "skill"
"""Likewise a group of resources."""
PLACES = ("machine", "factory", GROUP)
_MOST_LINES = 100
_UNITS_OF_A_RESOURCE = Whole(least=1, most=1_000)
_MONEY = Number(help="money")
_WEIGHT = Number(help="money for each unit of time")
_PER_UNIT = ", perhaps per unit of the job's quantity"
_A_FAMILY = OneName(help="a family", names=("family",), is_looked_up=False)

_SPREAD = Attribute("How much times vary in `mfsl simulate`.", Spread(), default=None, default_help="that of --spread")
_FAMILY = Attribute(
    "What changeovers know it by. A step's goes before its job's.",
    OneName(help="a name", names=("family",), is_looked_up=False),
    default=None,
    column=Column.BY_HEADER_WITH_CHANGEOVERS,
    not_in_chains="only a network has changeovers",
)
_OF_A_PLACE = {
    "lines": Attribute(
        "How many steps it runs at once.",
        Whole(least=1, most=_MOST_LINES),
        default=1,
        column=Column.BY_HEADER,
        not_in_chains="each factory has one line",
    ),
    "down": Attribute(
        "Stops that no step may overlap.",
        Stretches(),
        default=(),
        default_help="never",
        column=Column.BY_HEADER,
        not_in_chains="its factories never stop",
    ),
    "calendar": Attribute(
        "When it is open.",
        OneName(help="a calendar", names=("calendar",)),
        default=None,
        default_help="always open",
        column=Column.BY_HEADER,
        not_in_chains="its factories never close",
    ),
    "set_for": Attribute(
        "The family that its lines are set for at time 0.",
        _A_FAMILY,
        default=None,
        column=Column.BY_HEADER,
        not_in_chains="only a network has changeovers",
    ),
    "cost": Attribute(
        "What it costs while a line works. Pauses and changeovers do not count.",
        Number(help="money for each unit of time"),
        default=0.0,
        not_in_chains="every job runs everywhere, so it is the same in every plan",
    ),
    "spread": _SPREAD._replace(column=Column.BY_HEADER),
    "efficiency": Attribute("Its steps' times are divided by this.", Share(), default=1.0),
}
_AN_ITEM = OneName(help="an item", names=("item",), is_looked_up=False)
_A_FACTORY = OneName(help="a factory", names=("factory",))
_A_ROUTE = AsWritten(help="a route's name, or steps", terminal="ROUTE", cells=Cells.TEXT, names=("route",))
_LOT_SIZES = {
    "lot": Attribute(
        "The smallest and the largest lot.",
        Span(help="a range of units, such as 40..200"),
        default=None,
        default_help="any size",
    ),
    "multiple": Attribute(
        "Each lot is a whole multiple of this.",
        Number(help="units", is_positive=True),
        default=None,
        default_help="any size",
    ),
}
_PRIORITY = Attribute(
    "Its class, which gives it a tardiness rate unless it has its own.",
    OneName(help="a priority", names=("priority",)),
    default=None,
)
_SITE_HOLIDAYS = Attribute(
    "Days on which no shift begins at any of its machines, whatever their calendars.",
    Days(),
    default=(),
    not_in_chains="its factories never close",
)
_INHERITED = ("down", "calendar", "set_for", "cost", "spread", "efficiency")

_CLOCK = Entry(
    Form.SETTINGS,
    "The unit of bare times, and the date that is time 0.",
    {
        "unit": Attribute(
            "The unit of bare times, and of rates.",
            AsWritten(help="s, min, h or d", choices=("s", "min", "h", "d")),
            not_in_chains=IN_CHAINS,
        ),
        "start": Attribute(
            "The moment that is time 0.", AsWritten(help="a date, such as 2026-03-02 06:00"), not_in_chains=IN_CHAINS
        ),
    },
)
_LANE = Entry(Form.LINK, "A way from one place to another: `A -> B`, or `A <-> B` for both directions.")
_LANES = Entry(Form.TABLE, "Reads lanes from a table, one direction in each row.", declares="lane")
_CUSTOMER = Entry(Form.LABELLED, "Where finished goods go.")

_OF_NETWORKS_AND_CHAINS = {
    "factory": Entry(
        Form.LABELLED, "A site. With no machines, it runs steps itself.", {**_OF_A_PLACE, "holidays": _SITE_HOLIDAYS}
    ),
    "job": Entry(
        Form.NAMED,
        "An order, made on one of its routes.",
        {
            "route": Attribute(
                "Its steps. With `or`, the solver chooses.",
                _A_ROUTE,
                default=None,
                default_help="its item's; a job with no item needs one",
                column=Column.BY_HEADER,
                not_in_chains=IN_CHAINS,
            ),
            "quantity": Attribute(
                "What amounts `per unit` are multiplied by.",
                Number(help="units", is_positive=True),
                default=1.0,
                column=Column.BY_HEADER,
                not_in_chains=IN_CHAINS,
            ),
            "release": Attribute(
                "It starts no earlier than this.",
                Point(),
                default=0.0,
                column=Column.BY_HEADER,
                not_in_chains="every job is ready at time 0",
            ),
            "due": Attribute(
                "From then on it pays tardiness. A bare date means the end of that day.",
                Point(is_end_of_day=True),
                default=None,
                column=Column.BY_HEADER,
                not_in_chains=IN_CHAINS,
            ),
            "tardiness": Attribute(
                "What it costs to be complete after its due date.",
                Rate(),
                default=None,
                default_help="as in costs",
                column=Column.BY_HEADER,
                not_in_chains=IN_CHAINS,
            ),
            "deadline": Attribute(
                "It is complete by then, or there is no plan.",
                Point(is_end_of_day=True),
                default=None,
                column=Column.BY_HEADER_IN_STEPS,
            ),
            "family": _FAMILY,
            "after": Attribute(
                "It starts once these are complete.",
                Names(help="jobs, parted by commas", names=("job",), is_looked_up=False),
                default=(),
                column=Column.BY_HEADER_IN_STEPS,
            ),
            "into": Attribute(
                "The job that it is a part of.",
                OneName(help="a job", names=("job",), is_looked_up=False),
                default=None,
                column=Column.BY_HEADER_IN_STEPS,
            ),
            "customer": Attribute(
                "Where it is delivered.",
                OneName(help="a customer", names=("customer",), is_looked_up=False),
                default=None,
                default_help="it goes alone to `customer`",
                column=Column.BY_HEADER_IN_STEPS,
            ),
            "item": Attribute("What it makes, as an open work order.", _AN_ITEM, default=None),
            "priority": _PRIORITY,
            **_LOT_SIZES,
        },
    ),
    "lane": _LANE._replace(
        attributes={
            "time": Attribute("The travel time.", Duration(), column=Column.BY_HEADER, not_in_chains=IN_CHAINS),
            "cost": Attribute(
                "The cost of each trip, beside its batch's.",
                _MONEY,
                default=0.0,
                column=Column.BY_HEADER,
                not_in_chains=IN_CHAINS,
            ),
            "spread": _SPREAD._replace(column=Column.BY_HEADER_IN_STEPS),
        }
    ),
    "batch": Entry(
        Form.NAMED,
        "A kind of vehicle, which loads on one lane can share.",
        {
            "capacity": Attribute(
                "The volume that one trip can carry.", Number(help="volume", is_positive=True), not_in_chains=IN_CHAINS
            ),
            "cost": Attribute(
                "The cost of each trip, beside its lane's.", _MONEY, default=0.0, not_in_chains=IN_CHAINS
            ),
            "count": Attribute(
                "How many trips it can make in the whole plan.",
                Whole(),
                default=None,
                default_help="no limit",
                not_in_chains="its one batch is unlimited",
            ),
            "on": Attribute(
                "The lanes that it serves.",
                AsWritten(help="A -> B, parted by commas", terminal="ON", names=("factory", "customer")),
                default=None,
                default_help="every lane",
                not_in_chains="its one batch runs on every lane",
            ),
        },
    ),
    "route": Entry(Form.OWN, "Steps in order: `route NAME = PLACE { time 2 } -> PLACE { time 3 }`."),
    "step": Entry(
        Form.INNER,
        attributes={
            "time": Attribute(
                "How long the step works.",
                Amount(help=f"a duration{_PER_UNIT}", cells=Cells.DURATIONS),
                column=Column.BY_HEADER,
                unless="rate",
                not_in_chains=IN_CHAINS,
            ),
            "rate": Attribute("How fast it makes units. Quantity / rate is added to its time.", Pace(), default=None),
            "volume": Attribute(
                "The room that its output takes in a batch.",
                Amount(help=f"volume{_PER_UNIT}"),
                default=(0.0, 1.0),
                default_help="1 per unit",
                column=Column.BY_HEADER,
                not_in_chains=IN_CHAINS,
            ),
            "holding": Attribute(
                "What its output costs until the next step starts, travel included.",
                Rate(),
                default=None,
                default_help="as in costs",
                column=Column.BY_HEADER,
                not_in_chains="charge for waiting with costs { flow ... }",
            ),
            "cost": Attribute(
                "What it costs to run it here, beside its place's cost.",
                Amount(help=f"money{_PER_UNIT}"),
                default=(0.0, 0.0),
                default_help="0",
                not_in_chains="every job runs everywhere, so it is the same in every plan",
            ),
            "min_wait": Attribute(
                "How long its output rests, off the line, before it may leave or be used.", Duration(), default=0.0
            ),
            "max_wait": Attribute(
                "The next step starts within this time of its end, rest and travel included.",
                Duration(),
                default=None,
                default_help="no limit",
            ),
            "family": _FAMILY,
            "pause": Attribute(
                "Whether it may pause while its place is closed.",
                YesOrNo(),
                default=True,
                column=Column.BY_HEADER_IN_STEPS,
                not_in_chains="its factories never close",
            ),
            "needs": Attribute(
                "What it holds from start to end.",
                Needs(
                    help="resources or their groups, such as 2 fitters, hoist",
                    names=("resource", SKILL),
                    units=_UNITS_OF_A_RESOURCE,
                    is_looked_up=False,
                ),
                default=(),
                default_help="nothing",
                column=Column.BY_HEADER_IN_STEPS,
            ),
            "spread": _SPREAD._replace(default_help="its machine's", column=Column.BY_HEADER_IN_STEPS),
        },
    ),
    "costs": Entry(
        Form.SETTINGS,
        "The default rates of jobs and steps, and the weights of makespan and flow.",
        {
            "tardiness": Attribute(
                "What a late job costs, unless it has a rate of its own.",
                Rate(),
                default=(0.0, 0.0),
                default_help="0",
                not_in_chains=IN_CHAINS,
            ),
            "holding": Attribute(
                "What goods cost between two steps, unless the step has a rate of its own.",
                Rate(),
                default=(0.0, 0.0),
                default_help="0",
                not_in_chains="charge for waiting with costs { flow ... }",
            ),
            "makespan": Attribute("The weight of the last completion.", _WEIGHT, default=0.0, not_in_chains=IN_CHAINS),
            "flow": Attribute(
                "The weight of each job's time from release to completion.",
                _WEIGHT,
                default=0.0,
                not_in_chains=IN_CHAINS,
            ),
        },
    ),
    "clock": _CLOCK,
    "jobs": Entry(Form.TABLE, "Reads jobs from a table, one in each row.", declares="job"),
    "routes": Entry(
        Form.TABLE, "Reads routes from a table, with a step in each row.", declares="route", columns=("step",)
    ),
    "steps": Entry(
        Form.TABLE, "Reads jobs from a table, with a step in each row.", declares="job", columns=("step", "job")
    ),
    "lanes": _LANES,
}

_OF_NETWORKS_ALONE = {
    "machine": Entry(
        Form.LABELLED,
        "Where steps run, in a factory.",
        {
            "in": Attribute(
                "Its factory.",
                OneName(help="a factory", names=("factory",), is_looked_up=False),
                default=None,
                default_help="the only factory",
                column=Column.BY_HEADER,
                alias="factory",
            ),
            **_OF_A_PLACE,
            **{key: _OF_A_PLACE[key]._replace(default_help="its factory's") for key in _INHERITED},
            "group": Attribute(
                "A step that names one of these has the choice of its members.",
                Names(help="groups, parted by commas", names=(GROUP,), is_looked_up=False),
                default=(),
            ),
        },
    ),
    "calendar": Entry(
        Form.NAMED,
        "Opening hours that repeat every week.",
        {
            "open": Attribute(
                "Its days and hours in every week.",
                AsWritten(help="such as mon..fri 06:00..14:00", terminal="OPEN"),
                default=None,
                default_help="always",
            ),
            "closed": Attribute(
                "Times that are taken out, even from the middle of a shift.",
                Stretches(help="dates and ranges, parted by commas"),
                default=(),
            ),
            "holidays": Attribute(
                "Days on which no shift begins. A night shift from the day before runs to its end.", Days(), default=()
            ),
            "extra": Attribute(
                "Times that are open besides the weekly hours, even on a holiday.", Stretches(), default=()
            ),
        },
    ),
    "changeover": Entry(
        Form.LINK,
        "What a line needs between two families: `A -> B`, where `*` is any other family.",
        {
            "time": Attribute(
                "The open time that the line needs between the two steps.",
                Duration(),
                default=0.0,
                column=Column.BY_HEADER,
            ),
            "cost": Attribute("The cost of each such changeover.", _MONEY, default=0.0, column=Column.BY_HEADER),
            "at": Attribute(
                "Where it applies.",
                Names(help="machines, groups or factories, parted by commas", names=PLACES, is_looked_up=False),
                default=(),
                default_help="everywhere",
                column=Column.BY_HEADER,
                alias="machine",
            ),
        },
    ),
    "resource": Entry(
        Form.NAMED,
        "A person, a crew or a tool, which a step holds beside its line.",
        {
            "count": Attribute("How many units there are.", _UNITS_OF_A_RESOURCE, default=1, column=Column.BY_HEADER),
            "calendar": _OF_A_PLACE["calendar"]._replace(meaning="When it works.", default_help="always"),
            "down": _OF_A_PLACE["down"]._replace(meaning="Absences, which no step that holds it may overlap."),
            "group": Attribute(
                "Its skills. A step that needs one of these takes any of its members.",
                Names(help="groups, parted by commas", names=(SKILL,), is_looked_up=False),
                default=(),
                column=Column.BY_HEADER,
            ),
        },
    ),
    "pin": Entry(
        Form.NAMED,
        "Fixes the place or the start of one step of a job.",
        {
            "step": Attribute("Which step, counted from 1.", Whole(least=1), default=1, column=Column.BY_HEADER),
            "operation": Attribute(
                "Which step, by its number in the table of routes or steps.",
                Whole(),
                default=None,
                default_help="it goes by `step`",
                column=Column.BY_HEADER,
            ),
            "at": Attribute(
                "Where it runs.",
                OneName(help="a machine or a factory", names=("machine", "factory"), is_looked_up=False),
                default=None,
                default_help="at any of its places",
                column=Column.BY_HEADER,
                alias="machine",
            ),
            "start": Attribute(
                "When it starts.", Point(), default=None, default_help="at any time", column=Column.BY_HEADER
            ),
        },
    ),
    "resources": Entry(Form.TABLE, "Reads people, crews and tools from a table.", declares="resource"),
    "pins": Entry(Form.TABLE, "Reads pins from a table, one in each row.", declares="pin"),
    "customer": _CUSTOMER,
    "machines": Entry(Form.TABLE, "Reads machines from a table.", declares="machine"),
    "shifts": Entry(
        Form.TABLE, "Reads calendars from a table of shifts, holidays and extra hours.", declares="calendar"
    ),
    "changeovers": Entry(Form.TABLE, "Reads changeovers from a list or a matrix.", declares="changeover"),
}

_OF_JOBS = _OF_NETWORKS_AND_CHAINS["job"].attributes
_UNITS = Number(help="units", is_positive=True)
_LIES_AT = Attribute(
    "The factory that it lies at.", _A_FACTORY, default=None, default_help="its item's", alias="factory"
)


def _by_header(attributes: Mapping[str, Attribute]) -> dict[str, Attribute]:
    return {key: attribute._replace(column=Column.BY_HEADER) for key, attribute in attributes.items()}


_OF_MATERIALS = {
    "item": Entry(
        Form.LABELLED,
        "Something that is made, if it has a route; or else bought.",
        _by_header(
            {
                "route": Attribute(
                    "The steps that make it.", _A_ROUTE, default=None, default_help="the route of its name, if any"
                ),
                "uses": Attribute(
                    "What goes into one unit of it.",
                    Needs(help="items, such as 4 leg, cushion", names=("item",), units=_UNITS, is_looked_up=False),
                    default=(),
                    default_help="nothing",
                ),
                **_LOT_SIZES,
                "covers": Attribute(
                    "A new lot or purchase also takes the needs that follow within this time.",
                    Duration(),
                    default=None,
                    default_help="one need",
                ),
                "lead": Attribute(
                    "The time from ordering it until it arrives.", Duration(), default=None, default_help="0"
                ),
                "at": Attribute(
                    "The factory that keeps it.",
                    _A_FACTORY,
                    default=None,
                    default_help="where its route ends; for a bought item, wherever it is needed",
                    alias="factory",
                ),
                "volume": Attribute(
                    "The room that one unit from stock or a supplier takes in a batch.",
                    Number(help="volume"),
                    default=1.0,
                ),
                "family": _FAMILY._replace(meaning="What changeovers know its lots by."),
            }
        ),
    ),
    "stock": Entry(
        Form.NAMED,
        "Goods on hand of an item. Several add up.",
        _by_header(
            {"quantity": Attribute("How much was counted.", Number(help="units", is_signed=True)), "at": _LIES_AT}
        ),
    ),
    "supply": Entry(
        Form.NAMED,
        "An open purchase order.",
        _by_header(
            {
                "item": Attribute("What it brings.", _AN_ITEM),
                "quantity": Attribute("How much is still to come.", Number(help="units")),
                "arrives": Attribute("When it can be used. A bare date means the start of that day.", Point()),
                "at": _LIES_AT._replace(meaning="The factory that it comes to."),
            }
        ),
    ),
    "demand": Entry(
        Form.NAMED,
        "A line of a sales order.",
        _by_header(
            {
                "item": Attribute("What is sold.", _AN_ITEM),
                "quantity": Attribute("How much is still to be delivered.", Number(help="units"), default=1.0),
                **{key: _OF_JOBS[key] for key in ("due", "tardiness", "priority", "deadline", "customer")},
            }
        ),
    ),
    "priority": Entry(
        Form.NAMED,
        "A class that jobs and demands can name.",
        {"tardiness": Attribute("What it costs one of them to be late.", Rate())},
    ),
    "stocktake": Entry(Form.SETTING, "The moment at which the stock was counted. Nothing new starts before it."),
    "items": Entry(Form.TABLE, "Reads items from a table.", declares="item"),
    "bills": Entry(Form.TABLE, "Reads bills of materials from a table, with a component in each row.", declares="bill"),
    "stocks": Entry(Form.TABLE, "Reads the goods on hand from a table.", declares="stock"),
    "supplies": Entry(Form.TABLE, "Reads open purchase orders from a table.", declares="supply"),
    "demands": Entry(Form.TABLE, "Reads the lines of sales orders from a table.", declares="demand"),
}

MATERIALS = tuple(keyword for keyword in _OF_MATERIALS if keyword != "priority")
"""The keywords that show a file to have materials."""

_OF_PLANTS = {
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
            "cost": Attribute("The cost of one lot.", _MONEY, default=0.0),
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
    "customer": _CUSTOMER._replace(
        attributes={"service": Attribute("The time that a stop there takes.", Duration(), default=0.0)}
    ),
    "lane": _LANE._replace(
        attributes={
            "distance": Attribute("Its length.", Number(help="distance"), column=Column.BY_HEADER),
            "time": Attribute(
                "The travel time.", Duration(), default=None, default_help="distance / speed", column=Column.BY_HEADER
            ),
        }
    ),
    "clock": _CLOCK,
    "lanes": _LANES,
    "orders": Entry(Form.OWN, "Reads orders from a table.", declares="order"),
}

KIND_HELP = {
    "network": "Jobs on routes through several factories, with shared shipments and the rules of the shop floor.",
    "chain": "Factories in series, with groups of jobs that stay together.",
    "plant": "Lots on parallel units, delivered by routed vehicles within windows. Its name is the depot's.",
}
TABLE_OPTIONS = {
    "sheet": Attribute(
        "Which sheet of a workbook is read.",
        AsWritten(help="its title"),
        default=None,
        default_help="the one that has the columns",
    ),
    "dates": Attribute(
        "The order of a date's fields.",
        AsWritten(help="dmy, mdy or ymd", choices=("dmy", "mdy", "ymd")),
        default=None,
        default_help="as the column shows",
    ),
    "decimal": Attribute(
        "The decimal mark.",
        AsWritten(help="comma or point", choices=("comma", "point")),
        default=None,
        default_help="as the table shows",
    ),
    "encoding": Attribute(
        "The code page of a CSV file.",
        AsWritten(help='such as "cp1251"'),
        default=None,
        default_help="as its bytes show",
    ),
    "where": Attribute(
        "Keeps the rows with one of some values; `!=` drops them.",
        AsWritten(help='"Status" = "Open"'),
        default=None,
        default_help="every row",
    ),
}


def _in_a_chain(entry: Entry) -> Entry:
    kept = {key: attribute for key, attribute in entry.attributes.items() if attribute.not_in_chains == IN_CHAINS}
    return entry._replace(attributes=kept)


ENTRIES: Mapping[str, Mapping[str, Entry]] = {
    "network": _OF_NETWORKS_AND_CHAINS | _OF_NETWORKS_ALONE | _OF_MATERIALS,
    "chain": {owner: _in_a_chain(entry) for owner, entry in _OF_NETWORKS_AND_CHAINS.items()},
    "plant": _OF_PLANTS,
}
"""By kind of file and owner. An owner is a declaration's keyword, a route's `step`, or the `lot` that a unit makes."""
KEYWORDS = {
    keyword: entry for entries in ENTRIES.values() for keyword, entry in entries.items() if entry.form != Form.INNER
}
"""For a keyword's form and help, which are the same in every kind of file."""
ALL_ATTRIBUTES = [
    named for entries in ENTRIES.values() for entry in entries.values() for named in entry.attributes.items()
]
"""With their keys."""


def attributes_of(kind: str, owner: str) -> Mapping[str, Attribute]:
    """There are none for an owner that this kind of file does not have."""
    return ENTRIES[kind][owner].attributes if owner in ENTRIES[kind] else {}


def keywords_of(*forms: Form) -> list[str]:
    return [keyword for keyword, entry in KEYWORDS.items() if entry.form in forms]
