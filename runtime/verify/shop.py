"""The rules that networks and chains share."""

from __future__ import annotations

from collections import Counter, defaultdict
from itertools import pairwise
from typing import NamedTuple

from mfsl.compiler.problem import figure
from mfsl.compiler.shop import Job, Option, Route, Shop
from mfsl.compiler.units import lateness
from mfsl.runtime.plan import Item, Operation, Plan, Shipment
from mfsl.runtime.planfile.past import NO_FACTS, facts, stated_routes, withdrawn
from mfsl.runtime.verify.calendars import calendar_faults, open_time, usable_time, works_its_time
from mfsl.runtime.verify.facts import has_left
from mfsl.runtime.verify.routes import follows, options_along
from mfsl.runtime.verify.verdict import Audit, differ, less, overlaps, step_name


class Use(NamedTuple):
    """A step on its line. That of a cancelled job is `withdrawn`. No rule binds one that `is_past`: that, or a fact."""

    operation: Operation
    family: str
    needs: tuple[tuple[str, int], ...]
    withdrawn: bool = False
    is_past: bool = False

    @property
    def start(self) -> float:
        return self.operation.start

    @property
    def end(self) -> float:
        return self.operation.end

    def __str__(self) -> str:
        return f"the cancelled '{self.operation.job}'" if self.withdrawn else step_name(self.operation)


class ShopAudit(Audit):
    """After the checks, `routes`, `steps`, `options` and `completion` describe each job whose steps are all there.

    `uses` has every step, and `lines` those of each (machine, line) in order. A plan `so_far` may stop anywhere.
    """

    def __init__(self, problem: Shop, plan: Plan, *, so_far: bool = False) -> None:
        super().__init__(problem, ("tardiness", "holding", "batching", "makespan", "flow"))
        self.shop, self.plan, self.so_far = problem, plan, so_far
        self.jobs = problem.job
        self.facts = facts(plan) if problem.kind == "network" else NO_FACTS
        self.routes: dict[str, Route] = {}
        self.steps: dict[str, list[Operation]] = defaultdict(list)
        self.options: dict[str, list[Option]] = {}
        self.carrier: dict[Item, Shipment] = {}
        self.completion: dict[str, float] = {}
        self.uses: list[Use] = []
        self.lines: dict[tuple[str, int], list[Use]] = {}
        self._find_routes()
        self._check_lines()
        for shipment in plan.shipments:
            self._check_shipment(shipment)
        for job in problem.jobs:
            if job.name in self.routes:
                self._follow(job)
        self.cost["makespan"] = problem.makespan_weight * max(self.completion.values(), default=0.0)

    def _find_routes(self) -> None:
        for operation in sorted(self.plan.operations, key=lambda operation: operation.step):
            self.steps[operation.job].append(operation)
        for name in sorted(self.steps.keys() - self.jobs.keys()):
            self.broken("unknown job", f"the plan has steps of '{name}', which the file does not have")
        stated = stated_routes(self.plan)
        for job in self.shop.jobs:
            steps = self.steps.get(job.name, [])
            if self.so_far and not steps:
                continue
            alike = {
                number: options
                for number, route in enumerate(job.routes, 1)
                if (self.so_far or len(steps) == len(route.steps)) and (options := options_along(steps, route))
            }
            if not alike:
                took = ", ".join(f"step {op.step} at {_place_name(op)}" for op in steps) or "no steps"
                self.broken("route", f"job '{job.name}' has {took}, which is not one of its routes")
                continue
            numbers = list(alike)
            if len(numbers) > 1:
                numbers = [
                    n for n in alike if follows(self.shop, steps, job.routes[n - 1], self.facts.steps)
                ] or numbers
            number = stated.get(job.name) or 0
            if number not in numbers:
                number = min(numbers, key=lambda n: _waiting_cost(alike[n], steps))
            self.routes[job.name], self.options[job.name] = job.routes[number - 1], alike[number]

    def _check_lines(self) -> None:
        self.uses = [Use(*step, withdrawn=True, is_past=True) for step in withdrawn(self.plan).steps]
        for op in self.plan.operations:
            if op.job in self.options:  # else its job's route is already reported
                option, is_fact = self.options[op.job][op.step - 1], op.item in self.facts.steps
                self.uses.append(Use(op, option.family, option.needs, is_past=is_fact))
                if not is_fact:
                    self._check_place(op)
        # By midpoint, so that rounding cannot put a step of no length after one that starts with it.
        for use in sorted(self.uses, key=lambda use: use.start + use.end):
            self.lines.setdefault((use.operation.place, use.operation.line), []).append(use)
        for (place, _), uses in self.lines.items():
            for first, second in overlaps(uses):
                if not (first.is_past and second.is_past):
                    starts, ends = self.when(second.start), self.when(first.end)
                    self.broken("overlap", f"{place} starts {second} at {starts}, while {first} runs until {ends}")

    def _check_place(self, op: Operation) -> None:
        machine = self.shop.machine[op.place]
        if not 1 <= op.line <= machine.lines:
            self.broken("line", f"{step_name(op)} runs on line {op.line}, which {op.place} does not have")
        for low, high in machine.down:
            if less(op.start, high) and less(low, op.end):
                stop = f"{self.when(low)} to {self.when(high)}"
                self.broken("down time", f"{step_name(op)} runs while {op.place} is down, {stop}")

    def _check_shipment(self, shipment: Shipment) -> None:
        hop = shipment.origin, shipment.destination
        name = _ShipmentName(self, shipment)
        lane, is_fact = self.shop.lane.get(hop), has_left(self.facts, shipment)
        if lane is None:
            self.broken("lane", f"{name} runs where no lane does")
        elif (
            less(shipment.arrive, shipment.depart) if is_fact else differ(shipment.arrive, shipment.depart + lane.time)
        ):
            took = figure(shipment.arrive - shipment.depart)
            self.broken("travel time", f"{name} takes {took}, but the lane takes {figure(lane.time)}")
        self.cost["batching"] += lane.cost if lane else 0.0
        if not shipment.items:
            self.broken("empty shipment", f"{name} carries nothing")
        volume = sum(self._load(item, shipment, name) for item in shipment.items)
        batch = next((batch for batch in self.shop.batches if batch.name == shipment.batch), None)
        if batch is None:
            if self.shop.batches or shipment.batch is not None:
                self.broken("batch", f"{name} names {shipment.batch or 'no batch'}, not a batch of the file")
            elif len(shipment.items) > 1:
                self.broken("batch", f"{name} has several loads, but a file with no batch ships each alone")
            return
        if is_fact:
            return
        if batch.lanes is not None and hop not in batch.lanes:
            self.broken("batch", f"{name} uses '{batch.name}', which is not on that lane")
        if less(batch.capacity, volume):
            self.broken(
                "capacity", f"{name} carries {figure(volume)}, but '{batch.name}' holds {figure(batch.capacity)}"
            )

    def destination(self, item: Item) -> str | None:
        """Where a step's output is needed. None if the plan does not say."""
        job, steps = self.jobs[item.job], self.steps[item.job]
        if item.step < len(self.routes[item.job].steps):
            return steps[item.step].factory if item.step < len(steps) else None
        if job.into is None:
            return job.customer
        return self.steps[job.into][0].factory if job.into in self.routes else None

    def _load(self, item: Item, shipment: Shipment, name: _ShipmentName) -> float:
        """Check one item of a shipment, and return its volume."""
        options = self.options.get(item.job)
        if options is None and item.job in self.jobs:
            return 0.0
        if options is None or not 1 <= item.step <= len(options):
            self.broken("unknown load", f"{name} carries {step_name(item)}, which does not exist")
            return 0.0
        if item in self.carrier:
            self.broken("one shipment", f"the output of {step_name(item)} is shipped twice")
        self.carrier[item] = shipment
        made, needed = self.steps[item.job][item.step - 1], self.destination(item) or shipment.destination
        if (shipment.origin, shipment.destination) != (made.factory, needed):
            self.broken("lane", f"{name} carries {step_name(item)}, which goes {made.factory} -> {needed}")
        if less(shipment.depart, made.end) and not has_left(self.facts, shipment):
            self.broken("departure", f"{name} leaves before {step_name(item)} ends at {self.when(made.end)}")
        return options[item.step - 1].volume

    def _follow(self, job: Job) -> None:
        steps, options = self.steps[job.name], self.options[job.name]
        ready, is_there = max(0.0, job.release), True
        for op, option in zip(steps, options, strict=True):
            if op.item not in self.facts.steps:
                self._check_start(op, ready)
                self._check_duration(op, option)
            shipment, needed = self.carrier.get(op.item), self.destination(op.item)
            ready, is_there = shipment.arrive if shipment else op.end, bool(shipment) or needed in (op.factory, None)
            awaits_delivery = self.so_far and op is steps[-1] and job.into is None
            if not (is_there or awaits_delivery):
                self.broken("one shipment", f"the output of {step_name(op)} is in no shipment")
        self.cost["holding"] += self._holding(job)
        if not self.so_far or (is_there and len(steps) == len(self.routes[job.name].steps)):
            self.completion[job.name] = ready
            self.cost["tardiness"] += 0.0 if job.due is None else job.tardiness * lateness(ready, job.due)
            self.cost["flow"] += self.shop.flow_weight * (ready - self.release(job))

    def release(self, job: Job) -> float:
        """A job that was in fact begun before its release was released then."""
        first = self.steps[job.name][0]
        return min(job.release, first.start) if first.item in self.facts.steps else job.release

    def _check_start(self, op: Operation, ready: float) -> None:
        if less(op.start, ready):
            rule, cause = ("release", "its release") if op.step == 1 else ("arrival", "its input arrives")
            self.broken(rule, f"{step_name(op)} starts at {self.when(op.start)}, before {cause} at {self.when(ready)}")

    def _check_duration(self, op: Operation, option: Option) -> None:
        machine = self.shop.machine[op.place]
        if not works_its_time(machine, option, op):
            worked = open_time(machine.calendar, op.start, op.end)
            has = f"has {worked:.10g} of open time" if machine.calendar else f"takes {worked:.10g}"
            self.broken("duration", f"{step_name(op)} {has}, but needs {option.time:.10g}")
        for fault in calendar_faults(machine, option, op) if machine.calendar else ():
            self.broken("calendar", f"{step_name(op)}, from {self.when(op.start)} to {self.when(op.end)}, {fault}")

    def _holding(self, job: Job) -> float:
        """Between its steps, in their pauses, and until its assembly starts."""
        steps, options = self.steps[job.name], self.options[job.name]
        rates = [option.holding for option in options]
        total = _waiting_cost(options, steps)
        if job.into is None:
            rates[-1] = 0.0
        elif job.into in self.routes:
            total += rates[-1] * max(0.0, self.steps[job.into][0].start - steps[-1].end)
        parts = [self.options[part.name] for part in self.shop.parts.get(job.name, ()) if part.name in self.options]
        inputs = [sum(part[-1].holding for part in parts), *rates]
        for op, rate, input_rate in zip(steps, rates, inputs, strict=False):
            total += max(rate, input_rate) * self.paused(op)
        return total

    def paused(self, op: Operation) -> float:
        """For how long a step stands still. A fact does so whenever its machine is closed or down."""
        machine = self.shop.machine[op.place]
        if op.item in self.facts.steps:
            return lateness(op.end, op.start + usable_time(machine, op.start, op.end))
        return lateness(op.end, op.start + self.options[op.job][op.step - 1].time) if machine.calendar else 0.0

    def trips(self) -> Counter[str | None]:
        return Counter(shipment.batch for shipment in self.plan.shipments)


class _ShipmentName(NamedTuple):
    """Put into words only if it is needed, as that takes longer than the checks."""

    audit: Audit
    shipment: Shipment

    def __str__(self) -> str:
        origin, destination, _, depart = self.shipment[:4]
        return f"the shipment {origin} -> {destination} at {self.audit.when(depart)}"


def _waiting_cost(options: list[Option], steps: list[Operation]) -> float:
    waits = (max(0.0, after.start - op.end) for op, after in pairwise(steps))  # facts may overlap
    return sum(option.holding * wait for option, wait in zip(options, waits, strict=False))


def _place_name(op: Operation) -> str:
    return f"{op.machine} in {op.factory}" if op.machine else op.factory
