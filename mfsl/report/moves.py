"""What a replanning has to say: what really happened, what it kept, and what moved."""

from __future__ import annotations

from mfsl.compiler.problem import Problem, counted, figure
from mfsl.report.table import Table, table_of
from mfsl.runtime.details import ChangesEntry, MovedJobEntry
from mfsl.runtime.plan import Plan
from mfsl.runtime.planfile.past import facts, former_operations

_MOST_NAMED = 3
_SAME_COST = 0.005


def replanning_remarks(problem: Problem, plan: Plan) -> list[str]:
    changes = plan.details.get("changes")
    if not changes:
        return []

    remarks = [_news(problem, plan, changes), _actuals(plan), _kept(problem, plan), _cost_change(plan, changes)]
    return [remark for remark in remarks if remark]


def _news(problem: Problem, plan: Plan, changes: ChangesEntry) -> str:
    news = []
    if changes["new"]:
        news.append(f"new {_some(changes['new'])}")
    if changes["cancelled"]:
        news.append(f"cancelled {_some(changes['cancelled'])}")
    news.append(_what_moved(changes))

    now = plan.details.get("now")
    occasion = "warm start" if now is None else f"replanned from {problem.when(now)}"
    return f"{occasion}: {'; '.join(news)}"


def _what_moved(changes: ChangesEntry) -> str:
    steps_by_job = [entry["steps"] for entry in changes["moved"] if entry["steps"]]
    if not steps_by_job:
        return "nothing moved"

    moved = f"{counted(sum(steps_by_job), 'step')} of {counted(len(steps_by_job), 'job')} moved"
    reordered = changes.get("reordered")
    if reordered is None:  # an older plan file does not say
        return moved
    if reordered:
        return f"{moved}, {reordered:,} of them to another line or turn"
    return f"{moved}, all in their lines and turns"


def _actuals(plan: Plan) -> str:
    steps = facts(plan).steps
    if not steps:
        return ""

    running = sum(left is not None for left in steps.values())
    done = counted(len(steps) - running, "step")
    otherwise = sum(op.step_id in steps for op in former_operations(plan))
    return f"actuals: {done} done, {running:,} running; {otherwise:,} not as in the old plan"


def _kept(problem: Problem, plan: Plan) -> str:
    steady = plan.details.get("steady")
    if not steady:
        return ""

    kept = []
    if steady.get("repair"):
        kept.append("the old lines, orders and shipments")
    if freeze := steady.get("freeze"):
        now = plan.details.get("now") or 0.0
        kept.append(f"the steps planned until {problem.when(now + freeze)}")
    return f"kept: {', and '.join(kept)}; the bound is on plans that keep them" if kept else ""


def _cost_change(plan: Plan, changes: ChangesEntry) -> str:
    before = changes["previous_cost"]
    differences = {part: cost - before[part] for part, cost in plan.cost.items() if part in before}
    if not differences:
        return ""

    shown = []
    for part, difference in differences.items():
        if abs(difference) > _SAME_COST:
            sign = "+" if difference > 0 else ""
            shown.append(f"{part} {sign}{figure(difference)}")
    return f"against the old plan: {', '.join(shown) or 'the same cost'}"


def moved_jobs(plan: Plan) -> list[Table]:
    """Those whose delivery has moved the furthest come first."""
    changes = plan.details.get("changes")
    if not changes or not changes["moved"]:
        return []

    found = table_of(
        "Moved jobs",
        sorted(changes["moved"], key=lambda entry: -abs(_delay(entry))),
        {
            "job": lambda entry: entry["job"],
            "steps:number": lambda entry: entry["steps"],
            "was delivered:time": lambda entry: entry["was"],
            "is delivered:time": lambda entry: entry["completion"],
            "shift:duration": _delay,
            "note": lambda entry: "new route" if entry.get("rerouted") else "",
        },
    )
    return [found.filled()]


def _delay(entry: MovedJobEntry) -> float:
    return entry["completion"] - entry["was"]


def _some(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more
