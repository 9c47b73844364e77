"""How much of each cell the machines and resources can work. The machines' rows come first."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from mfsl.compiler.network.work import Work
from mfsl.compiler.shop import Range, joined
from mfsl.runtime.network.bounds.cells import Cells
from mfsl.runtime.network.bounds.holders import Holders
from mfsl.runtime.network.bounds.openings import Openings, calendar_of


def open_shares(work: Work, holders: Holders, openings: Openings, cells: Cells) -> np.ndarray:
    """The open share of each cell. A resource is taken to be open when one of the machines that need it is."""
    borders = cells.borders
    calendars = [calendar_of(machine.hours) for machine in work.machines]
    shares = {}
    for calendar in set(calendars):
        if calendar.has_calendar:
            shares[calendar] = np.diff(openings.edges(calendar, cells.end).worked_by(borders)) / cells.width
        else:
            shares[calendar] = np.ones(cells.number)

    machines = np.array([shares[calendar] for calendar in calendars])
    crews = [machines[holders.machines_with(crew)].max(axis=0, initial=0.0) for crew in range(len(work.crews))]
    return np.vstack([machines, *crews])


def capacities(work: Work, cells: Cells) -> np.ndarray:
    """The lines, or the units, that are free and not down: on average over each cell, open or not."""
    rows = []
    for machine in work.machines:
        rows.append(_capacity([line.free_from for line in machine.lines], machine.hours.down, cells))
    for crew in work.crews:
        rows.append(_capacity(crew, (), cells))
    return np.array(rows)


def _capacity(free_from: Sequence[float], down: Sequence[Range], cells: Cells) -> np.ndarray:
    borders = cells.borders
    capacity = np.zeros(cells.number)
    for time, lines in Counter(free_from).items():
        free = np.maximum(borders, time)
        capacity += lines * np.diff(free - _lost_by(free, down)) / cells.width
    return capacity


def _lost_by(times: np.ndarray, down: Sequence[Range]) -> np.ndarray:
    """The down time up to each of these."""
    if not down:
        return np.zeros_like(times)
    lows, highs = np.array(joined(list(down))).T
    lost_before = np.append(0.0, (highs - lows).cumsum())

    latest = (np.searchsorted(lows, times) - 1).clip(0)
    return lost_before[latest] + (times.clip(lows[latest], highs[latest]) - lows[latest])
