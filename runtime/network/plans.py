"""Between a network's schedules and plans."""

from __future__ import annotations

from mfsl.compiler.network.schedule import Schedule, blank
from mfsl.compiler.network.tasks import NONE, Work
from mfsl.runtime.plan import Item, Operation, Plan, Shipment
from mfsl.runtime.planfile import stated_routes
from mfsl.runtime.verify.shop import follows


def to_plan(work: Work, schedule: Schedule) -> Plan:
    """The open work as a plan. A shipment leaves as soon as its last load is made."""
    problem, tasks, start = work.problem, work.tasks, schedule.start
    together = schedule.shipments(work)
    operations, shipments, jobs = [], [], []
    for option in work.options:
        if not schedule.active[option.first]:
            continue
        job = work.jobs[option.job]
        hops = job.routes[option.route].hops()
        jobs.append({"job": job.name, "alternative": option.route + 1})
        for i in option.tasks:
            task, hop = tasks[i], hops[tasks[i].step - 1]
            if not task.pinned:
                operations.append(
                    Operation(job.name, task.step, hop[0], schedule.line[i] + 1, *_times(start[i], task.time))
                )
            has_left = task.pinned and problem.past is not None and problem.past.jobs[job.name].gone is not None
            if hop[0] != hop[1] and not has_left and (task.lane == NONE or i in together):
                loads = together.get(i, [i])
                batch = None if task.lane == NONE else problem.batches[schedule.kind[i]].name
                items = tuple(Item(work.jobs[tasks[load].job].name, tasks[load].step) for load in loads)
                depart = max(start[load] + tasks[load].time for load in loads)
                shipments.append(Shipment(*hop, batch, *_times(depart, task.travel), items))
    shipments.sort(key=lambda shipment: shipment.depart)
    return Plan(
        problem.name, problem.kind, operations=tuple(operations), shipments=tuple(shipments), details={"jobs": jobs}
    )


def _times(start: float, duration: float) -> tuple[float, float]:
    return round(start, 9) + 0.0, round(start + duration, 9) + 0.0


def from_plan(work: Work, plan: Plan) -> Schedule:
    """As much of an earlier plan as still applies. Its times only give an order, and may break rules.

    A job that is new, or whose route is, goes in at its earliest times with every load alone.
    """
    tasks, schedule = work.tasks, blank(work)
    steps: dict[str, list[Operation]] = {}
    for operation in sorted(plan.operations, key=lambda operation: operation.step):
        steps.setdefault(operation.job, []).append(operation)
    stated = stated_routes(plan)
    known: dict[Item, int] = {}
    for job, indices in zip(work.jobs, work.job_options, strict=True):
        old, options = steps.get(job.name, []), [work.options[index] for index in indices]
        path = [operation.factory for operation in old]
        alike = [option for option in options if [step.factory for step in job.routes[option.route].steps] == path]
        alike.sort(
            key=lambda option: (not follows(old, job.routes[option.route]), option.route + 1 != stated.get(job.name))
        )
        for i in (alike or options)[0].tasks:
            task = tasks[i]
            schedule.active[i], schedule.start[i] = True, task.earliest
            if task.lane != NONE:
                schedule.kind[i] = work.cheapest(task.lane, task.volume)
            if alike:
                known[Item(job.name, task.step)] = i
            if alike and not task.pinned:
                operation = old[task.step - 1]
                schedule.start[i] = (operation.start + operation.end - task.time) / 2
                schedule.line[i] = max(0, operation.line - 1) % len(work.free_from[task.factory])
    names = [batch.name for batch in work.problem.batches]
    for shipment in plan.shipments:
        loads = sorted(known.pop(item) for item in dict.fromkeys(shipment.items) if item in known)
        lanes = {tasks[i].lane for i in loads}
        if len(lanes) == 1 and NONE not in lanes and (len(loads) == 1 or not tasks[loads[0]].last):
            kinds = work.kinds(lanes.pop(), sum(tasks[i].volume for i in loads))
            for i in loads if kinds else ():
                schedule.leader[i] = loads[0]
                schedule.kind[i] = next((kind for kind in kinds if names[kind] == shipment.batch), kinds[0])
    return schedule
