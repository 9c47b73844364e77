"""A chain in the units that suit a solver."""

from __future__ import annotations

from dataclasses import replace

from mfsl.compiler.chain.problem import Chain
from mfsl.compiler.shop import Job
from mfsl.compiler.units import Units, natural_units


def restated(chain: Chain) -> tuple[Chain, Units]:
    times = [step.time for job in chain.jobs for step in chain.steps(job)]
    rates = [chain.makespan_weight, chain.flow_weight, *(job.tardiness for job in chain.jobs if job.due is not None)]
    units = natural_units(times, rates, [chain.group_cost])

    def job_in_units(job: Job) -> Job:
        (route,) = job.routes
        steps = tuple((step._replace(time=step.time / units.time),) for step in chain.steps(job))
        due = None if job.due is None else job.due / units.time
        return job._replace(routes=(route._replace(steps=steps),), due=due, tardiness=units.rate(job.tardiness))

    in_units = replace(
        chain,
        jobs=tuple(map(job_in_units, chain.jobs)),
        lanes=tuple(lane._replace(time=lane.time / units.time, cost=lane.cost / units.money) for lane in chain.lanes),
        batches=tuple(batch._replace(cost=batch.cost / units.money) for batch in chain.batches),
        makespan_weight=units.rate(chain.makespan_weight),
        flow_weight=units.rate(chain.flow_weight),
    )
    return in_units, units
