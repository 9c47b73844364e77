"""A sweep's costs of lanes and of work."""

import pytest

import mfsl
from mfsl.studies.scaling import SCALES

WORKS = """network n  factory a { cost 2 }  factory b  lane a -> b { time 1  cost 10 }
item x { route a { time 1 } -> b { time 1  cost 1 + 1 per unit } }  demand d { item x  quantity 3 }
job j { route a { time 3  cost 4 } }"""


@pytest.mark.parametrize(("what", "batching", "processing"), [("lane-cost", 30, 16), ("processing", 10, 48)])
def test_each_is_scaled_alone_in_jobs_and_in_lots(what, batching, processing):
    plan = mfsl.solve(SCALES["network"][what](mfsl.loads(WORKS), 3), "mip")
    assert (plan.cost["batching"], plan.cost["processing"]) == (batching, processing)
