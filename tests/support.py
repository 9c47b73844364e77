"""Paths and helpers that several test files use."""

import math
import os
import shutil
from pathlib import Path
from typing import NamedTuple

import highspy
import pytest

import mfsl

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"
FEATURES = sorted((ROOT / "tests" / "features").glob("*.mfs"))
TUTORIAL = EXAMPLES / "tutorial.mfs"
posix = pytest.mark.skipif(os.name != "posix", reason="needs signals, forks and pseudo-terminals")


class Outcome(NamedTuple):
    out: str
    err: str


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"{program} is not installed; .ci/run installs it")


def errors(text):
    """The messages of the errors in `text`, of which there must be some."""
    with pytest.raises(mfsl.InputError) as caught:
        mfsl.loads(text)
    return [d.message for d in caught.value.diagnostics if d.severity == "error"]


def highs_on(path):
    """HiGHS, having read and solved a model file."""
    highs = highspy.Highs()
    highs.silent()
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.run()
    return highs


def cost(value):
    return pytest.approx(value, rel=1e-6, abs=1e-5)


def total(problem, variant, **options):
    try:
        plan = mfsl.solve(problem, variant, **options)
    except mfsl.NoPlanError:
        return math.inf
    assert plan.status == "optimal" or variant != "mip"
    return plan.cost["total"]
