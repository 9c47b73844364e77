"""Keeps the old plan's shipments in a steady plan, and says where the file no longer allows that."""

from __future__ import annotations

from collections import Counter

from mfsl.compiler.network.problem import KeptShipment
from mfsl.compiler.problem import counted, figure, fits
from mfsl.runtime.network.steady.narrowing import Narrowing
from mfsl.runtime.plan import Shipment, StepId, step_name
from mfsl.runtime.run import Run


class ShipmentKeeper:
    """It `has_facts` if the past is as reported, and not as planned. `faults` says what cannot be kept."""

    def __init__(self, narrowing: Narrowing, run: Run, *, has_facts: bool) -> None:
        self.narrowing = narrowing
        self.problem = narrowing.problem
        self.run = run
        self.has_facts = has_facts
        self.faults: list[str] = []
        self._batches = {batch.name: batch for batch in self.problem.batches}

    def keep(self, shipments: list[Shipment]) -> list[KeptShipment]:
        """The jobs' routes must be settled by now. Returns those in a batch, since only they leave solvers a choice."""
        loaded = []
        for old in shipments:
            shipment = self._with_kept_loads(old)
            if shipment.items:
                self._check(shipment)
                loaded.append(shipment)

        return [
            KeptShipment(batch=shipment.batch, loads=shipment.items)
            for shipment in self._within_counts(loaded)
            if shipment.batch and self.problem.batches
        ]

    def _with_kept_loads(self, shipment: Shipment) -> Shipment:
        loads = []
        for load in shipment.items:
            if self.narrowing.has_route(load.job) and self._keep_load(load, shipment.destination):
                loads.append(load)
        return shipment._replace(items=tuple(loads))

    def _keep_load(self, load: StepId, destination: str) -> bool:
        """Its step stays in the factory that the shipment starts from, and its user in the one that it goes to."""
        if self._keep_user(load, destination):
            self.narrowing.keep_load(load)
            return True

        if not self.narrowing.has_strayed(load.job):
            self.faults.append(f"the output of {step_name(load)} was to go to {destination}, and no longer does")
        return False

    def _keep_user(self, load: StepId, destination: str) -> bool:
        """Returns whether the next step, the assembly or the customer can be at this destination."""
        job = self.problem.job[load.job]
        if not self.narrowing.is_last(load):
            return self.narrowing.keep_in(StepId(job.name, load.step + 1), destination)
        if job.into is not None:
            return self.narrowing.keep_in(StepId(job.into, 1), destination)
        return job.customer == destination

    def _check(self, shipment: Shipment) -> None:
        """Its lane and its batch must still be there, and its loads must still fit."""
        batch = None if shipment.batch is None else self._batches.get(shipment.batch)
        volume = sum(self.narrowing.old_option(load).volume for load in shipment.items)

        if shipment.hop not in self.problem.lane:
            fault = "has no lane any more"
        elif self.problem.batches and not (batch and batch.runs_on(shipment.origin, shipment.destination)):
            fault = f"went in {shipment.batch or 'no batch'}, which the file does not have there"
        elif batch and not fits(volume, batch.capacity):
            fault = f"now has a volume of {figure(volume)}, but '{batch.name}' holds {figure(batch.capacity)}"
        else:
            return
        self.faults.append(f"{_described(shipment)} {fault}")

    def _within_counts(self, shipments: list[Shipment]) -> list[Shipment]:
        """Loads that travelled otherwise than planned may have used up a batch, and then the rest must make do."""
        counts = {batch.name: batch.trips for batch in self.problem.batches if batch.trips is not None}
        trips = Counter(self.narrowing.past.trips)

        kept = []
        for shipment in shipments:
            batch = str(shipment.batch)
            trips[batch] += 1
            if batch not in counts or trips[batch] <= counts[batch]:
                kept.append(shipment)
                continue

            fault = f"{_described(shipment)} needs '{batch}', which has no trip left"
            if self.has_facts:
                self.run.tell(f"{fault}, so its loads are shipped anew")
            else:
                self.faults.append(fault)
        return kept


def _described(shipment: Shipment) -> str:
    first, *others = shipment.items
    company = f" and {counted(len(others), 'other load')}" if others else ""
    return f"the shipment {shipment.origin} -> {shipment.destination} with {step_name(first)}{company}"
