"""Files as users have stored them. They are never edited: every later version must open them whole."""

import json
import shutil

import pytest
from support import ROOT

import mfsl


@pytest.mark.parametrize(
    "path", sorted((ROOT / "tests" / "stored").glob("*/*.json")), ids=lambda path: f"{path.parent.name}-{path.stem}"
)
def test_a_stored_plan_opens_whole_and_fits_its_stored_file(cli, path):
    plan = mfsl.load_plan(path)
    assert json.loads(plan.to_json()) == json.loads(path.read_text("utf-8"))
    assert mfsl.verify(mfsl.load(path.with_suffix(".mfs")), plan).violations == ()
    cli("report", path.with_suffix(".mfs"), path, "-o", "plan.html")


def test_another_releases_study_keeps_its_lines_and_its_runs_are_repeated(cli, tmp_path):
    shutil.copytree(ROOT / "tests" / "stored" / "study1", tmp_path, dirs_exist_ok=True)
    before = (tmp_path / "runs.jsonl").read_text()
    command = "compare", "chain.mfs", "--variants", "auto,heuristic", "--moves", 100, "-o", "runs.csv"
    assert "2 runs by mfsl 0.1.0; those lines are kept, and the runs are being repeated" in cli(*command).err
    old, new = (tmp_path / "runs.jsonl").read_text().partition(before)[1:]
    assert (old, [json.loads(line)["release"] for line in new.splitlines()]) == (before, [mfsl.__version__] * 2)
    assert cli(*command).err.strip() == "resuming: 2 of 2 runs are already in runs.jsonl"


def test_a_plan_whose_whole_numbers_have_gained_a_point_reads_the_same():
    stored = ROOT / "tests" / "stored" / "floor1"
    problem, text = mfsl.load(stored / "works.mfs"), (stored / "works.json").read_text("utf-8")
    assert mfsl.verify(problem, json.loads(text, parse_int=float)) == mfsl.verify(problem, json.loads(text))
