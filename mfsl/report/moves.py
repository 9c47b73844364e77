"""What a replanning has to say: what really happened, what it kept, and what moved."""

from __future__ import annotations

from mfsl.compiler.problem import Problem, counted, figure
from mfsl.report.table import Table, table
from mfsl.runtime.plan import Plan
from mfsl.runtime.planfile.past import facts, former_operations

_MOST_NAMED = 3
_SAME_COST = 0.005


def replanning_remarks(problem: Problem, plan: Plan) -> list[str]:
    if not plan.details.get("changes"):
        return []
    return list(filter(None, [_what_moved(problem, plan), _actuals(plan), _kept(problem, plan), _cost_change(plan)]))


def _what_moved(problem: Problem, plan: Plan) -> str:
    changes, now = plan.details["changes"], plan.details.get("now")
    moved = [entry["steps"] for entry in changes["moved"] if entry["steps"]]
    news = [f"{word} {_some(changes[word])}" for word in ("new", "cancelled") if changes[word]]
    news.append(f"{counted(sum(moved), 'step')} of {counted(len(moved), 'job')} moved" if moved else "nothing moved")
    if moved and (reordered := changes.get("reordered")) is not None:
        news[-1] += (
            f", {reordered:,} of them to another line or turn" if reordered else ", all in their lines and turns"
        )
    return f"{'warm start' if now is None else f'replanned from {problem.when(now)}'}: {'; '.join(news)}"


def _actuals(plan: Plan) -> str:
    steps = facts(plan).steps
    if not steps:
        return ""
    running = sum(left is not None for left in steps.values())
    otherwise = sum(op.item in steps for op in former_operations(plan))
    done = counted(len(steps) - running, "step")
    return f"actuals: {done} done, {running:,} running; {otherwise:,} not as in the old plan"


def _kept(problem: Problem, plan: Plan) -> str:
    steady = plan.details.get("steady") or {}
    kept = ["the old lines, orders and shipments"] if steady.get("repair") else []
    if steady.get("freeze"):
        kept.append(f"the steps planned until {problem.when((plan.details.get('now') or 0.0) + steady['freeze'])}")
    return f"kept: {', and '.join(kept)}; the bound is on plans that keep them" if kept else ""


def _cost_change(plan: Plan) -> str:
    before = plan.details["changes"]["previous_cost"]
    differences = {part: cost - before[part] for part, cost in plan.cost.items() if part in before}
    shown = [
        f"{part} {'+' if change > 0 else ''}{figure(change)}"
        for part, change in differences.items()
        if abs(change) > _SAME_COST
    ]
    return f"against the old plan: {', '.join(shown) or 'the same cost'}" if differences else ""


def moved_jobs(plan: Plan) -> list[Table]:
    """Those whose delivery has shifted the furthest come first."""
    rows = []
    for entry in (plan.details.get("changes") or {}).get("moved", ()):
        was, now, note = entry["was"], entry["completion"], "new route" if entry.get("rerouted") else ""
        rows.append((entry["job"], entry["steps"], was, now, now - was, note))
    rows.sort(key=lambda row: -abs(row[4]))
    found = table("Moved jobs", "job, steps:number, was delivered:time, is delivered:time, shift:duration, note", rows)
    return [found.only(*found.titles)] if rows else []


def _some(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more
