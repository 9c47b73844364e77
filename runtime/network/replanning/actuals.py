"""The past as a table of actuals has it."""

from __future__ import annotations

from mfsl.compiler.network.problem import Network
from mfsl.compiler.problem import counted
from mfsl.compiler.tables.actuals import Report, read_actuals
from mfsl.grammar.diagnostics import Diagnostic, Findings, InputError, render
from mfsl.runtime.network.replanning.history import HAIR, History
from mfsl.runtime.network.replanning.reports import Reports
from mfsl.runtime.network.replanning.travel import Travel
from mfsl.runtime.plan import Plan, StepId, step_name
from mfsl.runtime.planfile.past import Facts
from mfsl.runtime.run import Run
from mfsl.runtime.settings import Settings


def as_reported(problem: Network, old: Plan, now: float, run: Run) -> History:
    """Warnings, and what had to be assumed, are told to the run."""
    findings = Findings()
    rows = _read(problem, run.settings, now, findings)
    reports = Reports(problem, old, now, rows, findings)
    findings.close()
    gone = Travel(problem, old, reports).gone
    if warnings := findings.close():
        run.tell(render(_with_a_note_on_the_block(warnings)))
    if reports.assumed:
        run.tell(f"running at the last report, not in this one, and taken to go as planned: {_some(reports.assumed)}")
    overdue = [op for op in old.operations if op.start < now - HAIR and op.step_id not in reports.steps]
    if late := [op.step_id for op in overdue if op.job in problem.job]:
        run.tell(f"planned to have begun, not in the table, and so planned again: {_some(late)}")
    turn = {item: number for number, item in enumerate(reports.planned)}
    begun = sorted(reports.steps.values(), key=lambda op: turn.get(op.step_id, len(turn)))
    return History(now, begun, gone, Facts(now, {op.step_id: reports.left[op.step_id] for op in begun}))


def _read(problem: Network, settings: Settings, now: float, findings: Findings) -> list[Report]:
    """It stops at a fault, since a row that is left out would make its successors errors too."""
    try:
        rows = read_actuals(problem, settings.actuals, settings.actuals_block, now, findings)
        findings.close()
    except InputError as error:
        raise InputError(_with_a_note_on_the_block(error.diagnostics)) from None
    return rows


def _with_a_note_on_the_block(diagnostics: tuple[Diagnostic, ...]) -> tuple[Diagnostic, ...]:
    if not any("block" in found.message for found in diagnostics):
        return diagnostics
    where = Diagnostic("note", "this table's block goes in --actuals-block, as in --actuals-block 'job \"Order\"'")
    return (*diagnostics, where)


def _some(steps: list[StepId]) -> str:
    return step_name(steps[0]) + (f" and {counted(len(steps) - 1, 'other')}" if steps[1:] else "")
