"""Reads a whole network or chain."""

from __future__ import annotations

from typing import TypeVar

from mfsl.compiler.checking.changeovers import changeovers
from mfsl.compiler.checking.jobs import DefaultRate, Jobs
from mfsl.compiler.checking.passages import check_ways, warn_of_steps_that_fit_no_gap
from mfsl.compiler.checking.places import Places
from mfsl.compiler.checking.routes import Routes
from mfsl.compiler.checking.transport import Transport
from mfsl.compiler.reader import Reader
from mfsl.compiler.shop import Shop

S = TypeVar("S", bound=Shop)


def read_shop(reader: Reader, kind: type[S]) -> tuple[S, Jobs]:
    """The findings are left open."""
    places = Places(reader)
    transport = Transport(reader, places)
    costs = reader.declared_block(declaration) if (declaration := reader.single("costs")) else {}
    routes = Routes(reader, places, transport, reader.amount(costs.get("holding"), "holding"))
    jobs = Jobs(reader, routes, DefaultRate(reader.amount(costs.get("tardiness"), "tardiness"), "tardiness" in costs))
    shop = kind(
        name=reader.tree.name.text,
        clock=reader.clock,
        factories=tuple(places.factories.values()),
        machines=tuple(places.machines.values()),
        lanes=tuple(transport.lanes.values()),
        batches=tuple(transport.batches),
        jobs=tuple(jobs.jobs),
        makespan_weight=reader.number(costs.get("makespan"), "makespan"),
        flow_weight=reader.number(costs.get("flow"), "flow"),
        changeovers=tuple(changeovers(reader, places, jobs.jobs)),
        resources=tuple(routes.resources.values()),
    )
    check_ways(reader, shop, jobs.at, jobs.sound)
    warn_of_steps_that_fit_no_gap(reader, shop, jobs.at)
    return shop, jobs
