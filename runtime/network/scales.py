"""The typical sizes of a network's times and costs. One huge rate, or a dear batch, does not move them."""

from __future__ import annotations

from mfsl.compiler.network.work import NONE, Work
from mfsl.compiler.units import typical

_MAKESPAN_SHARE = 1 / 7
"""How much of a delay to some step typically reaches the makespan."""
_DEAREST_FARE = 10
"""A batch that costs more than this many times a lane's cheapest is taken not to be used."""
_LEGS_SAMPLED = 8
"""Of each option."""


class Scales:
    """`time` is a step's, `setup` a changeover's time and `changeover` its cost.

    `holding`, `lateness` and `rate`, which is the first of those that is not 0, are per time.
    `queue` is how many steps a line has, and `crew_load` how long a unit of a resource works.
    It `is_job_shop` with no holding and no batches. Such a one `is_sequencing` if it has single steps and changeovers.
    """

    def __init__(self, work: Work) -> None:
        options = [option for option in work.options if option.machine != NONE]
        legs = [leg for option in work.options for leg in option.legs[:_LEGS_SAMPLED]]
        self.time = typical(option.time for option in options) or typical(leg.travel for leg in legs) or 1.0
        self.holding = typical(option.holding for option in options)
        self.lateness = typical(job.tardiness for job in work.jobs) + work.flow_weight
        self.lateness += work.makespan_weight * _MAKESPAN_SHARE
        fares = [
            fare
            for lane in work.fares
            for fare in lane.values()
            if fare <= _DEAREST_FARE * (min(lane.values()) or fare)
        ]
        tolls = [leg.toll for leg in legs if leg.toll >= 0] if work.has_alternatives or work.has_choices else []
        self.fare = typical(fares or tolls)
        tables = dict.fromkeys(machine.changeovers for machine in work.machines if machine.changeovers)
        self.changeover = typical(typical(table.costs[table.costs > 0][:10_000].tolist()) for table in tables)
        self.setup = typical(typical(table.times[table.times > 0][:10_000].tolist()) for table in tables)
        self.queue = len(work.tasks) / sum(len(machine.lines) for machine in work.machines)
        held = (o.time * units / len(work.tasks[o.task].options) for o in options for _, units in o.needs)
        self.crew_load = sum(held) / max(1, sum(map(len, work.crews))) if work.has_crews else 0.0
        self.open_share = typical(machine.hours.open_share for machine in work.machines)
        self.rate = self.holding or self.lateness or (self.fare + self.changeover) / (30 * self.time) or 1e-9
        self.is_job_shop = not (work.has_holding or work.has_batches)
        self.is_sequencing = self.is_job_shop and work.has_changeovers and len(work.tasks) == len(work.jobs)
