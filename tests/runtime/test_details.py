"""A plan's optional keys."""

import json

from support import ROOT

from mfsl.runtime.details import Details
from mfsl.runtime.planfile import from_data


def test_they_are_a_plain_dict_that_keeps_unknown_keys():
    own = {"now": 3, "approved by": {"name": "Ann"}}
    plan = from_data({"operations": [], "shipments": [], **own})
    assert (type(plan.details), plan.details) == (dict, own)
    assert json.loads(plan.to_json())["approved by"] == {"name": "Ann"}


def test_the_manual_and_the_type_have_the_same_keys():
    _, _, table = (ROOT / "docs" / "plan-file.md").read_text("utf-8").partition("| key | content |\n| --- | --- |\n")
    cells = [row.split("|")[1] for row in table.splitlines() if row.startswith("| `")]
    assert {key.strip(" `") for cell in cells for key in cell.split(",")} == Details.__annotations__.keys()
