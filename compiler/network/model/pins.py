"""The part of the network MIP that keeps latest starts. A pin's time is its step's earliest start too."""

from __future__ import annotations

from mfsl.compiler.network.model.frame import Frame


def keep_latest_starts(frame: Frame) -> None:
    """A task on a route that is not taken lies at its earliest start, which may be later."""
    for i in frame.work.hurried:
        if i in frame.scope.timed:
            task = frame.work.tasks[i]
            if_idle = max(0.0, task.earliest - task.latest) * (1 - frame.choices.runs(i))
            frame.model.require("starts_in_time", frame.names.task(i), frame.times.start(i) <= task.latest + if_idle)
