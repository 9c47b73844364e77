"""The plan of a network or a chain, as a person sees it."""

from __future__ import annotations

import math
from functools import cached_property

from mfsl.compiler.problem import counted, figure
from mfsl.compiler.shop import Shop
from mfsl.report import shop_tables as tables
from mfsl.report.shop_chart import LEGEND, ShopChart
from mfsl.report.table import Table
from mfsl.report.view import Flow, Track, View
from mfsl.report.waits import Waits
from mfsl.runtime.plan import Plan
from mfsl.runtime.resolved.resolving import resolve


class ShopView(View):
    follows = "job"
    legend = LEGEND

    def __init__(self, shop: Shop, plan: Plan) -> None:
        super().__init__(shop, plan)
        self.shop = shop
        self.resolved = resolve(shop, plan)

    def facts(self) -> list[tuple[str, str]]:
        plan = self.resolved
        shipments = f"{len(plan.shipments):,}"
        if shared := sum(len(shipment.loads) > 1 for shipment in plan.shipments):
            shipments += f" ({shared:,} shared)"

        facts = [
            ("late jobs", f"{len(tables.late_jobs(plan)):,} of {len(plan.jobs):,}"),
            ("shipments", shipments),
            ("last delivery", self.shop.when(plan.last_completion)),
        ]
        if self.shop.changeovers:
            time = sum(changeover.rule.time for changeover in plan.changeovers)
            facts.append(("changeovers", f"{len(plan.changeovers):,} ({self.shop.how_long(time)})"))
        return facts

    def remarks(self) -> list[str]:
        late = tables.late_jobs(self.resolved)
        if not late:
            return []

        worst = late[0]
        waits = Waits(self.resolved).of(worst)
        return [] if waits == "nowhere" else [f"the worst late job, {worst.name}, waited {waits}"]

    def brief(self) -> list[Table]:
        late = tables.late_jobs_table(self.resolved, with_waits=False)
        return [late.filled(), tables.lanes_table(self.resolved)]

    def sheets(self) -> list[Table]:
        plan = self.resolved
        return [tables.jobs_table(plan), tables.steps_table(plan), tables.shipments_table(plan), *self._changeovers()]

    def flat(self) -> Table:
        return tables.steps_with_shipments_table(self.resolved)

    def sections(self) -> list[Table]:
        plan = self.resolved
        shipments = tables.shipments_table(plan)
        jobs = tables.jobs_table(plan)
        return [
            tables.late_jobs_table(plan, with_waits=True),
            tables.utilisation_table(plan),
            *self._changeovers(),
            shipments.only("from", "to", "batch", "depart", "arrive", "volume", "fill", "jobs"),
            jobs.only("job", "route", "factories", "customer", "into", "due", "deadline", "start", "delivered"),
        ]

    def _changeovers(self) -> list[Table]:
        return [tables.changeovers_table(self.resolved)] if self.shop.changeovers else []

    @cached_property
    def _chart(self) -> ShopChart:
        return ShopChart(self.resolved)

    def followed(self) -> dict[str, str]:
        return {key: name for name, key in self._chart.key.items()}

    def tracks(self) -> list[Track]:
        return self._chart.tracks()

    def flows(self) -> tuple[dict[str, float], list[Flow]]:
        factories = self._depths_of_factories()

        flows = []
        for (origin, destination), shipments in tables.shipments_by_lane(self.resolved).items():
            trips = len(shipments)
            volume = sum(shipment.volume for shipment in shipments)
            details = f"{origin} to {destination}: {counted(trips, 'trip')}, volume {figure(volume)}"
            flows.append(Flow(origin, destination, trips=trips, details=details, delivers=destination not in factories))

        beyond_the_last = max(factories.values()) + 1
        customers = {flow.destination: beyond_the_last for flow in flows if flow.delivers}
        return factories | customers, flows

    def _depths_of_factories(self) -> dict[str, float]:
        """The lowest number of a step that runs in each. An assembly's steps count as one further on."""
        depths: dict[str, float] = {}
        for op in self.plan.operations:
            depth = op.step + 1 if op.job in self.shop.parts else op.step
            depths[op.factory] = min(depth, depths.get(op.factory, math.inf))
        return depths
