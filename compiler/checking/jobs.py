"""Checks jobs, and how they wait for each other."""

from __future__ import annotations

from graphlib import CycleError
from typing import NamedTuple

from mfsl.compiler import limits
from mfsl.compiler.checking.routes import Routes
from mfsl.compiler.reader import Block, Linear, Reader
from mfsl.compiler.shop import CUSTOMER, Job
from mfsl.compiler.ways import first_factories, in_order_of_waiting
from mfsl.grammar.diagnostics import Place, error_at
from mfsl.grammar.syntax import Declaration, Name

_MOST_LISTED = 12


class DefaultRate(NamedTuple):
    amount: Linear
    is_given: bool


class Jobs:
    """`at` has each job's place in the file, and `sound` the names of those that were read with no error."""

    def __init__(self, reader: Reader, routes: Routes, tardiness: DefaultRate) -> None:
        self.reader, self.routes, self.tardiness = reader, routes, tardiness
        self.declared = reader.named("job")
        self.at = {name: found.name.at for name, found in self.declared.items()}
        self.sound: set[str] = set()
        self._options = 0
        self._unpriced: list[tuple[str, Place]] = []
        self.jobs = [self._job(found) for found in self.declared.values()]
        if not self.jobs and not reader.findings.errors:
            reader.error(reader.tree.name.at, "there is no job to plan")
        self._refuse_circles()
        self._find_lanes()
        self._warn_of_idle_due_dates()

    def _job(self, declaration: Declaration) -> Job:
        reader, name, errors = self.reader, declaration.name, self.reader.findings.errors
        block = reader.declared_block(declaration)
        quantity = reader.number(block.get("quantity"), "quantity", 1.0, positive=True)
        rules = self.routes.alternatives(block["route"]) if "route" in block else []
        self._options += sum(len(step) for rule in rules for step in rule.steps)
        if self._options > limits.STEPS:
            raise error_at(name.at, f"the jobs up to here have more than the limit of {limits.STEPS:,} steps")
        family = reader.name(block.get("family"), "family")
        fixed, per_unit = reader.amount(block.get("tardiness"), "tardiness", self.tardiness.amount)
        routes = tuple(rule.of(quantity, family.text if family else "") for rule in rules)
        job = self._with_links(
            self._with_dates(Job(name.text, routes, quantity, tardiness=fixed + per_unit * quantity), block), block
        )
        if max([job.tardiness, *(max(option[2:5]) for option in job.options())]) > limits.MAGNITUDE:
            reader.error(name.at, f"with its quantity, an amount of job '{name.text}' is over {limits.MAGNITUDE:,.0f}")
        if errors == reader.findings.errors and rules and all(rule.is_sound for rule in rules):
            self.sound.add(name.text)
        return job

    def _with_dates(self, job: Job, block: Block) -> Job:
        reader, who = self.reader, f"job '{job.name}'"
        release = reader.point(block["release"], "release") if "release" in block else 0.0
        due, deadline = (
            reader.point(block[key], key, end_of_day=True) if key in block else None for key in ("due", "deadline")
        )
        if due is None and "tardiness" in block and job.tardiness:
            reader.warn(block["tardiness"].at, f"{who} has a tardiness rate but no due date")
        if due is not None and "tardiness" not in block and not self.tardiness.is_given:
            self._unpriced.append((job.name, block["due"].at))
        if due is not None and "release" in block and due < release:
            reader.warn(block["due"].at, f"{who} is due before its release")
        if deadline is not None and "release" in block and deadline < release:
            reader.warn(block["deadline"].at, f"{who} has its deadline before its release")
        if deadline is not None and due is not None and deadline < due:
            reader.warn(block["deadline"].at, f"{who} has its deadline before its due date, so it can never be late")
        return job._replace(release=release, due=due, deadline=deadline)

    def _with_links(self, job: Job, block: Block) -> Job:
        reader, places = self.reader, self.routes.places
        if "after" in block:
            names = [
                name.text for name in reader.names(block["after"]) if self._is_a_job(name, f"'{job.name}' waits for")
            ]
            job = job._replace(after=tuple(dict.fromkeys(names)))
        if (assembly := reader.name(block.get("into"), "into")) and self._is_a_job(
            assembly, f"'{job.name}' is a part of"
        ):
            job = job._replace(into=assembly.text)
        customer = reader.name(block.get("customer"), "customer")
        if customer and assembly:
            reader.error(customer.at, f"job '{job.name}' is a part of '{assembly.text}', so it goes to no customer")
        elif customer and customer.text.lower() != CUSTOMER and reader.known(customer, "customer", places.customers):
            job = job._replace(customer=customer.text)
        return job

    def _is_a_job(self, name: Name, needed: str) -> bool:
        """A job that has left the file was cancelled, or is misspelt."""
        if name.text not in self.declared:
            hint = self.reader.findings.suggest(name.text, self.declared)
            fix = f"if '{name.text}' is cancelled, cancel this job too or take out the link"
            self.reader.error(name.at, f"unknown job '{name.text}', which {needed}; {fix}{hint}")
        return name.text in self.declared

    def _refuse_circles(self) -> None:
        try:
            in_order_of_waiting(self.jobs)
        except CycleError as error:
            circle = [f"'{name}'" for name in reversed(error.args[1])]
            if len(circle) > _MOST_LISTED:
                circle[_MOST_LISTED - 2 : -1] = [f"{len(circle) - _MOST_LISTED + 1:,} more"]
            self.reader.error(
                self.at[error.args[1][-1]], f"jobs wait for each other in a circle: {' waits for '.join(circle)}"
            )
            self.sound.clear()

    def _find_lanes(self) -> None:
        """For each job's last output."""
        transport, by_name = self.routes.transport, {job.name: job for job in self.jobs}
        for job in self.jobs:
            origins = [option.factory for route in job.routes for option in route.steps[-1]]
            if job.into is None:
                for origin in origins:
                    transport.deliver(origin, job.customer, self.at[job.name])
                continue
            errors = self.reader.findings.errors
            transport.join(origins, first_factories(by_name[job.into]), self.at[job.name])
            if errors < self.reader.findings.errors:
                self.sound.discard(job.name)

    def _warn_of_idle_due_dates(self) -> None:
        if self._unpriced:
            (name, at), others = self._unpriced[0], len(self._unpriced) - 1
            who = f"job '{name}' and {others:,} more have" if others else f"job '{name}' has"
            fix = "give 'tardiness' for the job or in costs"
            self.reader.warn(at, f"{who} a due date but no tardiness rate, so being late costs nothing; {fix}")
