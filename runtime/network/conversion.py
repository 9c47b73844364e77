"""Between a network's schedules, which are in the solver's terms, and its plans, which are in the file's."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from mfsl.compiler import shop
from mfsl.compiler.network.schedule import Schedule
from mfsl.compiler.network.work import NONE, Work
from mfsl.runtime.network.scales import Scales
from mfsl.runtime.network.start.choices import Chooser
from mfsl.runtime.plan import Operation, Plan, Shipment, StepId
from mfsl.runtime.planfile.past import stated_routes
from mfsl.runtime.resolved.routes import follows, options_along


def to_plan(work: Work, schedule: Schedule) -> Plan:
    """The open work as a plan. A shipment leaves as soon as its last load is made."""
    problem, tasks, at = work.problem, work.tasks, work.units.file_point
    together, operations, shipments = schedule.shipments(work), [], []
    for i in schedule.by_time(work):
        option, leg = work.options[schedule.option[i]], schedule.leg(work, i)
        if option.machine != NONE:
            machine, times = problem.machines[option.machine], (at(schedule.start[i]), at(schedule.end(work, i)))
            place = machine.factory, schedule.line[i] + 1
            name = machine.name if machine.declared else None
            operations.append(Operation(work.jobs[tasks[i].job].name, tasks[i].step, *place, *times, machine=name))
        if leg.road and (leg.lane == NONE or i in together):
            loads = together.get(i, [i])
            batch = None if leg.lane == NONE else problem.batches[schedule.kind[i]].name
            items = tuple(StepId(work.jobs[tasks[load].job].name, tasks[load].step) for load in loads)
            depart = max(schedule.end(work, load) for load in loads)
            shipments.append((depart, i, Shipment(*leg.road[:2], batch, at(depart), at(depart + leg.travel), items)))
    taken = {
        work.jobs[route.job].name: route.alternative for route in work.routes if schedule.option[route.tasks[0]] != NONE
    }
    return Plan(
        problem.name,
        problem.kind,
        operations=in_plan_order(problem, operations),
        shipments=tuple(shipment for _, _, shipment in sorted(shipments)),
        details={"jobs": job_entries(problem, taken, operations)},
    )


def in_plan_order(problem: shop.Shop, operations: list[Operation]) -> tuple[Operation, ...]:
    """By job and step. But only the list says which of two steps at one instant a changeover comes after."""
    if problem.changeovers and any(operation.start == operation.end for operation in operations):
        return tuple(operations)
    position = {job.name: index for index, job in enumerate(problem.jobs)}
    return tuple(sorted(operations, key=lambda operation: (position[operation.job], operation.step)))


def job_entries(
    problem: shop.Shop, alternatives: dict[str, int], operations: Sequence[Operation]
) -> list[dict[str, Any]]:
    """The plan file's `jobs`. Links, families and needs are kept for when a job is cancelled and has left the file."""
    places = {(operation.job, operation.step): operation.place for operation in operations}
    entries = []
    for job in (job for job in problem.jobs if job.name in alternatives):
        entry: dict[str, Any] = {"job": job.name, "alternative": alternatives[job.name] + 1}
        if job.into is not None:
            entry["into"] = job.into
        if problem.changeovers or problem.resources:
            steps = enumerate(job.routes[alternatives[job.name]].steps, 1)
            options = [next((o for o in step if o.machine == places.get((job.name, n))), step[0]) for n, step in steps]
            if problem.changeovers:
                entry["families"] = [option.family for option in options]
            if problem.resources:
                entry["needs"] = [dict(option.needs) for option in options]
        entries.append(entry)
    return entries


def from_plan(work: Work, scales: Scales, plan: Plan, *, others_last: bool = False) -> Schedule:
    """As much of an earlier plan as still applies. Its times only give an order, and may break rules.

    A job that is new, or whose route is, goes in with every load alone: at its earliest times, or with `others_last`.
    """
    known, preferences = _known_options(work, plan)
    chooser = Chooser(work, scales, kept=known)
    schedule = chooser.schedule(lambda route: preferences.get(route) or (2, *chooser.quickness(route)))
    turns = {(operation.job, operation.step): turn for turn, operation in enumerate(plan.operations)}
    later = (
        max((work.units.point(operation.end) + 1 for operation in plan.operations), default=0.0) if others_last else 0.0
    )
    for i in schedule.active():
        if operation := known.get(schedule.option[i]):
            lines = work.machines[work.options[schedule.option[i]].machine].lines
            schedule.start[i], schedule.line[i] = (
                work.units.point(operation.start),
                max(0, operation.line - 1) % len(lines),
            )
            schedule.turn[i] = turns[operation.job, operation.step]
        elif work.tasks[i].on_a_line:
            schedule.start[i] += later
    items = {
        StepId(work.jobs[work.tasks[i].job].name, work.tasks[i].step): i
        for i in schedule.active()
        if schedule.option[i] in known or work.tasks[i].stand_in
    }
    _ship_as_before(work, schedule, plan, items)
    shipments = schedule.shipments(work)
    for i in (i for i in schedule.active() if work.tasks[i].arrival):
        loads = schedule.waits_for(work, i, shipments)
        schedule.start[i] = max(schedule.end(work, load) + schedule.leg(work, load).travel for load in loads)
    return schedule


def _known_options(work: Work, plan: Plan) -> tuple[dict[int, Operation], dict[int, tuple[float, ...]]]:
    """The options at which the plan ran steps; and a preference for each route that goes by those places."""
    steps = defaultdict(list)
    for operation in sorted(plan.operations, key=lambda operation: operation.step):
        steps[operation.job].append(operation)
    problem, stated = work.problem, stated_routes(plan)
    known: dict[int, Operation] = {}
    preferences: dict[int, tuple[float, ...]] = {}
    for index, route in enumerate(work.routes):
        name = work.jobs[route.job].name
        old, written = steps.get(name, []), problem.job[name].routes[route.alternative]
        if len(old) != len(written.steps) or options_along(old, written) is None:
            continue
        preferences[index] = not follows(problem, old, written), route.alternative + 1 != stated.get(name)
        for task in (work.tasks[i] for i in route.tasks if work.tasks[i].on_a_line):
            for option in task.options:
                if problem.machines[work.options[option].machine].name == old[task.step - 1].place:
                    known[option] = old[task.step - 1]
    return known, preferences


def _ship_as_before(work: Work, schedule: Schedule, plan: Plan, items: dict[StepId, int]) -> None:
    names = [batch.name for batch in work.problem.batches]
    for shipment in plan.shipments:
        loads = sorted(items.pop(item) for item in dict.fromkeys(shipment.items) if item in items)
        lanes = {schedule.leg(work, i).lane for i in loads}
        if (
            len(lanes) == 1
            and NONE not in lanes
            and (len(loads) == 1 or not any(work.tasks[i].ships_alone for i in loads))
        ):
            kinds = work.kinds(lanes.pop(), sum(work.options[schedule.option[i]].volume for i in loads))
            for i in loads if kinds else ():
                schedule.leader[i] = loads[0]
                schedule.kind[i] = next((kind for kind in kinds if names[kind] == shipment.batch), kinds[0])
