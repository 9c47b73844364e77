"""Checks jobs, and how they wait for each other."""

from __future__ import annotations

from graphlib import CycleError
from typing import NamedTuple

from mfsl.compiler import limits
from mfsl.compiler.checking.routes import Routes
from mfsl.compiler.reader import Block, Reader
from mfsl.compiler.routings import Linear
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
        self.reader = reader
        self.routes = routes
        self.tardiness = tardiness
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
        reader = self.reader
        name = declaration.name
        errors = self.reader.findings.errors
        block = reader.declared_block(declaration)
        rules = self.routes.alternatives(block["route"]) if "route" in block else []
        if "route" not in block and not block.has_bad_keys:
            reader.error(name.at, f"job '{name.text}' needs 'route'")
        self._options += sum(len(step) for rule in rules for step in rule.steps)
        if self._options > limits.STEPS:
            raise error_at(name.at, f"the jobs up to here have more than the limit of {limits.STEPS:,} steps")

        quantity = block["quantity"]
        family = block["family"].text if block["family"] else ""
        fixed, per_unit = block.get("tardiness", self.tardiness.amount)
        after = [other.text for other in block["after"] if self._is_a_job(other, f"'{name.text}' waits for")]
        job = Job(
            name=name.text,
            routes=tuple(rule.of(quantity, family) for rule in rules),
            quantity=quantity,
            release=block["release"],
            due=block["due"],
            tardiness=fixed + per_unit * quantity,
            deadline=block["deadline"],
            after=tuple(dict.fromkeys(after)),
            into=self._assembly(name, block),
            customer=self._customer(name, block),
        )
        self._warn_of_dates(job, block)

        amounts = [max(option.time, option.volume, option.holding) for option in job.options()]
        if max([job.tardiness, *amounts]) > limits.MAGNITUDE:
            reader.error(name.at, f"with its quantity, an amount of job '{name.text}' is over {limits.MAGNITUDE:,.0f}")
        if errors == reader.findings.errors and rules and all(rule.is_sound for rule in rules):
            self.sound.add(name.text)
        return job

    def _warn_of_dates(self, job: Job, block: Block) -> None:
        warn = self.reader.warn
        who = f"job '{job.name}'"
        if job.due is None and "tardiness" in block and job.tardiness:
            warn(block.at("tardiness"), f"{who} has a tardiness rate but no due date")
        if job.due is not None and "tardiness" not in block and not self.tardiness.is_given:
            self._unpriced.append((job.name, block.at("due")))
        if job.due is not None and "release" in block and job.due < job.release:
            warn(block.at("due"), f"{who} is due before its release")
        if job.deadline is not None and "release" in block and job.deadline < job.release:
            warn(block.at("deadline"), f"{who} has its deadline before its release")
        if job.deadline is not None and job.due is not None and job.deadline < job.due:
            warn(block.at("deadline"), f"{who} has its deadline before its due date, so it can never be late")

    def _assembly(self, job: Name, block: Block) -> str | None:
        assembly: Name | None = block["into"]
        return assembly.text if assembly and self._is_a_job(assembly, f"'{job.text}' is a part of") else None

    def _customer(self, job: Name, block: Block) -> str:
        customer: Name | None = block["customer"]
        if customer and block["into"]:
            fault = f"job '{job.text}' is a part of '{block['into'].text}', so it goes to no customer"
            self.reader.error(customer.at, fault)
            return CUSTOMER
        if customer is None or customer.text.lower() == CUSTOMER:
            return CUSTOMER
        return customer.text if self.reader.known(customer, "customer", self.routes.places.customers) else CUSTOMER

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
        transport = self.routes.transport
        by_name = {job.name: job for job in self.jobs}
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
            (name, at) = self._unpriced[0]
            others = len(self._unpriced) - 1
            who = f"job '{name}' and {others:,} more have" if others else f"job '{name}' has"
            fix = "give 'tardiness' for the job or in costs"
            self.reader.warn(at, f"{who} a due date but no tardiness rate, so being late costs nothing; {fix}")
