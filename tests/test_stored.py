"""Files as users have stored them. They are never edited: every later version must open them whole."""

import json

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
