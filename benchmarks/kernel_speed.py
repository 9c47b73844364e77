"""The annealing loop's speed, and large tables to load."""

from __future__ import annotations

import csv
import time
from datetime import datetime, timedelta
from pathlib import Path

import openpyxl

import mfsl
from mfsl.compiler.network.lowering import open_work
from mfsl.compiler.network.problem import Network
from mfsl.runtime.network.annealing import move_mix
from mfsl.runtime.network.annealing.temperatures import temperatures
from mfsl.runtime.network.preparation import prepare
from mfsl.runtime.network.search import begin
from mfsl.runtime.run import Run
from mfsl.runtime.settings import Settings


def moves_a_second(file: Path, level: str | None) -> float:
    """Counts only moves that apply, at the middle temperature, for a BLSDA level or the integrated search."""
    problem = mfsl.load(file)
    assert isinstance(problem, Network)
    search = begin(work := open_work(problem), Run(Settings()))
    restarts = prepare(search).restarts
    heat = temperatures(search.scales)
    annealer = restarts.annealers.new()
    annealer.load(restarts.start)
    mix = move_mix.level(work, level) if level else move_mix.integrated(work, search.scales, holding_back=False)
    began, moves = time.perf_counter(), 0
    while (seconds := time.perf_counter() - began) < 1.5:
        moves += annealer.anneal(mix, 10_000, (heat.hot * heat.warm) ** 0.5)
    return moves / seconds


def operations(folder: Path, suffix: str, count: int) -> Path:
    """A file that reads a table of so many operations, five to a job, as a German export writes them."""
    start, header = datetime(2026, 3, 2, 6), ["Order", "Op", "Machine", "Setup", "Run", "Qty", "Due", "Status"]
    rows = [
        [f"{n // 5:06}", 10 + n % 5 * 10, f"m{n % 37}", n % 7 * 5, 1 + n % 9 / 2, 1 + n // 5 % 40, due, "open"]
        for n in range(count)
        for due in [start + timedelta(hours=n // 5)]
    ]
    table = folder / f"operations{suffix}"
    if suffix == ".xlsx":
        book = openpyxl.Workbook(write_only=True)
        sheet = book.create_sheet()
        for row in [header, *rows]:
            sheet.append(row)
        book.save(table)
    else:
        texts = ([*row[:4], str(row[4]).replace(".", ","), row[5], f"{row[6]:%d.%m.%Y %H:%M}", row[7]] for row in rows)
        with table.open("w", newline="") as stream:
            csv.writer(stream, delimiter=";").writerows([header, *texts])
    (file := folder / "operations.mfs").write_text(
        "network operations  clock { unit h  start 2026-03-02 06:00 }  costs { tardiness 1 }\n"
        + "".join(f"machine m{n}\n" for n in range(37))
        + f'steps from "{table.name}" {{ job "Order"  step "Op"  time "Setup" min + "Run" min per unit\n'
        + '  quantity "Qty"  where "Status" = "open" }'
    )
    return file
