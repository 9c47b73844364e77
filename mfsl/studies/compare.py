"""Several variants on several files."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from statistics import fmean
from typing import Any

from mfsl.compiler.problem import Problem
from mfsl.grammar.diagnostics import InputError
from mfsl.report.charts import bar_chart
from mfsl.report.table import table
from mfsl.runtime.settings import Settings
from mfsl.runtime.solve import check_settings, variants
from mfsl.studies.statistics import analyse
from mfsl.studies.study import BOUND, Done, Findings, Result, Trial, cost_parts, failures, grouped, mean, mean_costs, number_columns

_MEASURES = "seconds:number, over optimum:share, over bound:share, SRM:number, STA:number"


class Comparison:
    """A variant runs on the files whose kind has it."""

    command = "compare"

    def __init__(self, problems: dict[str, Problem], names: list[str], seeds: int, settings: Settings) -> None:
        if not problems:
            raise InputError("name at least one .mfs file")
        for name in names:
            able = [problem for problem in problems.values() if name in variants(problem)]
            check_settings([*able, *problems.values()][0], replace(settings, variant="auto" if name == BOUND else name))
        self.trials = [
            Trial(case, problem, replace(settings, variant=name, seed=seed))
            for case, problem in problems.items()
            for name in dict.fromkeys(names or variants(problem))
            if name in (BOUND, *variants(problem))
            for seed in range(1 if name == BOUND else seeds)
        ]

    def findings(self, done: Done) -> Findings:
        parts, cases = cost_parts(done), grouped(done, lambda trial: trial.case)
        best = {case: min((r.cost["total"] for r in results if r.cost), default=0.0) for case, results in cases.items()}
        bound = {case: max((r.bound for r in results), default=0.0) for case, results in cases.items()}
        proved = {case for case, results in cases.items() if any(result.status == "optimal" for result in results)}

        def measures(case: str, results: list[Result]) -> list[Any]:
            costs = mean_costs(results, parts)
            total = costs[0] = mean(result.bound for result in results) if costs[0] is None else costs[0]
            over_optimum = _over(total, best[case]) if case in proved else None
            over_bound = _over(total, bound[case]) if results and results[0].cost else None
            iterations = (mean(getattr(result, name) for result in results) for name in ("srm", "sta"))
            return [*costs, mean(result.seconds for result in results), over_optimum, over_bound, *iterations]

        cells = grouped(done, lambda trial: (trial.case, trial.settings.variant))
        layout = f"{number_columns(parts)}, {_MEASURES}"
        by_file = table("Means by file", f"file, variant, {layout}", [(*key, *measures(key[0], found)) for key, found in cells.items()])
        runs = [(t.case, t.settings.variant, t.settings.seed, r.status, *measures(t.case, [r] * (not r.error)), r.bound, r.error) for t, r in done]
        relative: dict[str, list[float]] = defaultdict(list)
        for trial, result in done:
            if result.cost and (over := _over(result.cost["total"], best[trial.case])) is not None:
                relative[trial.settings.variant].append(over)
        analysis, results = analyse(relative), grouped(done, lambda trial: trial.settings.variant)
        rows = [
            (name, len(found), fmean(found), max(found), *(mean(getattr(r, key) for r in results[name]) for key in ("seconds", "srm", "sta")),
             analysis.groups.get(name) if analysis else None)
            for name, found in sorted(relative.items(), key=lambda entry: fmean(entry[1]))
        ]  # fmt: skip
        layout_by_variant = "variant, runs:number, mean over best:share, worst:share, seconds:number, SRM:number, STA:number, Tukey group"
        by_variant = table("Variants, relative to each file's best plan", layout_by_variant, rows)
        note = "ANOVA needs two variants with two runs each, and costs that vary: add files or --seeds."
        if analysis:
            note = f"ANOVA on relative costs: F = {analysis.f:.2f}, p = {analysis.p:.3g}. Variants that share a letter do not differ at the 5% level."
        charts = [bar_chart("Mean cost over each file's best", {row[0]: {"over best": 100 * row[2]} for row in rows}, "%")]
        for case in cases:
            bars = {name: dict(zip(parts[1:], (cost or 0.0 for cost in mean_costs(found, parts[1:])), strict=True)) for (c, name), found in cells.items() if c == case and found and name != BOUND}
            charts += [bar_chart(f"Cost by part: {case}", bars)] if bars else []
        tables = [found.only(*found.titles) for found in (by_file, by_variant) if found.rows]
        every_run = table("Runs", f"file, variant, seed:number, status, {layout}, lower bound:number, error", runs)
        return Findings("Comparison of variants", [*tables, *failures(done)], [note], charts, [], every_run)


def _over(cost: float | None, reference: float) -> float | None:
    """By what share `cost` exceeds `reference`."""
    if cost is None or (cost and not reference):
        return None
    return cost / reference - 1 if reference else 0.0
