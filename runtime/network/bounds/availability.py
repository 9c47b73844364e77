"""How much of each cell the machines and resources can work. The machines' rows come first."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from mfsl.compiler.network.work import Work
from mfsl.compiler.shop import Range
from mfsl.runtime.network.bounds.cells import Cells
from mfsl.runtime.network.bounds.holders import Holders
from mfsl.runtime.network.bounds.openings import Openings


def open_shares(work: Work, holders: Holders, openings: Openings, cells: Cells) -> np.ndarray:
    """The open share of each cell. A resource is taken to be open when one of the machines that need it is."""
    borders = cells.borders
    shares = {}
    for hours in {machine.hours for machine in work.machines}:
        if hours.has_calendar:
            shares[hours] = np.diff(openings.edges(hours, cells.end).worked_by(borders)) / cells.width
        else:
            shares[hours] = np.ones(cells.number)

    machines = np.array([shares[machine.hours] for machine in work.machines])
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
    for time in free_from:
        free = np.maximum(borders, time)
        lost = sum(free.clip(low, high) for low, high in down)
        capacity += np.diff(free - lost) / cells.width
    return capacity
