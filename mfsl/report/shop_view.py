"""The plan of a network or a chain, as a person sees it."""

from __future__ import annotations

from collections import defaultdict
from functools import cached_property
from statistics import fmean
from typing import Any

from mfsl.compiler.problem import counted, figure
from mfsl.compiler.shop import CUSTOMER, Job, Shop
from mfsl.compiler.units import lateness
from mfsl.report.table import Table, table
from mfsl.report.view import Flow, Mark, Track, View
from mfsl.runtime.plan import Item, Plan, Shipment
from mfsl.runtime.planfile import withdrawn
from mfsl.runtime.verify.shop import ShopAudit


class ShopView(View):
    follows = "job"

    def __init__(self, shop: Shop, plan: Plan) -> None:
        super().__init__(shop, plan)
        self.shop, self.audit = shop, ShopAudit(shop, plan)
        self.key = {job.name: f"j{n}" for n, job in enumerate(shop.jobs)}
        self.late = {job.name: late for job in shop.jobs if (late := self._lateness(job))}
        self.span = max(self.audit.completion.values())
        self.legend = {"work": "step", "late": "step of a late job", "trip": "shipment on the road"}
        self.legend |= {
            "due": "due date",
            "done": "delivery",
            "down": "down time",
            "dropped": "step of a cancelled job",
        }

    def _lateness(self, job: Job) -> float:
        return 0.0 if job.due is None else lateness(self.audit.completion[job.name], job.due)

    def _volume(self, shipment: Shipment) -> float:
        return sum(self.audit.routes[item.job].steps[item.step - 1].volume for item in shipment.items)

    def facts(self) -> list[tuple[str, str]]:
        shipments = self.plan.shipments
        shared = sum(len(shipment.items) > 1 for shipment in shipments)
        return [
            ("late jobs", f"{len(self.late):,} of {len(self.shop.jobs):,}"),
            ("shipments", f"{len(shipments):,}" + f" ({shared:,} shared)" * bool(shared)),
            ("last delivery", self.shop.when(self.span)),
        ]

    def _waits(self, job: Job) -> str:
        """Where the job stood still, longest first."""
        waits, ready = [], max(0.0, job.release)
        for op in self.audit.steps[job.name]:
            waits.append((op.start - ready, f"before {op.factory}"))
            ready = op.end
            if shipment := self.audit.carrier.get(Item(op.job, op.step)):
                waits.append((shipment.depart - op.end, f"to leave {op.factory}"))
                ready = shipment.arrive
        longest = sorted((wait for wait in waits if wait[0] > 1e-6), reverse=True)[:3]
        return "; ".join(f"{self.shop.how_long(time)} {place}" for time, place in longest) or "nowhere"

    def _late_jobs(self) -> Table:
        jobs = sorted(
            (job for job in self.shop.jobs if job.name in self.late),
            key=lambda job: -job.tardiness * self.late[job.name],
        )
        rows = [
            (
                j.name,
                j.due,
                self.audit.completion[j.name],
                self.late[j.name],
                j.tardiness * self.late[j.name],
                self._waits(j),
            )
            for j in jobs
        ]
        return table("Late jobs", "job, due:time, delivered:time, late by:duration, cost:number, waited", rows)

    def _jobs(self) -> Table:
        rows = []
        for job in self.shop.jobs:
            route, late = self.audit.routes[job.name], self.late.get(job.name, 0.0)
            path, times = " > ".join(step.factory for step in route.steps), (job.release, job.due)
            ends = self.audit.steps[job.name][0].start, self.audit.completion[job.name]
            rows.append((job.name, route.name, path, job.quantity, *times, *ends, late, late * job.tardiness))
        layout = "job, route, factories, quantity:number, release:time, due:time, start:time, delivered:time"
        return table("Jobs", f"{layout}, late by:duration, tardiness cost:number", rows)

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

    def _lanes(self) -> Table:
        lanes: dict[tuple[str, str], list[Any]] = defaultdict(list)
        for shipment, row in zip(self.plan.shipments, self._shipments.rows, strict=True):
            lanes[shipment[:2]].append((len(shipment.items), row[-2]))
        rows = [
            (
                *lane,
                len(trips),
                sum(loads for loads, _ in trips),
                fmean(fill for _, fill in trips) if self.shop.batches else None,
            )
            for lane, trips in lanes.items()
        ]
        rows.sort(key=lambda row: (row[1] == CUSTOMER, -row[2]))
        return table("Shipments by lane", "from, to, trips:number, loads:number, mean fill:share", rows)

    def _utilisation(self) -> Table:
        busy: dict[str, list[float]] = defaultdict(list)
        for op in self.plan.operations:
            busy[op.factory].append(op.end - op.start)
        rows = []
        for factory in self.shop.factories:
            down = sum(min(high, self.span) - max(low, 0.0) for low, high in factory.down if low < self.span)
            work, room = sum(busy[factory.name]), factory.lines * (self.span - down)
            rows.append(
                (
                    factory.name,
                    factory.label,
                    factory.lines,
                    len(busy[factory.name]),
                    work,
                    down or None,
                    work / room if room else 0.0,
                )
            )
        found = table(
            "Utilisation", "factory, label, lines:number, steps:number, busy:duration, down:duration, use:share", rows
        )
        return found.only(*found.titles)

    def brief(self) -> list[Table]:
        lanes = self._lanes()
        return [self._late_jobs().only("job", "due", "delivered", "late by", "cost"), lanes.only(*lanes.titles)]

    def sheets(self) -> list[Table]:
        steps = table("Steps", "job, step:number, factory, line:number, start:time, end:time", self.plan.operations)
        return [self._jobs(), steps, self._shipments]

    def flat(self) -> Table:
        """A row for each step, with the shipment that takes its output."""
        number = {item: n for n, shipment in enumerate(self.plan.shipments, 1) for item in shipment.items}
        rows = []
        for op in self.plan.operations:
            shipment = self.audit.carrier.get(item := Item(op.job, op.step))
            rows.append((*op, number.get(item), *(shipment[1:5] if shipment else [None] * 4)))
        layout = "job, step:number, factory, line:number, start:time, end:time"
        return table("Steps", f"{layout}, shipment:number, to, batch, depart:time, arrive:time", rows)

    def sections(self) -> list[Table]:
        shipments = self._shipments.only("from", "to", "batch", "depart", "arrive", "volume", "fill", "jobs")
        jobs = self._jobs().only("job", "route", "factories", "due", "start", "delivered")
        return [self._late_jobs(), self._utilisation(), shipments, jobs]

    def followed(self) -> dict[str, str]:
        return {key: name for name, key in self.key.items()}

    def tracks(self) -> list[Track]:
        shop, when = self.shop, self.shop.when
        lines: dict[tuple[str, int], list[Mark]] = defaultdict(list)
        for op in [*self.plan.operations, *withdrawn(self.plan)[0]]:
            style = "dropped" if op.job not in self.key else "late" if op.job in self.late else "work"
            details = f"{op.job}, step {op.step} at {op.factory}: {when(op.start)} to {when(op.end)}"
            keys: tuple[str, ...] = (self.key[op.job],) if op.job in self.key else ()
            lines[op.factory, op.line].append(Mark(style, op.start, op.end, op.job, details, keys))
        leaving: dict[str, list[Mark]] = defaultdict(list)
        for shipment, row in zip(self.plan.shipments, self._shipments.rows, strict=True):
            if shipment.batch or shipment.arrive > shipment.depart:
                what = f"{shipment.batch}, {row[-2]:.0%} full" if shipment.batch else "shipment"
                times = f"{when(shipment.depart)} to {when(shipment.arrive)}"
                details = f"{what}, {shipment.origin} to {shipment.destination}: {times}, with {row[-1]}"
                keys = tuple(self.key[item.job] for item in shipment.items)
                leaving[shipment.origin].append(Mark("trip", shipment.depart, shipment.arrive, "", details, keys))
        tracks = []
        for factory in shop.factories:
            stops = [
                Mark(
                    "down",
                    max(low, 0.0),
                    min(high, 1.02 * self.span),
                    "down",
                    f"{factory.name} is down: {when(low)} to {when(high)}",
                )
                for low, high in factory.down
                if low < self.span
            ]
            for line in range(1, factory.lines + 1):
                tracks.append(
                    Track(factory.name + f", line {line}" * (factory.lines > 1), stops + lines[factory.name, line])
                )
            tracks += [Track("", leaving[factory.name], thin=True)] if leaving[factory.name] else []
        return [*tracks, Track(CUSTOMER, self._deliveries())]

    def _deliveries(self) -> list[Mark]:
        marks, when = [], self.shop.when
        for job in self.shop.jobs:
            keys, done = (self.key[job.name],), self.audit.completion[job.name]
            if job.due is not None and 0 <= job.due <= 1.5 * self.span:
                marks.append(Mark("due", job.due, job.due, "", f"{job.name} is due at {when(job.due)}", keys))
            late = f", {self.shop.how_long(self.late[job.name])} late" if job.name in self.late else ""
            marks.append(Mark("done", done, done, "", f"{job.name} is delivered at {when(done)}{late}", keys))
        return marks

    def flows(self) -> tuple[dict[str, float], list[Flow]]:
        steps = defaultdict(list)
        for op in self.plan.operations:
            steps[op.factory].append(op.step)
        depth = {factory: float(min(numbers)) for factory, numbers in steps.items()}
        volumes: dict[tuple[str, str], list[float]] = defaultdict(list)
        for shipment in self.plan.shipments:
            volumes[shipment[:2]].append(self._volume(shipment))
        flows = [
            Flow(
                *lane, len(found), f"{lane[0]} to {lane[1]}: {counted(len(found), 'trip')}, volume {figure(sum(found))}"
            )
            for lane, found in volumes.items()
        ]
        return depth | {CUSTOMER: max(depth.values()) + 1}, flows


VIEW = ShopView
