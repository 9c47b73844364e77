"""Turns public benchmark formats into .mfs text: OR-Library job shops and Taillard's flow shops."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from mfsl.compiler import limits
from mfsl.grammar.diagnostics import InputError, Source, Span, error_at
from mfsl.grammar.text import decode, read_bytes

_OBJECTIVES = ("makespan", "tardiness", "flow")


class _Shop(NamedTuple):
    """Each job's (machine, time) steps."""

    kind: str
    machines: int
    jobs: list[list[tuple[int, int]]]


class _Row(NamedTuple):
    numbers: list[int]
    at: Span


def convert(path: Path, objective: str, instance: int | None) -> str:
    if objective not in _OBJECTIVES:
        raise InputError(f"--objective must be {' or '.join(_OBJECTIVES)}, not '{objective}'")
    shops = list(_shops(Source(str(path), decode(read_bytes(path, limits.FILE_BYTES), str(path)))))
    if not shops:
        raise InputError("there is no line with the numbers of jobs and machines", str(path))
    if not 1 <= (instance or len(shops) == 1) <= len(shops):
        raise InputError(f"choose one of the file's instances with --instance, from 1 to {len(shops)}", str(path))
    name = re.sub(r"\W+", "_", path.stem) + f"_{instance}" * (len(shops) > 1)
    return "\n".join(_write(shops[(instance or 1) - 1], f"{name}_{objective}", objective)) + "\n"


def _shops(source: Source) -> Iterator[_Shop]:
    """Lines of text are titles. An instance is its sizes, then a row for each job or for each machine."""
    lines = re.finditer(r"(?m)^[ \t]*([0-9][^#\n]*)", source.text)
    rows = [
        (line[1], Span(source, line.start(1), len(line[1].rstrip())))
        for line in lines
        if not re.search(r"[^\W\d]{2}", line[1])
    ]
    for text, at in rows:
        if not re.fullmatch(r"(?:[0-9]{1,10}(?:\s+|$))+", text):
            raise error_at(at, "expected whole numbers that are not negative, with spaces between them")
    table, position = [_Row([int(word) for word in text.split()], at) for text, at in rows], 0
    while position < len(table):
        head, body = table[position], table[position + 1 :]
        if len(head.numbers) not in (2, 3, 4, 5) or not all(head.numbers[:2]) or not body:
            raise error_at(head.at, "expected the numbers of jobs and machines, and then the times")
        jobs, machines = head.numbers[:2]
        # With twice as many jobs as machines the rows are alike, but a job shop's have machine numbers in them.
        pairs = len(body[0].numbers) == 2 * machines
        if pairs and (jobs != 2 * machines or (len(body) >= jobs and len(head.numbers) == 2)):
            body = _take(body, jobs, 2 * machines, "job", head)
            yield _job_shop(body, machines)
        elif len(body[0].numbers) == jobs:
            body = _take(body, machines, jobs, "machine", head)
            yield _Shop(
                "chain",
                machines,
                [list(enumerate(times)) for times in zip(*(row.numbers for row in body), strict=True)],
            )
        else:
            wanted = f"{2 * machines} numbers (a job's machines and times) or {jobs} (a machine's times)"
            raise error_at(body[0].at, f"expected {wanted}, found {len(body[0].numbers)}")
        position += 1 + len(body)


def _take(rows: list[_Row], count: int, width: int, what: str, head: _Row) -> list[_Row]:
    for row in rows[:count]:
        if len(row.numbers) != width:
            raise error_at(row.at, f"expected {width} numbers for this {what}, found {len(row.numbers)}")
    if len(rows) < count:
        raise error_at(head.at, f"this announces {count} {what}s, but the file has rows for {len(rows)}")
    return rows[:count]


def _job_shop(rows: list[_Row], machines: int) -> _Shop:
    first = min(1, *(machine for row in rows for machine in row.numbers[::2]))
    for row in rows:
        if max(row.numbers[::2]) >= machines + first:
            raise error_at(
                row.at, f"there is no machine {max(row.numbers[::2])}; they go from {first} to {machines + first - 1}"
            )
    jobs = [
        [(machine - first, time) for machine, time in zip(row.numbers[::2], row.numbers[1::2], strict=True)]
        for row in rows
    ]
    return _Shop("network", machines, jobs)


def _write(shop: _Shop, name: str, objective: str) -> Iterator[str]:
    yield f"{shop.kind} {name}\n"
    yield from (f"factory m{machine}" for machine in range(shop.machines))
    yield ""
    if shop.kind == "chain":
        yield from (f"lane m{a} -> m{b} {{ time 0 }}" for a, b in pairwise(range(shop.machines)))
        yield "batch alone { capacity 1 }"
    else:
        yield "lane * -> * { time 0 }"
    if objective == "tardiness":
        yield "\n# Jobs are due at 1.3 times their own work. The first fifth weigh 4, the last 1, the rest 2.\n"
    else:
        yield f"costs {{ {objective} 1 }}\n"
    for index, steps in enumerate(shop.jobs):
        fifth = round(len(shop.jobs) / 5)
        rate = 4 if index < fifth else 1 if index >= len(shop.jobs) - fifth else 2
        due = f"  due {13 * sum(time for _, time in steps) // 10}  tardiness {rate}\n" * (objective == "tardiness")
        yield (
            f"job j{index + 1} {{\n{due}  route " + " -> ".join(f"m{m} {{ time {time} }}" for m, time in steps) + "\n}"
        )
