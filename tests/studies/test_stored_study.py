"""A study's results as release 0.2.0 stored them."""

import json
import shutil

from support import ROOT

import mfsl


def test_a_later_release_keeps_its_lines_and_repeats_its_runs(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(mfsl, "__version__", "9.0.0")
    shutil.copytree(ROOT / "tests" / "stored" / "study2", tmp_path, dirs_exist_ok=True)
    before = (tmp_path / "runs.jsonl").read_text()
    result = cli("compare", "chain.mfs", "--variants", "auto,heuristic", "--moves", 100, "-o", "runs.csv")
    assert "2 runs by mfsl 0.2.0; those lines are kept" in result.err
    old, new = (tmp_path / "runs.jsonl").read_text().partition(before)[1:]
    assert (old, [json.loads(line)["release"] for line in new.splitlines()]) == (before, ["9.0.0"] * 2)
