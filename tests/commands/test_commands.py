import json
import os
import signal
import subprocess
import sys

import pytest
from support import EXAMPLES, TUTORIAL, posix

import mfsl
from mfsl import files
from mfsl.generators import draw


def test_init_writes_a_file_that_runs_and_never_overwrites(cli):
    cli("init")
    assert "proved optimal" in cli("run", "starter.mfs", "--time-limit", 60).out
    assert "left as it is" in cli("init", status=2).err


def test_version(cli):
    assert cli("--version").out == f"mfsl {mfsl.__version__}\n"


def test_json_is_alone_on_standard_output_and_matches_the_file(cli, tmp_path):
    result = cli("run", TUTORIAL, "--json", "-o", "plan.json")
    plan = json.loads(result.out)
    assert plan == json.loads((tmp_path / "plan.json").read_text())
    assert (plan["format"], plan["variant"], plan["cost"]["total"]) == (1, "auto", 747)
    assert "\x1b" not in result.err


def test_the_summary_fits_a_screen(cli, tmp_path):
    (tmp_path / "big.mfs").write_text(draw("network", 0, jobs=80))
    lines = cli("run", "big.mfs", "--moves", 1_000).out.splitlines()
    assert len(lines) <= 33
    assert max(map(len, lines)) <= 80


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--variant", "cpx_sa"], "did you mean 'cpx-sa'"),
        (["--time-limit", "nan"], "--time-limit must be more than 0"),
        (["--workers", 0], "--workers must be"),
        (["--cooling", 1], "--cooling must be"),
        (["--solver", "xpress"], "pip install xpress"),
        (["--solver", "nonesuch"], "--solver takes highs"),
        (["--now", 5], "--now needs --from"),
        (["--freeze", "soon"], "error: '--freeze' "),
        (["--now", "noon!"], "--now takes a time"),
        (["--now", "2026-03-04"], "a date needs a clock"),
        (["-o", "plan.txt"], "must end in .json"),
        (["-o", "nowhere/plan.json"], "its folder does not exist"),
    ],
)
def test_bad_usage_is_refused_before_solving(cli, options, message):
    result = cli("run", TUTORIAL, *options, status=2)
    assert (message in result.err, result.out) == (True, "")


def test_an_input_table_is_never_overwritten(cli):
    assert (
        "one of the input files"
        in cli("run", EXAMPLES / "week/monday.mfs", "-o", EXAMPLES / "week/orders.csv", status=2).err
    )


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "plan.json").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(mfsl.InputError, match="No space left"):
        files.write(path, "new")
    assert ([found.name for found in tmp_path.iterdir()], path.read_text()) == (["plan.json"], "old")


@posix
@pytest.mark.parametrize(
    ("kind", "size", "variant"),
    [
        ("network", {"jobs": 30}, "auto"),
        ("network", {"jobs": 30}, "mip"),
        ("chain", {"jobs": 40}, "auto"),
        ("plant", {"customers": 30}, "auto"),
    ],
)
def test_a_terminal_shows_progress_and_ctrl_c_writes_the_best_plan(tmp_path, kind, size, variant):
    import pty
    import re

    (file := tmp_path / "p.mfs").write_text(draw(kind, 0, **size))
    screen, terminal = pty.openpty()
    command = [
        sys.executable,
        "-m",
        "mfsl",
        "run",
        file,
        "--variant",
        variant,
        "--time-limit",
        "600",
        "-o",
        tmp_path / "plan.json",
    ]
    if kind == "plant":
        command += ["--moves", "200000"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=terminal, env=os.environ | {"TERM": "xterm"}
    ) as process:
        os.close(terminal)
        shown = b""
        while not re.search(rb"best [\d,.]+ +bound [\d,.]+ +gap", shown):
            shown += os.read(screen, 4_096)
        process.send_signal(signal.SIGINT)
        assert b"interrupted" in process.communicate()[0]
    os.close(screen)
    assert process.returncode == 130
    assert mfsl.verify(mfsl.load(file), mfsl.load_plan(tmp_path / "plan.json")).ok


def test_check_and_help_import_nothing_heavy():
    code = (
        "import sys\nfrom mfsl.__main__ import main\ntry: main()\n"
        "finally: print(sorted({'numpy', 'numba', 'pyomo', 'highspy', 'openpyxl', 'scipy', 'jinja2'} & set(sys.modules)))"
    )
    for arguments in (["check", EXAMPLES / "zinc.mfs"], ["--help"]):
        assert subprocess.run(
            [sys.executable, "-c", code, *arguments], capture_output=True, text=True, check=True
        ).stdout.endswith("[]\n")


@pytest.mark.parametrize(
    "options",
    [
        ["network"],
        ["network", "--routes", "random", "--lines", 2, "--down", 1, "--alternatives"],
        *(["chain", "--objective", objective] for objective in ("makespan", "flow", "tardiness")),
        ["plant", "--customers", 3],
        ["plant", "--customers", 3, "--service", 0.25, "--waits"],
        ["floor"],
        ["company", "--demands", 8, "--items", 12, "--levels", 4, "--factories", 1, "--lot-for-lot"],
        ["floor", "--factories", 3, "--rules", "changeover,deadline,into"],
    ],
)
def test_generate_is_seeded_and_draws_problems_that_have_plans(cli, options):
    first, again, other = (cli("generate", *options, "--seed", seed).out for seed in (1, 1, 2))
    assert first == again
    assert first.splitlines()[2:] != other.splitlines()[2:]
    problem = mfsl.loads(first)
    assert (problem.warnings, mfsl.solve(problem, moves=100).cost["total"] > 0) == ((), True)


def test_loose_due_dates_are_a_quarter_later_and_odd_options_are_refused(cli):
    tight, loose = (mfsl.loads(cli("generate", "--due", due).out) for due in ("tight", "loose"))
    assert [job.due * 1.25 for job in tight.jobs] == [job.due for job in loose.jobs]
    assert "a plant has no use for --jobs" in cli("generate", "plant", "--jobs", 3, status=2).err
