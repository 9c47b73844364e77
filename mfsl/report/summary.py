"""A plan on one screen."""

from __future__ import annotations

from mfsl.compiler.problem import Problem, counted, figure
from mfsl.grammar.diagnostics import printable
from mfsl.report.table import Table
from mfsl.report.text import columns, show_table, wrapped
from mfsl.report.view import View
from mfsl.report.views import view
from mfsl.runtime.plan import Plan

_ROWS = 10
"""Shared between the tables."""
_MOST_ITERATIONS = 5
_FIRST_ITERATIONS = 3
"""Of more iterations, only the first few and the last are shown."""


def summary(problem: Problem, plan: Plan) -> str:
    seen = view(problem, plan)
    notes = [*_figures(plan, seen), *map(printable, [*seen.remarks(), *remarks(seen)])]
    tables = [found for found in [*seen.moves(), *seen.brief()] if found.rows]

    parts = [_heading(plan), _costs(plan, seen), "\n".join(map(wrapped, notes)), *_cut_to_fit(tables, problem)]
    return "\n\n".join(parts)


def _heading(plan: Plan) -> str:
    how = f"{plan.variant}, {plan.details['seconds']:.1f} s"
    if plan.details.get("interrupted"):
        how += ", interrupted"
    return printable(f"{plan.kind} {plan.name}: {plan.status} plan, verified ({how})")


def _costs(plan: Plan, seen: View) -> str:
    proof = "proved optimal" if plan.status == "optimal" else f"gap {plan.gap:.1%}"
    rows = [[part, figure(cost), f"{share:.0%}"] for part, cost, share in seen.costs().rows]
    rows.append(["total cost", figure(plan.cost["total"]), ""])
    rows.append(["lower bound", figure(plan.lower_bound), proof])
    return columns(rows, alignments="<><", indent="  ")


def _figures(plan: Plan, seen: View) -> list[str]:
    lines = [", ".join(f"{name} {value}" for name, value in seen.facts())]
    if plan.status != "optimal" and len(plan.details["bounds"]) > 1:
        bounds = [f"{name} {figure(bound)}" for name, bound in plan.details["bounds"].items()]
        lines.append(f"bounds: {', '.join(bounds)}")
    return lines


def _cut_to_fit(tables: list[Table], problem: Problem) -> list[str]:
    """The rows are shared equally, and what a short table leaves goes to the longer ones."""
    shown = {}
    rows_left = _ROWS
    for done, found in enumerate(sorted(tables, key=lambda found: len(found.rows))):
        most = rows_left // (len(tables) - done)
        shown[found.name] = show_table(found, problem, most)
        rows_left -= min(most, len(found.rows))
    return [shown[found.name] for found in tables]


def remarks(seen: View) -> list[str]:
    """What a variant or a replanning has to add."""
    plan = seen.plan
    lines = []
    if iterations := plan.details.get("iterations"):
        lines.append(_iterations(iterations))
    if stages := plan.details.get("stages"):
        second = "the best for those lots" if stages.get("second_stage_optimal") else "the best found for those lots"
        lines.append(f"first stage: production {figure(stages['production'])}; the distribution is {second}")
    return [*lines, *seen.replanning()]


def _iterations(iterations: list[dict[str, float]]) -> str:
    effort = counted(len(iterations), "iteration")
    if cuts := iterations[-1].get("cuts"):
        effort += f", {counted(int(cuts), 'cut')}"

    costs = [figure(entry["cost"]) for entry in iterations]
    if len(costs) > _MOST_ITERATIONS:
        costs = [*costs[:_FIRST_ITERATIONS], "...", costs[-1]]
    return f"{effort}: {' > '.join(costs)}"
