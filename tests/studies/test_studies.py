import csv
import json
import subprocess
import sys
import time

import pytest
from support import EXAMPLES, TUTORIAL

import mfsl
from mfsl.generators import draw
from mfsl.studies.scaling import SCALES
from mfsl.studies.statistics import analyse


def rows(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def test_compare_tabulates_resumes_and_survives_a_failed_run(cli, tmp_path):
    command = [
        "compare",
        TUTORIAL,
        EXAMPLES / "chain_tardiness.mfs",
        "--variants",
        "auto,sa-sa",
        "benders",
        "bound",
        "--seeds",
        2,
    ]
    command += ["--moves", 2_000, "-o", "runs.csv", "-o", "runs.html"]
    first = cli(*command)
    assert "benders takes makespan" in first.out
    runs = rows(tmp_path / "runs.csv")
    assert [run["status"] for run in runs if "tutorial" in run["file"]] == [
        "optimal",
        "optimal",
        "feasible",
        "feasible",
        "bound",
    ]
    assert {(run["total"], run["over optimum"], run["SRM"]) for run in runs if run["variant"] == "sa-sa"} == {
        ("747", "0", "1")
    }
    assert "Cost by part" in (tmp_path / "runs.html").read_text()

    ledger = tmp_path / "runs.jsonl"
    kept = [line for line in ledger.read_text().splitlines() if not json.loads(line)["result"]["error"]]
    ledger.write_text("\n".join(kept)[:-20])  # as after a crash in the middle of a line
    assert "resuming: 7 of 10 runs" in cli(*command).err
    assert [run["total"] for run in rows(tmp_path / "runs.csv")] == [run["total"] for run in runs]
    assert "resuming" not in cli(*command, "--moves", 2_001, "--seeds", 1).err


def test_sweep_shows_how_the_cost_responds(cli, tmp_path):
    out = cli(
        "sweep",
        TUTORIAL,
        "--scale",
        "due=0.75,1,2",
        "--scale",
        "capacity=0.1,1",
        "--variant",
        "mip",
        "-o",
        "s.csv",
        "-o",
        "s.html",
    ).out
    runs = rows(tmp_path / "s.csv")
    assert float(runs[0]["total"]) > float(runs[1]["total"]) == 747 > float(runs[2]["total"])
    assert (runs[2]["tardiness"], runs[3]["status"]) == ("0", "failed")
    assert "fits no batch" in out
    assert "Cost as due is scaled" in (tmp_path / "s.html").read_text()
    assert "did you mean 'holding'" in cli("sweep", TUTORIAL, "--scale", "holdng=1", status=2).err


@pytest.mark.parametrize(
    ("what", "edits"),
    [
        ("due", {"due 3": "due 6"}),
        ("batch-cost", {"cost 7": "cost 14"}),
        ("capacity", {"capacity 5": "capacity 10"}),
        ("holding", {"holding 4": "holding 8"}),
        ("tardiness", {"tardiness 9": "tardiness 18"}),
        ("travel", {"time 2": "time 4"}),
        ("deadline", {"deadline 50": "deadline 100"}),
        ("changeover", {"time 6 cost 8": "time 12 cost 16"}),
    ],
)
def test_a_scale_changes_its_own_figure_and_no_other(what, edits):
    text = """network n factory a factory b lane a -> b { time 2 cost 1 } batch v { capacity 5 cost 7 } costs { holding 4 }
    job j { route a { time 1 } -> b { time 1 } due 3 tardiness 9 deadline 50 } changeover * -> * { time 6 cost 8 }"""
    ((old, new),) = edits.items()
    assert SCALES["network"][what](mfsl.loads(text), 2) == mfsl.loads(text.replace(old, new))


def test_tukey_groups_part_only_what_differs():
    found = analyse({"low": [0, 1, 2, 1], "middle": [1.5, 2.5, 3.5, 2.5], "high": [3, 4, 5, 4], "alone": [9]})
    assert found.groups == {"high": "A", "middle": "AB", "low": "B"}
    assert (found.f, found.p < 0.01) == (pytest.approx(13.5), True)
    assert analyse({"a": [1, 1], "b": [1, 1]}) is None


def test_a_cluster_finishes_a_study_though_a_worker_is_stopped_midway(tmp_path):
    distributed = pytest.importorskip("distributed")
    (tmp_path / "case.mfs").write_text(draw("network", 0, jobs=20))
    (elsewhere := tmp_path / "workers").mkdir()
    options = {"n_workers": 0, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "processes": True}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        address = cluster.scheduler_address
        start = [
            sys.executable,
            "-m",
            "distributed.cli.dask_worker",
            address,
            "--nthreads",
            "1",
            "--no-nanny",
            "--no-dashboard",
            "--host",
            "127.0.0.1",
        ]
        workers = [subprocess.Popen(start, cwd=elsewhere, stderr=subprocess.DEVNULL) for _ in range(2)]
        command = [
            "compare",
            "case.mfs",
            "--variants",
            "sa",
            "--seeds",
            "6",
            "--time-limit",
            "1",
            "-o",
            "runs.csv",
            "--scheduler",
            address,
        ]
        try:
            client.wait_for_workers(2, timeout=120)
            with subprocess.Popen(
                [sys.executable, "-m", "mfsl", *command], cwd=tmp_path, stdout=subprocess.DEVNULL
            ) as study:
                while not (tmp_path / "runs.jsonl").exists() and study.poll() is None:
                    time.sleep(0.02)
                assert all(client.processing().values())
                workers[0].kill()
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
    assert study.returncode == 0
    assert [run["status"] for run in rows(tmp_path / "runs.csv")] == ["feasible"] * 6
