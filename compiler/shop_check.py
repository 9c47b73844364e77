"""Checks the declarations that networks and chains share."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from mfsl.compiler import limits
from mfsl.compiler.problem import figure, fits
from mfsl.compiler.reader import Linear, Reader, each
from mfsl.compiler.shop import CUSTOMER, Batch, Factory, Job, Lane, Route, Step
from mfsl.grammar import syntax
from mfsl.grammar.diagnostics import Place, error_at
from mfsl.grammar.syntax import Declaration, Name, Value

_EVERY_PAIR = ("*", "*")


class _StepRule(NamedTuple):
    factory: str
    time: Linear
    volume: Linear
    holding: Linear

    def of(self, quantity: float) -> Step:
        time, volume, holding = self.time, self.volume, self.holding
        return Step(
            self.factory,
            time[0] + time[1] * quantity,
            volume[0] + volume[1] * quantity,
            holding[0] + holding[1] * quantity,
        )


class ShopChecker:
    """Reads a network or a chain. `unused` maps each attribute that the kind refuses to the reason."""

    def __init__(self, reader: Reader, unused: Mapping[str, str]) -> None:
        self.reader = reader
        self.unused = unused
        self.steps = 0
        self.factories = {name: self._factory(found) for name, found in reader.named("factory").items()}
        if len(self.factories) > limits.FACTORIES:
            raise error_at(reader.declared["factory"][-1].at, f"over the limit of {limits.FACTORIES:,} factories")
        self.lanes = self._lanes()
        self.every_pair = self.lanes.pop(_EVERY_PAIR, None)
        self._costs()
        self.batches = [self._batch(found) for found in reader.named("batch").values()]
        self.routes = {name: self._route(found.value) for name, found in reader.named("route").items()}
        self.job_places: dict[str, Place] = {}
        self.jobs = [self._job(found) for found in reader.named("job").values()]
        if not self.jobs and not reader.findings.errors:
            reader.error(reader.tree.name.at, "there is no job to plan")
        self._warn_of_idle_due_dates()

    def fields(self) -> dict[str, Any]:
        """The arguments of a Shop."""
        return {
            "name": self.reader.tree.name.text,
            "clock": self.reader.clock,
            "factories": tuple(self.factories.values()),
            "lanes": tuple(self.lanes.values()),
            "batches": tuple(self.batches),
            "jobs": tuple(self.jobs),
            "makespan_weight": self.makespan,
            "flow_weight": self.flow,
        }

    def _factory(self, declaration: Declaration) -> Factory:
        reader, name = self.reader, declaration.name.text
        block = reader.block(declaration.attributes, f"factory '{name}'", ("lines", "down"), unused=self.unused)
        lines = reader.whole(block["lines"], "lines", 1, limits.LINES) if "lines" in block else 1
        spans = [reader.span(item, "down", of_time=True) for item in each(block["down"])] if "down" in block else []
        down: list[tuple[float, float]] = []
        for low, high in sorted(span for span in spans if span[1] > max(span[0], 0)):
            if down and low <= down[-1][1]:
                down[-1] = down[-1][0], max(high, down[-1][1])
            else:
                down.append((low, high))
        return Factory(name, declaration.value.text if isinstance(declaration.value, Name) else "", lines, tuple(down))

    def _ends(self, pair: Value | None) -> list[tuple[str, str]]:
        """The directed hops that `A -> B` or `A <-> B` stands for."""
        assert isinstance(pair, syntax.Pair)
        reader, origin, destination = self.reader, pair.origin, pair.destination
        if origin is None or destination is None:
            if origin is destination:
                return [_EVERY_PAIR]
            reader.error(pair.at, "'*' must stand at both ends, as in: lane * -> *")
            return []
        to_customer = destination.text.lower() == CUSTOMER
        if origin.text.lower() == CUSTOMER or (to_customer and pair.both_ways):
            reader.error(pair.at, "nothing is shipped from the customer; write FACTORY -> customer")
            return []
        ends = (origin,) if to_customer else (origin, destination)
        if not all([reader.known(end, "factory", self.factories) for end in ends]):
            return []
        if origin.text == destination.text:
            reader.error(pair.at, "a lane joins two different factories; steps at one factory need no shipment")
            return []
        hop = origin.text, CUSTOMER if to_customer else destination.text
        return [hop, (hop[1], hop[0])] if pair.both_ways else [hop]

    def _lanes(self) -> dict[tuple[str, str], Lane]:
        reader = self.reader
        lanes: dict[tuple[str, str], Lane] = {}
        places: dict[tuple[str, str], Place] = {}
        unused = {"distance": "give the lane's time"}
        for found in reader.declared["lane"]:
            block = reader.block(
                found.attributes, "a lane", ("time", "cost"), needs=(found.at, ["time"]), unused=unused
            )
            time, cost = reader.duration(block.get("time"), "time"), reader.number(block.get("cost"), "cost")
            for hop in self._ends(found.value):
                if hop in lanes:
                    first = places[hop].describe()
                    reader.error(found.at, f"lane {hop[0]} -> {hop[1]} is declared twice; the first is on {first}")
                lanes[hop], places[hop] = Lane(*hop, time, cost), found.at
        return lanes

    def _costs(self) -> None:
        reader, declaration = self.reader, self.reader.single("costs")
        keys = ("tardiness", "holding", "makespan", "flow")
        block = reader.block(declaration.attributes if declaration else (), "costs", keys, unused=self.unused)
        self.tardiness = reader.amount(block.get("tardiness"), "tardiness")
        self.holding = reader.amount(block.get("holding"), "holding")
        self.makespan = reader.number(block.get("makespan"), "makespan")
        self.flow = reader.number(block.get("flow"), "flow")
        self.rate_given = "tardiness" in block
        self.unpriced_due_dates: list[tuple[str, Place]] = []

    def _batch(self, declaration: Declaration) -> Batch:
        reader, name = self.reader, declaration.name
        keys, needs = ("capacity", "cost", "count", "on"), (name.at, ["capacity"])
        block = reader.block(declaration.attributes, f"batch '{name.text}'", keys, needs=needs, unused=self.unused)
        hops = None
        if "on" in block:
            hops = tuple(dict.fromkeys(hop for pair in each(block["on"]) for hop in self._ends(pair)))
            if _EVERY_PAIR in hops:
                reader.error(block["on"].at, "list the lanes, or leave 'on' out for every lane")
            for hop in hops:
                if hop != _EVERY_PAIR and hop[1] != CUSTOMER and hop not in self.lanes and not self.every_pair:
                    reader.error(block["on"].at, f"batch '{name.text}' is on {hop[0]} -> {hop[1]}, where no lane runs")
        capacity = reader.number(block.get("capacity"), "capacity", limits.MAGNITUDE, positive=True)
        trips = reader.whole(block["count"], "count", 0) if "count" in block else None
        return Batch(name.text, capacity, reader.number(block.get("cost"), "cost"), trips, hops)

    def _route(self, route: Value | None) -> list[_StepRule]:
        assert isinstance(route, syntax.Route)
        reader, rules, previous = self.reader, [], None
        for name, attributes, at in route.steps:
            keys = ("time", "volume", "holding")
            block = reader.block(attributes, "a step", keys, needs=(at, ["time"]), unused=self.unused)
            known = reader.known(name, "factory", self.factories)
            if known and previous is not None and previous != name.text:
                self._need_lane(previous, name.text, at)
            previous = name.text if known else None
            time = reader.amount(block.get("time"), "time")
            volume = reader.amount(block.get("volume"), "volume", (0.0, 1.0))
            rules.append(
                _StepRule(name.text, time, volume, reader.amount(block.get("holding"), "holding", self.holding))
            )
        if previous is not None:
            self.lanes.setdefault((previous, CUSTOMER), Lane(previous, CUSTOMER))
        return rules

    def _need_lane(self, origin: str, destination: str, at: Place) -> None:
        if (origin, destination) in self.lanes:
            return
        if self.every_pair:
            self.lanes[origin, destination] = self.every_pair._replace(origin=origin, destination=destination)
            return
        fix = f"add: lane {origin} -> {destination} {{ time ... }}"
        if (destination, origin) in self.lanes:
            fix = f"lane {destination} -> {origin} runs one way only; write '<->' for both"
        self.reader.error(at, f"no lane runs from '{origin}' to '{destination}'; {fix}")

    def _alternatives(self, value: Value) -> list[tuple[str, list[_StepRule]]]:
        choices = each(value)
        if isinstance(value, Name) and value.text not in self.routes:  # a table's cell may hold "a or b"
            choices = tuple(Name(part, value.at) for part in re.split(r"(?i)\s+or\s+", value.text))
        if len(choices) > 1 and "or" in self.unused:
            self.reader.error(choices[1].at, f"a {self.reader.tree.kind} has no use for 'or': {self.unused['or']}")
        found: list[tuple[str, list[_StepRule]]] = []
        for choice in choices:
            if not isinstance(choice, Name):
                found.append(("", self._route(choice)))
            elif any(choice.text == name for name, _ in found):
                self.reader.error(choice.at, f"route '{choice.text}' is listed twice")
            elif self.reader.known(choice, "route", self.routes):
                found.append((choice.text, self.routes[choice.text]))
        return found

    def _job(self, declaration: Declaration) -> Job:
        reader, name = self.reader, declaration.name
        keys, needs = ("route", "quantity", "release", "due", "tardiness"), (name.at, ["route"])
        block = reader.block(declaration.attributes, f"job '{name.text}'", keys, needs=needs, unused=self.unused)
        quantity = reader.number(block.get("quantity"), "quantity", 1.0, positive=True)
        alternatives = self._alternatives(block["route"]) if "route" in block else []
        self.steps += sum(len(rules) for _, rules in alternatives)
        if self.steps > limits.STEPS:
            raise error_at(name.at, f"the jobs up to here have more than the limit of {limits.STEPS:,} steps")
        routes = tuple(Route(label, tuple(rule.of(quantity) for rule in rules)) for label, rules in alternatives)
        fixed, per_unit = reader.amount(block.get("tardiness"), "tardiness", self.tardiness)
        rate = fixed + per_unit * quantity
        if max([rate, *(max(step[1:]) for route in routes for step in route.steps)]) > limits.MAGNITUDE:
            reader.error(name.at, f"with its quantity, an amount of job '{name.text}' is over {limits.MAGNITUDE:,.0f}")
        release = reader.point(block["release"], "release") if "release" in block else 0.0
        due = reader.point(block["due"], "due", end_of_day=True) if "due" in block else None
        if due is None and "tardiness" in block and rate:
            reader.warn(block["tardiness"].at, f"job '{name.text}' has a tardiness rate but no due date")
        if due is not None and "tardiness" not in block and not self.rate_given:
            self.unpriced_due_dates.append((name.text, block["due"].at))
        if due is not None and "release" in block and due < release:
            reader.warn(block["due"].at, f"job '{name.text}' is due before its release")
        self.job_places[name.text] = name.at
        return Job(name.text, routes, quantity, release, due, rate)

    def _warn_of_idle_due_dates(self) -> None:
        if self.unpriced_due_dates:
            (name, at), others = self.unpriced_due_dates[0], len(self.unpriced_due_dates) - 1
            who = f"job '{name}' and {others:,} more have" if others else f"job '{name}' has"
            fix = "give 'tardiness' for the job or in costs"
            self.reader.warn(at, f"{who} a due date but no tardiness rate, so being late costs nothing; {fix}")

    def check_loads(self) -> None:
        """Every job needs a route on which each load fits some batch."""
        for job in self.jobs:
            faults = [fault for route in job.routes if (fault := misfit(route, self.batches))]
            for fault in faults:
                if len(faults) == len(job.routes):
                    self.reader.error(self.job_places[job.name], f"job '{job.name}': {fault}")
                else:
                    self.reader.warn(self.job_places[job.name], f"job '{job.name}' cannot take one route: {fault}")


def misfit(route: Route, batches: list[Batch] | tuple[Batch, ...]) -> str:
    """Why a load of this route fits no batch, or nothing if all do."""
    if not batches:
        return ""
    for number, (step, (origin, destination)) in enumerate(zip(route.steps, route.hops(), strict=True), 1):
        if origin == destination:
            continue
        room = [batch.capacity for batch in batches if batch.trips != 0 and batch.runs_on(origin, destination)]
        if not room:
            return f"no batch runs on {origin} -> {destination} (see each batch's 'on' and 'count')"
        if not fits(step.volume, max(room)):
            load = f"the output of step {number} (volume {figure(step.volume)})"
            return f"{load} fits no batch on {origin} -> {destination}; the largest has capacity {figure(max(room))}"
    return ""
