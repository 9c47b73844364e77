"""The part of the network MIP that keeps a steady plan's lines, orders and shipments."""

from __future__ import annotations

import math

from mfsl.compiler.modelling import Expression
from mfsl.compiler.network.model.batching import Batching
from mfsl.compiler.network.model.frame import Frame
from mfsl.compiler.network.model.sequencing import Sequencing
from mfsl.compiler.network.steady import Steady
from mfsl.compiler.network.work import NONE


def keep_steady(frame: Frame, sequencing: Sequencing, batching: Batching, steady: Steady) -> None:
    """The model may delay a steady task to save holding, which the last timing undoes. So its bound still holds."""
    _keep_lines_and_orders(frame, sequencing, steady)
    _put_nothing_before_the_frozen(frame, sequencing, steady)
    _keep_shipments(frame, batching, steady)


def _keep_lines_and_orders(frame: Frame, sequencing: Sequencing, steady: Steady) -> None:
    for i, task in steady.tasks.items():
        key, lines = frame.label(i), sequencing.on_line.get(frame.work.tasks[i].options[0], ())
        if len(lines) > 1:
            frame.model.require("keeps_line", key, lines[task.line] == 1)
        if task.before != NONE:  # for a window of the BLSDA, which does not order all tasks
            frame.keep_apart("keeps_turn", key, task.before, i)
        if i in frame.starts and task.latest_end < math.inf:
            frame.model.require("keeps_time", key, frame.end(i) <= task.latest_end)


def _put_nothing_before_the_frozen(frame: Frame, sequencing: Sequencing, steady: Steady) -> None:
    work, frozen = frame.work, {i: task for i, task in steady.tasks.items() if task.is_frozen}
    last = {(work.options[work.tasks[i].options[0]].machine, task.line): i for i, task in frozen.items()}
    for option, lines in sequencing.on_line.items():
        j, machine = work.options[option][:2]
        for line, is_here in enumerate(lines):
            if j not in frozen and (machine, line) in last:
                key = f"{frame.option_label(option)}_{line + 1}"
                frame.keep_apart("follows_frozen", key, last[machine, line], j, unless=1 - is_here)


def _keep_shipments(frame: Frame, batching: Batching, steady: Steady) -> None:
    """A leader takes all of a steady shipment's loads, in their batch, or none; and those of one at the most."""
    by_task = {batching.loads[load].task: load for load in batching.leads}
    shipments = [(kind, [by_task[i] for i in tasks]) for kind, tasks in steady.shipments if tasks[0] in by_task]
    for leader, kinds in batching.leads.items():
        aboard: dict[int, Expression] = {leader: sum(kinds.values()), **batching.followers.get(leader, {})}
        carried = [(kind, loads) for kind, loads in shipments if any(load in aboard for load in loads)]
        for kind, loads in carried:
            first, key = aboard.get(loads[0], 0), batching.label(leader)
            frame.model.require(
                "keeps_batch", f"{key}_{frame.label(batching.loads[loads[0]].task)}", first <= kinds.get(kind, 0)
            )
            for load in loads[1:]:
                frame.model.require("keeps_company", f"{key}_{batching.label(load)}", aboard.get(load, 0) == first)
        if len(carried) > 1:
            together = sum(aboard.get(loads[0], 0) for _, loads in carried)
            frame.model.require("keeps_shipments_apart", batching.label(leader), together <= 1)
