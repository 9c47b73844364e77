"""How long a step on a calendar holds its line, for a start in each cell. One that pauses holds it for longer."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mfsl.compiler.network.hours import HAIR
from mfsl.compiler.network.work import NONE, Option, Work
from mfsl.runtime.network.bounds.cells import DIGITS, Cells
from mfsl.runtime.network.bounds.openings import Edges, Openings

_NO_START = -1.0
_SLACK = 1e3 * HAIR
"""A step that runs over a closing by less has not paused. Sums of open time have that much rounding in them."""


class CalendarRows(NamedTuple):
    """Each option's row, or NONE, in the two tables that `kernels.paths.Grid` describes."""

    of_options: np.ndarray
    lengths: np.ndarray
    last_starts: np.ndarray


def no_calendar_rows(work: Work, columns: int) -> CalendarRows:
    return CalendarRows(
        of_options=np.full(len(work.options), NONE),
        lengths=np.zeros((0, columns)),
        last_starts=np.zeros((0, columns), np.int64),
    )


def calendar_rows(work: Work, openings: Openings, cells: Cells, columns: int) -> CalendarRows:
    """The tables have so many `columns`. Past the priced cells, all time is open."""
    of_options = np.full(len(work.options), NONE)
    rows: dict[tuple[int, float, bool], int] = {}
    edges: dict[int, Edges] = {}
    lengths = []
    for index, option in enumerate(work.options):
        if not _is_on_a_calendar(work, option):
            continue
        hours = work.machines[option.machine].hours
        if id(hours) not in edges:
            edges[id(hours)] = openings.edges(hours, cells.end)

        key = (id(hours), option.time, option.pauses)
        if key not in rows:
            rows[key] = len(rows)
            lengths.append(_least_lengths(option, edges[id(hours)], cells, columns))
        of_options[index] = rows[key]

    if not lengths:
        return no_calendar_rows(work, columns)
    return CalendarRows(
        of_options=of_options,
        lengths=np.array(lengths),
        last_starts=np.array([_last_starts(row) for row in lengths], np.int64),
    )


def _is_on_a_calendar(work: Work, option: Option) -> bool:
    return option.machine != NONE and option.time > 0 and work.machines[option.machine].hours.has_calendar


def _least_lengths(option: Option, edges: Edges, cells: Cells, columns: int) -> np.ndarray:
    """For a start in each cell: the step's time, and the closed time that it spans wherever it truly starts."""
    width = cells.width
    starts = np.arange(cells.number - 1)
    soonest = np.maximum(0.0, starts - cells.blur) * width
    latest = (starts + cells.blur) * width

    before = edges.worked_by(soonest)
    can_start = edges.worked_by((starts + 1) * width) > before + HAIR
    ends = np.minimum(_when_worked(edges, before + option.time), cells.end)

    closed = ends - latest - (edges.worked_by(ends) - edges.worked_by(latest))
    closed = np.where((ends > latest) & (closed > _SLACK), closed, 0.0)
    if not option.pauses:
        can_start &= closed == 0

    lengths = np.full(columns, option.time / width)
    lengths[starts] = np.where(can_start, (option.time + closed) / width, _NO_START)
    return lengths.round(DIGITS)


def _when_worked(edges: Edges, goals: np.ndarray) -> np.ndarray:
    """The first moment by which so much time has been open."""
    openings = edges.times[::2]
    by_opening = edges.worked[::2]
    by_closing = edges.worked[1::2]

    stretches = np.minimum(np.searchsorted(by_closing, goals - _SLACK), len(openings) - 1)
    return openings[stretches] + goals - by_opening[stretches]


def _last_starts(lengths: np.ndarray) -> np.ndarray:
    """For each cell, the last cell to start in so as to end by it, or -1."""
    cells = np.arange(len(lengths))
    ends = np.where(lengths < 0, len(lengths), cells + np.floor(lengths))
    soonest_from = np.minimum.accumulate(ends[::-1])[::-1]
    return np.searchsorted(soonest_from, cells, "right") - 1
