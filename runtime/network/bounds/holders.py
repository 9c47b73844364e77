"""What an option holds while it runs: a line of its machine, and units of some resources."""

from __future__ import annotations

import numpy as np

from mfsl.compiler.network.work import NONE, Work


class Holders:
    """A *holder* is a machine with the units of resources that some option holds beside it.

    Each has one row of prices, so a path reads one row for an option, however much that holds.
    """

    def __init__(self, work: Work) -> None:
        rows: dict[tuple[int, tuple[tuple[int, int], ...]], int] = {}
        self.of_options = [rows.setdefault((option.machine, option.needs), len(rows)) for option in work.options]
        self.count = len(rows)

        self._machines = np.array([machine for machine, _ in rows])
        self._on_a_line = self._machines != NONE
        self._first_crew = len(work.machines)

        self._units = np.zeros((len(rows), len(work.crews)))
        for (_, needs), row in rows.items():
            for resource, units in needs:
                self._units[row, resource] = units

    def machines_with(self, resource: int) -> np.ndarray:
        """Those on which some option needs it."""
        return self._machines[self._units[:, resource] > 0]

    def prices(self, prices: np.ndarray) -> np.ndarray:
        """The holders' prices, from those of the machines and then the resources."""
        of_machines = np.where(self._on_a_line[:, None], prices[self._machines], 0.0)
        return of_machines + self._units @ prices[self._first_crew :]

    def usage(self, usage: np.ndarray) -> np.ndarray:
        """That of the machines and then the resources, from the holders'."""
        machines = np.zeros((self._first_crew, usage.shape[1]))
        for machine, row in zip(self._machines[self._on_a_line].tolist(), usage[self._on_a_line], strict=True):
            machines[machine] += row
        return np.vstack([machines, self._units.T @ usage])
