"""Prints the tables of docs/benchmarks.md. Run it on an idle machine.

    python benchmarks/run.py SUITE [FILE or FOLDER ...] [--seconds S] [--seeds N]

With no files, a suite draws its own. Where a reference.tsv lies above a file, its figures are shown too.
"""

from __future__ import annotations

import argparse
import tempfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

from harness import ROOT, generated, measure, print_table, references, run

import mfsl

_BLSDA = ("cpx-cpx", "cpx-sa", "sa-cpx", "sa-sa")
Rows = Iterator[Sequence[object]]


class Setup(NamedTuple):
    files: list[Path]
    scratch: Path
    seconds: float
    seeds: int

    def of_kind(self, kind: str) -> list[Path]:
        return [file for file in self.files if mfsl.load(file).kind == kind]

    def networks(self) -> list[Path]:
        if self.files:
            return self.of_kind("network")
        drawn: dict[str, dict[str, Any]] = {
            "zinc_50": {"jobs": 50},
            "zinc_50_choice": {"jobs": 50, "alternatives": True},
            "zinc_100_loose": {"jobs": 100, "due": "loose"},
            "random_100x12": {"jobs": 100, "factories": 12},
            "zinc_60_lines_down": {"jobs": 60, "lines": 3, "down": 2},
            "random_80x8_lines_down": {"jobs": 80, "factories": 8, "lines": 2, "down": 3},
        }
        return [generated(self.scratch, f"drawn_{name}", "network", **options) for name, options in drawn.items()]


def _listed(file: Path, column: str = "cost") -> float | str:
    text = references(file).get(column)
    return float(text) if text else ""


def rival(setup: Setup) -> None:
    """`auto` beside CP-SAT, which gets the time for solving alone, and the better of 2 and 8 workers."""

    def rows() -> Rows:
        for file in setup.networks():
            ours = [run(file, "auto", setup.seconds, seed) for seed in range(setup.seeds)]
            theirs = [
                measure(file, ROOT / "benchmarks" / "cpsat.py", file, setup.seconds, workers, 0) for workers in (2, 8)
            ]
            cost, bound = median(found.cost for found in ours), median(found.bound for found in ours)
            best = min(found.cost for found in theirs)
            listed = _listed(file, "baseline_100s") or _listed(file)
            bounds = round(bound), round(max(found.bound for found in theirs)), f"{1 - bound / cost:.1%}"
            yield file.stem, cost, best, f"{cost / best:.2f}", listed, *bounds

    print_table(["case", "mfsl", "CP-SAT", "ratio", "listed", "mfsl bound", "CP-SAT bound", "gap"], rows())


def known(setup: Setup) -> None:
    """`auto` on files of any kind, beside their listed costs."""

    def rows() -> Rows:
        for file in setup.files or sorted((ROOT / "examples").glob("*.mfs")):
            found = sorted(
                (run(file, "auto", setup.seconds, seed) for seed in range(setup.seeds)), key=lambda found: found.cost
            )
            middle, listed = found[len(found) // 2], _listed(file)
            over = f"{middle.cost / listed - 1:+.3%}" if isinstance(listed, float) else ""
            yield file.stem, middle.cost, listed, over, middle.plan.get("status", ""), f"{middle.seconds:.1f}"

    print_table(["case", "mfsl", "listed", "over", "status", "seconds"], rows())


def blsda(setup: Setup) -> None:
    """The papers' four variants and `mip`, as shares over the listed cost or else over the best of them."""

    def rows() -> Rows:
        for file in setup.of_kind("network") or [ROOT / "examples" / "zinc.mfs"]:
            costs = [run(file, variant, setup.seconds).cost for variant in ("mip", *_BLSDA)]
            base = float(_listed(file) or min(costs))
            yield file.stem, base, *(f"{cost / base - 1:+.1%}" for cost in costs)

    print_table(["case", "listed", "mip", *_BLSDA], rows())


def chains(setup: Setup) -> None:
    """The comparisons of the two chain papers, on instances drawn by their recipes."""

    def by_benders() -> Rows:
        sizes = ((5, 5), (10, 5), (20, 5), (50, 5), (100, 5), (200, 8))
        for weight, batch_cost in ((10, 10), (10, 1000), (1000, 10)):
            for jobs, factories in sizes:
                file = generated(
                    setup.scratch,
                    "chain",
                    "chain",
                    jobs + factories,
                    jobs=jobs,
                    factories=factories,
                    weight=weight,
                    batch_cost=batch_cost,
                )
                benders, auto = (run(file, variant, setup.seconds) for variant in ("benders", "auto"))
                cuts = [0, *(entry["cuts"] for entry in benders.plan["iterations"])]
                gaps = f"{1 - benders.bound / benders.cost:.1%}", f"{benders.cost / auto.cost - 1:+.1%}"
                yield (
                    f"{weight}, {batch_cost}",
                    f"{jobs} × {factories}",
                    benders.cost,
                    *gaps,
                    f"{benders.seconds:.1f}",
                    len(cuts) - 1,
                    cuts[-1],
                    auto.cost,
                )

    def by_heuristic() -> Rows:
        for jobs, factories in ((3, 2), (6, 4), (20, 3), (20, 10), (50, 5), (80, 10)):
            file = generated(setup.scratch, "chain", "chain", jobs=jobs, factories=factories, objective="flow")
            heuristic, auto = (run(file, variant, setup.seconds) for variant in ("heuristic", "auto"))
            values = heuristic.plan["bounds"]["LB1"], heuristic.plan["bounds"]["LB2"], heuristic.cost
            yield (
                f"{jobs} × {factories}",
                auto.cost,
                auto.plan["status"],
                *(f"{v / auto.cost - 1:+.1%}" for v in values),
                f"{heuristic.seconds:.1f}",
            )

    print_table(
        ["η, β", "jobs × factories", "benders", "its gap", "over auto", "seconds", "iterations", "cuts", "auto"],
        by_benders(),
    )
    print_table(["jobs × factories", "auto", "status", "LB1", "LB2", "heuristic", "its seconds"], by_heuristic())


def plants(setup: Setup) -> None:
    """Integrated beside sequential planning, and the paper's own model."""

    def rows() -> Rows:
        for file in setup.of_kind("plant") or sorted((ROOT / "examples").glob("tibaldo_*.mfs")):
            auto, sequential, mip = (run(file, variant, setup.seconds) for variant in ("auto", "sequential", "mip"))
            saving = f"{1 - auto.cost / sequential.cost:.1%}"
            yield (
                file.stem,
                auto.cost,
                f"{auto.seconds:.1f}",
                sequential.cost,
                saving,
                mip.cost,
                round(mip.bound),
                f"{mip.seconds:.0f}",
            )

    print_table(["case", "auto", "its seconds", "sequential", "saving", "mip", "mip's bound", "mip's seconds"], rows())


def scale(setup: Setup) -> None:
    """Time and memory as problems grow."""

    def rows() -> Rows:
        for jobs in (1_000, 3_000, 10_000):
            file = generated(setup.scratch, "large", "network", jobs=jobs, factories=20)
            checked = min(measure(file, "-c", f"import mfsl; mfsl.load({str(file)!r})").seconds for _ in range(2))
            found = run(file, "auto", jobs / 200)
            first = next(point["seconds"] for point in found.plan["history"] if point["cost"])
            yield (
                f"{jobs:,} jobs",
                f"{checked:.1f}",
                f"{first:.1f}",
                f"{found.seconds:.1f}",
                round(found.megabytes),
                found.cost,
            )
        for file in setup.files or [generated(setup.scratch, "plant_50", "plant", customers=50)]:
            found = run(file, "auto", setup.seconds)
            first = next(point["seconds"] for point in found.plan["history"] if point["cost"])
            yield file.stem, "", f"{first:.1f}", f"{found.seconds:.1f}", round(found.megabytes), found.cost

    print_table(["case", "seconds to load", "to a first plan", "whole command", "MB", "cost"], rows())


def speed(setup: Setup) -> None:
    """The annealing loop on one core, reading tables, and checking a file."""
    from kernel_speed import moves_a_second, seconds_to_load_orders

    rows = (
        (file.stem, *(round(moves_a_second(file, level), -3) for level in (None, "scheduling", "batching")))
        for file in setup.networks()
    )
    print_table(["moves a second", "sa", "BLSDA scheduling", "BLSDA batching"], rows)
    times = [
        (f"load 10,000 order rows from {suffix}", f"{seconds_to_load_orders(setup.scratch, suffix):.2f}")
        for suffix in (".csv", ".xlsx")
    ]
    zinc = ROOT / "examples" / "zinc.mfs"
    check = median(measure(zinc, "-m", "mfsl", "check", zinc).seconds for _ in range(5))
    print_table(["task", "seconds"], [*times, ("mfsl check examples/zinc.mfs", f"{check:.2f}")])


SUITES: dict[str, Callable[[Setup], None]] = {
    suite.__name__: suite for suite in (rival, known, blsda, chains, plants, scale, speed)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("suite", choices=SUITES)
    parser.add_argument("paths", nargs="*", type=Path)
    parser.add_argument("--seconds", type=float, default=10.0)
    parser.add_argument("--seeds", type=int, default=3)
    given = parser.parse_args()
    files = [file for path in given.paths for file in (sorted(path.glob("*.mfs")) if path.is_dir() else [path])]
    for example in ("zinc", "chain_flow"):  # so that no measured run has to compile
        run(ROOT / "examples" / f"{example}.mfs", "sa", 0.5)
    with tempfile.TemporaryDirectory() as scratch:
        SUITES[given.suite](Setup(files, Path(scratch), given.seconds, given.seeds))


if __name__ == "__main__":
    main()
