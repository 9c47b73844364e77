"""The plan of a network or a chain, as a person sees it. A column for a rule appears only in a file that uses it."""

from __future__ import annotations

import math
from collections import defaultdict
from functools import cached_property
from statistics import fmean
from typing import Any

from mfsl.compiler.problem import counted, figure
from mfsl.compiler.shop import CUSTOMER, Shop
from mfsl.compiler.units import lateness
from mfsl.report.shop_chart import LEGEND, ShopChart
from mfsl.report.table import Table, table
from mfsl.report.view import Flow, Track, View
from mfsl.report.waits import Waits
from mfsl.runtime.plan import Plan, Shipment
from mfsl.runtime.verify.calendars import open_time, usable_time
from mfsl.runtime.verify.changeovers import changes
from mfsl.runtime.verify.shop import ShopAudit


class ShopView(View):
    follows = "job"
    legend = LEGEND

    def __init__(self, shop: Shop, plan: Plan) -> None:
        super().__init__(shop, plan)
        self.shop, self.audit = shop, ShopAudit(shop, plan)
        done = self.audit.completion
        self.late = {
            job.name: late for job in shop.jobs if job.due is not None and (late := lateness(done[job.name], job.due))
        }
        self.span = max(done.values())
        needed = (change for change in changes(self.audit) if change.rule.time or change.rule.cost)
        self.changes = {change.use.operation.item: change for change in needed}

    def _volume(self, shipment: Shipment) -> float:
        return sum(self.audit.options[item.job][item.step - 1].volume for item in shipment.items)

    def facts(self) -> list[tuple[str, str]]:
        shipments = self.plan.shipments
        shared = sum(len(shipment.items) > 1 for shipment in shipments)
        facts = [
            ("late jobs", f"{len(self.late):,} of {len(self.shop.jobs):,}"),
            ("shipments", f"{len(shipments):,} ({shared:,} shared)" if shared else f"{len(shipments):,}"),
            ("last delivery", self.shop.when(self.span)),
        ]
        if self.shop.changeovers:
            time = sum(change.rule.time for change in self.changes.values())
            facts.append(("changeovers", f"{len(self.changes):,} ({self.shop.how_long(time)})"))
        return facts

    def _late_jobs(self, *, with_waits: bool) -> Table:
        jobs = sorted((self.shop.job[name] for name in self.late), key=lambda job: -job.tardiness * self.late[job.name])
        waits, rows = Waits(self.audit, self.changes) if with_waits else None, []
        for job in jobs:
            late, done = self.late[job.name], self.audit.completion[job.name]
            rows.append((job.name, job.due, done, late, job.tardiness * late, waits.of(job) if waits else None))
        return table("Late jobs", "job, due:time, delivered:time, late by:duration, cost:number, waited", rows)

    def _jobs(self) -> Table:
        rows = []
        for job in self.shop.jobs:
            steps, late = self.audit.steps[job.name], self.late.get(job.name, 0.0)
            what = job.name, self.audit.routes[job.name].name, " > ".join(op.factory for op in steps), job.quantity
            times = job.release, job.due, steps[0].start, self.audit.completion[job.name]
            links = job.deadline, None if job.customer == CUSTOMER else job.customer, job.into, ", ".join(job.after)
            rows.append((*what, *times, late, late * job.tardiness, *links))
        layout = "job, route, factories, quantity:number, release:time, due:time, start:time, delivered:time"
        found = table(
            "Jobs", f"{layout}, late by:duration, tardiness cost:number, deadline:time, customer, into, after", rows
        )
        return found.without_empty("deadline", "customer", "into", "after")

    @cached_property
    def _steps(self) -> Table:
        """A row for each step, with the shipment that takes its output."""
        number = {item: n for n, shipment in enumerate(self.plan.shipments, 1) for item in shipment.items}
        rows = []
        for op in self.plan.operations:
            item, option = op.item, self.audit.options[op.job][op.step - 1]
            shipment, change = self.audit.carrier.get(item), self.changes.get(item)
            needs = ", ".join(f"{units} {resource}" if units > 1 else resource for resource, units in option.needs)
            rules = option.family, change.rule.time if change else None, self.audit.paused(op) or None, needs
            rows.append(
                (*op[:3], op.machine, *op[3:], *rules, number.get(item), *(shipment[1:5] if shipment else [None] * 4))
            )
        layout = "job, step:number, factory, machine, line:number, start:time, end:time"
        layout += ", family, changeover:duration, paused:duration, needs"
        found = table("Steps", f"{layout}, shipment:number, to, batch, depart:time, arrive:time", rows)
        return found.without_empty("machine", "family", "changeover", "paused", "needs")

    @cached_property
    def _shipments(self) -> Table:
        capacity = {batch.name: batch.capacity for batch in self.shop.batches}
        rows = []
        for number, shipment in enumerate(self.plan.shipments, 1):
            volume, room = self._volume(shipment), capacity.get(shipment.batch or "")
            jobs = ", ".join(item.job for item in shipment.items)
            rows.append((number, *shipment[:5], volume, room, volume / room if room else None, jobs))
        layout = "shipment:number, from, to, batch, depart:time, arrive:time"
        return table("Shipments", f"{layout}, volume:number, capacity:number, fill:share, jobs", rows)

    def _changeovers(self) -> list[Table]:
        rows = [
            (
                use.operation.place,
                use.operation.line,
                family,
                use.family,
                use.operation.job,
                use.start,
                rule.time,
                rule.cost,
            )
            for rule, family, _, use in sorted(self.changes.values(), key=lambda change: change.use.start)
        ]
        layout = "machine, line:number, from, to, for job, done by:time, time:duration, cost:number"
        return [table("Changeovers", layout, rows)] if self.shop.changeovers else []

    def _lanes(self) -> Table:
        lanes: dict[tuple[str, str], list[Any]] = defaultdict(list)
        for shipment, fill in zip(self.plan.shipments, self._shipments.column("fill"), strict=True):
            lanes[shipment[:2]].append((len(shipment.items), fill))
        rows = []
        for lane, trips in lanes.items():
            mean_fill = fmean(fill for _, fill in trips) if self.shop.batches else None
            rows.append((*lane, len(trips), sum(loads for loads, _ in trips), mean_fill))
        factories = {factory.name for factory in self.shop.factories}
        rows.sort(key=lambda row: (row[1] not in factories, -row[2]))
        return table("Shipments by lane", "from, to, trips:number, loads:number, mean fill:share", rows)

    def _utilisation(self) -> Table:
        """`use` is of the time in which a machine is open and not down."""
        busy, changing = defaultdict(list), defaultdict[str, float](float)
        for op in self.plan.operations:
            is_fact, time = op.item in self.audit.facts.steps, self.audit.options[op.job][op.step - 1].time
            busy[op.place].append(op.end - op.start - self.audit.paused(op) if is_fact else time)
        for change in self.changes.values():
            changing[change.use.operation.place] += change.rule.time
        rows = []
        for machine in self.shop.machines:
            is_open, usable = open_time(machine.calendar, 0.0, self.span), usable_time(machine, 0.0, self.span)
            work, room = sum(busy[machine.name]), machine.lines * usable
            names = machine.factory, machine.name if machine.declared else None, machine.label
            lost = (round(time, 9) or None for time in (changing[machine.name], self.span - is_open, is_open - usable))
            rows.append((*names, machine.lines, len(busy[machine.name]), work, *lost, work / room if room > 0 else 0.0))
        layout = "factory, machine, label, lines:number, steps:number, busy:duration"
        found = table("Utilisation", f"{layout}, changeovers:duration, closed:duration, down:duration, use:share", rows)
        return found.only(*found.titles)

    def brief(self) -> list[Table]:
        lanes, late = self._lanes(), self._late_jobs(with_waits=False)
        return [late.only("job", "due", "delivered", "late by", "cost"), lanes.only(*lanes.titles)]

    def remarks(self) -> list[str]:
        if not self.late:
            return []
        worst = max((self.shop.job[name] for name in self.late), key=lambda job: job.tardiness * self.late[job.name])
        waits = Waits(self.audit, self.changes).of(worst)
        return [] if waits == "nowhere" else [f"the worst late job, {worst.name}, waited {waits}"]

    def sheets(self) -> list[Table]:
        steps = self._steps
        own = steps.titles.index("shipment")
        steps = Table(steps.name, steps.columns[:own], [row[:own] for row in steps.rows])
        return [self._jobs(), steps, self._shipments, *self._changeovers()]

    def flat(self) -> Table:
        return self._steps

    def sections(self) -> list[Table]:
        shipments = self._shipments.only("from", "to", "batch", "depart", "arrive", "volume", "fill", "jobs")
        jobs = self._jobs()
        shown = ("job", "route", "factories", "customer", "into", "due", "deadline", "start", "delivered")
        jobs = jobs.only(*(title for title in shown if title in jobs.titles))
        return [self._late_jobs(with_waits=True), self._utilisation(), *self._changeovers(), shipments, jobs]

    @cached_property
    def _chart(self) -> ShopChart:
        fills = zip(self.plan.shipments, self._shipments.column("fill"), strict=True)
        loads = [f"{shipment.batch}, {fill:.0%} full" if shipment.batch else "shipment" for shipment, fill in fills]
        return ShopChart(self.audit, self.late, self.changes, loads)

    def followed(self) -> dict[str, str]:
        return {key: name for name, key in self._chart.key.items()}

    def tracks(self) -> list[Track]:
        return self._chart.tracks()

    def flows(self) -> tuple[dict[str, float], list[Flow]]:
        depth: dict[str, float] = {}
        for op in self.plan.operations:
            depth[op.factory] = min(depth.get(op.factory, math.inf), op.step + (op.job in self.shop.parts))
        volumes: dict[tuple[str, str], list[float]] = defaultdict(list)
        for shipment in self.plan.shipments:
            volumes[shipment[:2]].append(self._volume(shipment))
        flows = [
            Flow(
                *lane,
                len(found),
                f"{lane[0]} to {lane[1]}: {counted(len(found), 'trip')}, volume {figure(sum(found))}",
                lane[1] not in depth,
            )
            for lane, found in volumes.items()
        ]
        return depth | {flow.destination: max(depth.values()) + 1 for flow in flows if flow.delivers}, flows
