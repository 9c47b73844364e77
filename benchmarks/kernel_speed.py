"""Measurements inside one process."""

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
    restarts, (hot, warm, _) = prepare(search).restarts, temperatures(search.scales)
    annealer = restarts.annealers.new()
    annealer.load(restarts.start)
    mix = move_mix.level(work, level) if level else move_mix.integrated(work, search.scales, holding_back=False)
    began, moves = time.perf_counter(), 0
    while (seconds := time.perf_counter() - began) < 1.5:
        moves += annealer.anneal(mix, 10_000, (hot * warm) ** 0.5)
    return moves / seconds


def seconds_to_load_orders(folder: Path, suffix: str) -> float:
    start = datetime(2026, 3, 2, 6)
    rows = [[f"{n:06}", "ingot", 1 + n % 9 / 2, start + timedelta(hours=n), "a remark"] for n in range(10_000)]
    header = ["name", "route", "quantity", "due", "note"]
    if suffix == ".xlsx":
        book = openpyxl.Workbook()
        for row in [header, *rows]:
            book.worksheets[0].append(row)
        book.save(folder / "orders.xlsx")
    else:
        with (folder / "orders.csv").open("w", newline="") as table:
            as_text = (
                [name, route, str(tonnes).replace(".", ","), f"{due:%d.%m.%Y %H:%M}", note]
                for name, route, tonnes, due, note in rows
            )
            csv.writer(table, delimiter=";").writerows([header, *as_text])
    file = folder / "orders.mfs"
    file.write_text(
        "network orders  clock { unit h  start 2026-03-02 06:00 }  factory a  factory b  lane a <-> b { time 1 }\n"
        "batch van { capacity 9 }  costs { tardiness 1 }\n"
        "route ingot = a { time 1 per unit } -> b { time 2 } -> a { time 1 }\n"
        f'jobs from "orders{suffix}"'
    )
    began = time.perf_counter()
    mfsl.load(file)
    return time.perf_counter() - began
