"""A plan on one screen."""

from __future__ import annotations

import re

from mfsl.compiler.problem import Problem, counted, figure
from mfsl.grammar.diagnostics import printable
from mfsl.report.moves import moved_jobs, replanning_remarks
from mfsl.report.text import columns, show_table
from mfsl.report.views import view
from mfsl.runtime.plan import Plan

_WIDTH = 80
_ROWS = 10
"""Shared between the tables."""


def summary(problem: Problem, plan: Plan) -> str:
    seen, total = view(problem, plan), plan.cost["total"]
    stopped = ", interrupted" if plan.details.get("interrupted") else ""
    how = f"{plan.variant}, {plan.details['seconds']:.1f} s{stopped}"
    heading = f"{plan.kind} {plan.name}: {plan.status} plan, verified ({how})"
    proof = "proved optimal" if plan.status == "optimal" else f"gap {plan.gap:.1%}"
    rows = [[part, figure(cost), f"{share:.0%}"] for part, cost, share in seen.costs().rows]
    rows += [["total cost", figure(total), ""], ["lower bound", figure(plan.lower_bound), proof]]
    facts = [", ".join(f"{name} {value}" for name, value in seen.facts())]
    tables = [found for found in [*moved_jobs(plan), *seen.brief()] if found.rows]
    bounds = {} if plan.status == "optimal" else plan.details["bounds"]
    if len(bounds) > 1:
        facts.append("bounds: " + ", ".join(f"{name} {figure(bound)}" for name, bound in bounds.items()))
    parts = [
        printable(heading),
        columns(rows, "<><", "  "),
        "\n".join(_wrapped(line) for line in [*facts, *map(printable, [*seen.remarks(), *remarks(problem, plan)])]),
    ]
    left = _ROWS
    shown: dict[str, str] = {}
    for count, found in enumerate(sorted(tables, key=lambda found: len(found.rows))):
        most = left // (len(tables) - count)
        shown[found.name], left = show_table(found, problem, most), left - min(most, len(found.rows))
    return "\n\n".join([*parts, *(shown[found.name] for found in tables)])


def _wrapped(line: str) -> str:
    """Broken only after a comma or a semicolon, so that a date or a figure stays whole."""
    lines = [""]
    for clause in re.split(r"(?<=[,;]) ", line):
        if lines[-1] and len(lines[-1]) + len(clause) >= _WIDTH:
            lines.append(f"  {clause}")
        else:
            lines[-1] = f"{lines[-1]} {clause}" if lines[-1] else clause
    return "\n".join(lines)


def remarks(problem: Problem, plan: Plan) -> list[str]:
    """What a variant or a replanning has to add."""
    details, lines = plan.details, []
    if iterations := details.get("iterations"):
        costs = [figure(entry["cost"]) for entry in iterations]
        cuts = f", {counted(iterations[-1]['cuts'], 'cut')}" if iterations[-1].get("cuts") else ""
        course = " > ".join(costs if len(costs) < 6 else [*costs[:3], "...", costs[-1]])
        lines.append(f"{counted(len(costs), 'iteration')}{cuts}: {course}")
    if stages := details.get("stages"):
        second = "the best for those lots" if stages.get("second_stage_optimal") else "the best found for those lots"
        lines.append(f"first stage: production {figure(stages['production'])}; the distribution is {second}")
    return [*lines, *replanning_remarks(problem, plan)]
