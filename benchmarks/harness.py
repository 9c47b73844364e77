"""What the benchmarks share: whole commands, timed from outside, and Markdown tables."""

from __future__ import annotations

import csv
import json
import os
import subprocess
import sys
import time
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import mfsl
from mfsl.compiler.problem import figure

ROOT = Path(__file__).parent.parent


class Outcome(NamedTuple):
    """`cost` is the verifier's, and infinite if there is no valid plan."""

    cost: float
    bound: float
    seconds: float
    megabytes: float
    plan: dict[str, Any]


def measure(file: Path, *command: object) -> Outcome:
    """Run a Python command that prints a plan of `file`."""
    began = time.monotonic()
    process = subprocess.Popen([sys.executable, *map(str, command)], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    assert process.stdout
    text = process.stdout.read()
    usage = os.wait4(process.pid, 0)[2]
    seconds, plan = time.monotonic() - began, json.loads(text) if text.startswith(b"{") else {}
    verdict = mfsl.verify(mfsl.load(file), plan) if plan else None
    cost = verdict.cost["total"] if verdict else float("inf")
    return Outcome(
        cost,
        plan.get("lower_bound", 0.0),
        seconds,
        usage.ru_maxrss / (1 << (20 if sys.platform == "darwin" else 10)),
        plan,
    )


def run(file: Path, variant: str, seconds: float, seed: int = 0, *options: object) -> Outcome:
    return measure(
        file,
        "-m",
        "mfsl",
        "run",
        file,
        "--json",
        "--variant",
        variant,
        "--time-limit",
        seconds,
        "--seed",
        seed,
        *options,
    )


def generated(folder: Path, name: str, kind: str, seed: int = 1, **options: Any) -> Path:
    from mfsl.generators import draw

    path = folder / f"{name}.mfs"
    path.write_text(draw(kind, seed, **options))
    return path


def listed_cost(file: Path) -> float | None:
    """From a reference.tsv in a folder above the file, if there is one."""
    for folder in file.resolve().parents:
        if (table := folder / "reference.tsv").exists():
            costs = {row["file"]: row["cost"] for row in csv.DictReader(table.read_text().splitlines(), delimiter="\t")}
            return float(cost) if (cost := costs.get(file.resolve().relative_to(folder).as_posix())) else None
    return None


def imported(folder: Path, file: Path) -> Path:
    """The file as a .mfs file. A job shop stays a network, even where its jobs take one way."""
    from mfsl.importers import convert

    if file.suffix == ".mfs":
        return file
    (path := folder / f"{file.stem}.mfs").write_text(convert(file, "makespan", None, "network").text)
    return path


def print_table(titles: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Each row appears as soon as it is measured."""
    print(f"\n| {' | '.join(titles)} |\n|{' --- |' * len(titles)}", flush=True)
    for row in rows:
        cells = (
            "none" if cell == float("inf") else figure(cell) if isinstance(cell, int | float) else str(cell or "")
            for cell in row
        )
        print(f"| {' | '.join(cells)} |", flush=True)
