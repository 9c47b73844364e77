"""The rules that networks and chains share."""

from __future__ import annotations

from collections import Counter, defaultdict

from mfsl.compiler.problem import figure
from mfsl.compiler.shop import CUSTOMER, Job, Route, Shop
from mfsl.compiler.units import lateness
from mfsl.runtime.plan import Item, Operation, Plan, Shipment
from mfsl.runtime.planfile import stated_routes
from mfsl.runtime.verify.verdict import Audit, differ, less, overlaps


def follows(operations: list[Operation], route: Route) -> bool:
    """Whether these operations are the first steps of `route`."""
    return len(operations) <= len(route.steps) and all(
        op.step == number and op.factory == step.factory and not differ(op.end, op.start + step.time)
        for number, (op, step) in enumerate(zip(operations, route.steps, strict=False), 1)
    )


class ShopAudit(Audit):
    """After the checks, `routes`, `steps` and `completion` describe each job whose steps are all there."""

    def __init__(self, problem: Shop, plan: Plan) -> None:
        super().__init__(problem, ("tardiness", "holding", "batching", "makespan", "flow"))
        self.shop, self.plan = problem, plan
        self.routes: dict[str, Route] = {}
        self.steps: dict[str, list[Operation]] = defaultdict(list)
        self.carrier: dict[Item, Shipment] = {}
        self.completion: dict[str, float] = {}
        self._find_routes()
        self._check_factories()
        for shipment in plan.shipments:
            self._check_shipment(shipment)
        for job in problem.jobs:
            if job.name in self.routes:
                self._follow(job)
        self.cost["makespan"] = problem.makespan_weight * max(self.completion.values(), default=0.0)

    def _find_routes(self) -> None:
        for operation in sorted(self.plan.operations, key=lambda operation: operation.step):
            self.steps[operation.job].append(operation)
        self.names = {job.name for job in self.shop.jobs}
        for name in sorted(self.steps.keys() - self.names):
            self.broken("unknown job", f"the plan has steps of '{name}', which the file does not have")
        stated = stated_routes(self.plan)
        for job in self.shop.jobs:
            steps = self.steps.get(job.name, [])
            numbers = [(op.step, op.factory) for op in steps]
            alike = [r for r in job.routes if numbers == [(n, s.factory) for n, s in enumerate(r.steps, 1)]]
            if not alike:
                took = ", ".join(f"step {n} at {factory}" for n, factory in numbers) or "no steps"
                self.broken("route", f"job '{job.name}' has {took}, which is not one of its routes")
                continue
            named = [route for n, route in enumerate(job.routes, 1) if n == stated.get(job.name)]
            alike = [route for route in alike if follows(steps, route)] or alike
            self.routes[job.name] = next((route for route in named if route in alike), None) or min(
                alike, key=lambda route: _holding(route, steps)
            )

    def _check_factories(self) -> None:
        factories = {factory.name: factory for factory in self.shop.factories}
        lines = defaultdict(list)
        for op in self.plan.operations:
            factory = factories.get(op.factory)
            if factory is None:
                continue  # its job's route is already reported
            lines[op.factory, op.line].append(op)
            if not 1 <= op.line <= factory.lines:
                self.broken("line", f"{_step(op)} runs on line {op.line}, which {op.factory} does not have")
            for low, high in factory.down:
                if less(op.start, high) and less(low, op.end):
                    stop = f"{self.when(low)} to {self.when(high)}"
                    self.broken("down time", f"{_step(op)} runs while {op.factory} is down, {stop}")
        for operations in lines.values():
            for first, second in overlaps(operations):
                self.broken(
                    "overlap",
                    f"{second.factory} starts {_step(second)} at {self.when(second.start)}, "
                    f"while {_step(first)} runs until {self.when(first.end)}",
                )

    def _check_shipment(self, shipment: Shipment) -> None:
        hop = shipment.origin, shipment.destination
        name = f"the shipment {hop[0]} -> {hop[1]} at {self.when(shipment.depart)}"
        lane = self.shop.lane.get(hop)
        if lane is None:
            self.broken("lane", f"{name} runs where no lane does")
        elif differ(shipment.arrive, shipment.depart + lane.time):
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
        if batch.lanes is not None and hop not in batch.lanes:
            self.broken("batch", f"{name} uses '{batch.name}', which is not on that lane")
        if less(batch.capacity, volume):
            self.broken(
                "capacity", f"{name} carries {figure(volume)}, but '{batch.name}' holds {figure(batch.capacity)}"
            )

    def _load(self, item: Item, shipment: Shipment, name: str) -> float:
        """Check one item of a shipment, and return its volume."""
        route = self.routes.get(item.job)
        if route is None and item.job in self.names:
            return 0.0
        if route is None or not 1 <= item.step <= len(route.steps):
            self.broken("unknown load", f"{name} carries {_step(item)}, which does not exist")
            return 0.0
        if item in self.carrier:
            self.broken("one shipment", f"the output of {_step(item)} is shipped twice")
        self.carrier[item] = shipment
        made = self.steps[item.job][item.step - 1]
        needed = route.steps[item.step].factory if item.step < len(route.steps) else CUSTOMER
        if (shipment.origin, shipment.destination) != (made.factory, needed):
            self.broken("lane", f"{name} carries {_step(item)}, which goes {made.factory} -> {needed}")
        if less(shipment.depart, made.end):
            self.broken("departure", f"{name} leaves before {_step(item)} ends at {self.when(made.end)}")
        return route.steps[item.step - 1].volume

    def _follow(self, job: Job) -> None:
        route, steps = self.routes[job.name], self.steps[job.name]
        ready = max(0.0, job.release)
        for op, step, after in zip(steps, route.steps, [*steps[1:], None], strict=True):
            if differ(op.end, op.start + step.time):
                self.broken("duration", f"{_step(op)} takes {op.end - op.start:.10g}, but needs {step.time:.10g}")
            if less(op.start, ready):
                rule, cause = ("release", "its release") if op.step == 1 else ("arrival", "its input arrives")
                self.broken(rule, f"{_step(op)} starts at {self.when(op.start)}, before {cause} at {self.when(ready)}")
            ready = op.end
            if shipment := self.carrier.get(Item(op.job, op.step)):
                ready = shipment.arrive
            elif after is None or after.factory != op.factory:
                self.broken("one shipment", f"the output of {_step(op)} is in no shipment")
        self.completion[job.name] = ready
        self.cost["holding"] += _holding(route, steps)
        self.cost["tardiness"] += 0.0 if job.due is None else job.tardiness * lateness(ready, job.due)
        self.cost["flow"] += self.shop.flow_weight * (ready - job.release)

    def trips(self) -> Counter[str | None]:
        return Counter(shipment.batch for shipment in self.plan.shipments)


def _holding(route: Route, steps: list[Operation]) -> float:
    return sum(
        step.holding * (after.start - op.end) for step, op, after in zip(route.steps, steps, steps[1:], strict=False)
    )


def _step(step: Operation | Item) -> str:
    return f"step {step.step} of '{step.job}'"
