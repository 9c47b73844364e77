"""Reads the layouts of benchmark files. Lines of text are titles, and an instance is its sizes and then its rows."""

from __future__ import annotations

import re
from collections import deque
from itertools import islice
from typing import NamedTuple

from mfsl.compiler import limits
from mfsl.grammar.diagnostics import InputError, Source, Span, error_at

Step = list[tuple[int, int]]
"""Each machine that can do it, from 0, with its time."""

_READ = "mfsl reads OR-Library's and Taillard's job shops and flow shops, and .fjs flexible job shops"
_OTHER_FORMATS = {
    r"PRECEDENCE RELATIONS|RESOURCEAVAILABILITIES": "a PSPLIB project",
    r"NODE_COORD_SECTION|EDGE_WEIGHT_SECTION": "a TSPLIB or CVRPLIB routing problem",
    r"CUST NO\.": "one of Solomon's routing problems",
    r"Begin Problem Specification": "one of Cicirello's problems with setup times",
    r"(?m)^SSD\s*$": "a flow shop with setup times",
    r"(?m)^(ROWS|Subject To)\s*$": "an MPS or LP model",
    r"\A\s*(\{|\[\s*[\[{])": "JSON",
    r"\A\s*<": "XML or HTML",
    r"(?m)^\s*\w+\s*=\s*[\[\d].*;\s*$": "MiniZinc or OPL data",
}
_END_OF_JOB = r"(?:\s+-1)+\s*$"


class Instance(NamedTuple):
    """It `is_matrix` if it came as a row of times for each machine, which is how flow shops are published."""

    name: str
    machines: int
    jobs: list[list[Step]]
    is_matrix: bool = False

    @property
    def is_flow_shop(self) -> bool:
        ways = {tuple(machine for step in job for machine, _ in step) for job in self.jobs}
        is_fixed = all(len(step) == 1 for job in self.jobs for step in job)
        return is_fixed and len(ways) == 1 and sorted(ways.pop()) == list(range(self.machines))


class _Row(NamedTuple):
    """`titles` are the lines of text since the row before."""

    text: str
    at: Span
    titles: str

    def numbers(self) -> list[int]:
        text = re.sub(_END_OF_JOB, "", self.text) if self.text.endswith("-1") else self.text
        if not all(re.fullmatch("[0-9]{1,10}", word) for word in text.split()):
            raise error_at(self.at, "expected whole numbers that are not negative, with spaces between them")
        return [int(word) for word in text.split()]


def instances(source: Source, *, flexible: bool) -> list[Instance]:
    """A file is also taken to be `flexible` if its first row has a mean number of machines that is not whole."""
    for pattern, name in _OTHER_FORMATS.items():
        if re.search(pattern, source.text):
            raise InputError(f"this looks like {name}, which cannot be imported; {_READ}", source.name)
    rows, found = _rows(source), []
    if not rows:
        raise InputError(f"there is no line with the numbers of jobs and machines; {_READ}", source.name)
    while rows:
        head = rows.popleft()
        mean = re.fullmatch(r"(\d+\s+\d+)\s+\d+[.,]\d+", head.text)
        sizes = head._replace(text=mean[1]).numbers() if mean else head.numbers()
        if not 2 <= len(sizes) <= 6 or not all(sizes[:2]) or not rows:
            raise error_at(head.at, f"expected the numbers of jobs and machines, and then the times; {_READ}")
        if sizes[1] > limits.FACTORIES:
            raise error_at(head.at, f"this is past the limit of {limits.FACTORIES:,} machines")
        reader = _Reader(head, sizes, rows)
        found.append(reader.flexible_shop() if flexible or mean else reader.shop())
    return found


def _rows(source: Source) -> deque[_Row]:
    rows, since = deque[_Row](), 0
    for line in re.finditer(r"(?m)^[ \t]*([0-9][^#\n]*)", source.text):
        if not re.search(r"[^\W\d]{2}", line[1]):
            text = line[1].rstrip()
            rows.append(_Row(text, Span(source, line.start(1), len(text)), source.text[since : line.start()]))
            since = line.end()
    return rows


class _Reader:
    """Takes the rows of one instance."""

    def __init__(self, head: _Row, sizes: list[int], rows: deque[_Row]) -> None:
        self.head, self.sizes, self.rows = head, sizes, rows
        self.jobs, self.machines = sizes[:2]
        self.name = ["", *re.findall(r"(?im)^[ \t#]*instance[ \t]+(\S+)\s*$", head.titles)][-1]

    def _take(self, count: int, what: str, width: int | None = None) -> list[_Row]:
        if len(self.rows) < count:
            raise error_at(self.head.at, f"this announces {count} {what}s, but the file has rows for {len(self.rows)}")
        taken = [self.rows.popleft() for _ in range(count)]
        for row in taken:
            if width not in (None, len(row.numbers())):
                raise error_at(row.at, f"expected {width} numbers for this {what}, found {len(row.numbers())}")
        return taken

    def shop(self) -> Instance:
        if len(self.rows) > self.jobs and re.search(r"(?im)^\s*machines\W*$", self.rows[self.jobs].titles):
            return self._times_and_machines()
        if self._is_matrix():
            times = zip(*(row.numbers() for row in self._take(self.machines, "machine", self.jobs)), strict=True)
            return Instance(self.name, self.machines, [[[pair] for pair in enumerate(job)] for job in times], True)
        rows = self._take(self.jobs, "job")
        return self._numbered(rows, [self._pairs(row) for row in rows])

    def _is_matrix(self) -> bool:
        """Where a row would do for either layout, the seeds in the head or the number of rows decide."""
        first = self.rows[0]
        if len(first.numbers()) != self.jobs or first.text.endswith("-1"):
            return False
        if self.jobs == 2 * self.machines:
            return len(self.sizes) > 2 or len(self.rows) < self.jobs
        return self.jobs % 2 == 1 or all(len(row.numbers()) == self.jobs for row in islice(self.rows, self.machines))

    def _pairs(self, row: _Row) -> list[Step]:
        numbers = row.numbers()
        if len(numbers) % 2:
            wanted = f"{2 * self.machines} numbers, or another even count: a machine and a time for each step"
            raise error_at(row.at, f"expected {wanted}, found {len(numbers)}; a flexible job shop's file ends in .fjs")
        return [[pair] for pair in zip(numbers[::2], numbers[1::2], strict=True)]

    def _times_and_machines(self) -> Instance:
        times, rows = self._take(self.jobs, "job", self.machines), self._take(self.jobs, "job", self.machines)
        pairs = (zip(row.numbers(), own.numbers(), strict=True) for row, own in zip(rows, times, strict=True))
        return self._numbered(rows, [[[pair] for pair in job] for job in pairs])

    def flexible_shop(self) -> Instance:
        """A job is its count of steps, and a step its count of options and their pairs. It may take several rows."""
        rows, jobs = list[_Row](), list[list[Step]]()
        for _ in range(self.jobs):
            if not self.rows:
                raise error_at(self.head.at, f"this announces {self.jobs} jobs, but the file has rows for {len(jobs)}")
            rows.append(row := self.rows.popleft())
            numbers, steps = deque(row.numbers()), list[Step]()
            for _ in range(self._next(numbers, row, least=1)):
                count = self._next(numbers, row, least=1)
                steps.append([(self._next(numbers, row), self._next(numbers, row)) for _ in range(count)])
                if len(dict(steps[-1])) < count:
                    raise error_at(row.at, f"step {len(steps)} of this job lists a machine twice")
            if numbers:
                raise error_at(row.at, f"this job has {len(numbers)} more numbers than its {len(steps)} steps take")
            jobs.append(steps)
        return self._numbered(rows, jobs)

    def _next(self, numbers: deque[int], row: _Row, least: int = 0) -> int:
        if not numbers and self.rows:
            numbers += self.rows.popleft().numbers()
        if not numbers:
            raise error_at(row.at, "the file ends before this job has all the steps that it announces")
        if numbers[0] < least:
            raise error_at(row.at, "a job needs a step, and a step needs a machine")
        return numbers.popleft()

    def _numbered(self, rows: list[_Row], jobs: list[list[Step]]) -> Instance:
        """Machines count from 0 if any job uses that one, and else from 1."""
        used = [[machine for step in job for machine, _ in step] for job in jobs]
        first = min(1, *map(min, used))
        last = self.machines + first - 1
        for row, machines in zip(rows, used, strict=True):
            if max(machines) > last:
                raise error_at(row.at, f"there is no machine {max(machines)}; they go from {first} to {last}")
        return Instance(self.name, self.machines, [[[(m - first, t) for m, t in step] for step in job] for job in jobs])
