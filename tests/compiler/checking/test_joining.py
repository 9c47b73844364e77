"""The lanes that routes ask for."""

from random import Random

import pytest

import mfsl
from mfsl.compiler.checking.transport import Transport

FACTORIES = [f"f{number}" for number in range(20)]
JOBS = 40


def network(lanes, choices):
    """Each job has two steps, written in place."""
    declared = " ".join(f"factory {name}" for name in FACTORIES)
    routes = [" -> ".join(f"({' or '.join(next(choices))}) {{ time 1 }}" for _ in range(2)) for _ in range(JOBS)]
    return f"network n {declared} {lanes} " + "\n".join(
        f"job j{n} {{ route {route} }}" for n, route in enumerate(routes)
    )


@pytest.mark.parametrize("size", [20, 15], ids=["all factories", "some factories"])
def test_jobs_do_not_each_go_through_the_pairs_of_factories(monkeypatch, size):
    asked = []

    class Watched(dict):
        def __contains__(self, hop):
            asked.append(hop)
            return super().__contains__(hop)

    lanes = Transport._lanes
    monkeypatch.setattr(Transport, "_lanes", lambda self: Watched(lanes(self)))
    random = Random(0)
    problem = mfsl.loads(network("lane * -> * { time 1 }", (random.sample(FACTORIES, size) for _ in range(2 * JOBS))))

    assert sum(lane.destination != "customer" for lane in problem.lanes) == 20 * 19
    assert len(asked) <= 2 * JOBS * len(FACTORIES)


def test_a_wildcard_gives_only_the_missing_lanes_in_the_order_of_the_route():
    problem = mfsl.loads("""network n  factory a  factory b  factory c  factory d
        lane * -> * { time 1 }  lane a -> b { time 5 }
        job x { route (c or a) { time 1 } -> (d or b or a) { time 1 } }""")
    lanes = [f"{lane.origin}{lane.destination}{lane.time:g}" for lane in problem.lanes if lane.time]
    assert lanes == ["ab5", "cd1", "cb1", "ca1", "ad1"]


def test_each_job_with_the_same_missing_lane_is_told():
    route = "route (a or b) { time 1 } -> c { time 1 }"
    with pytest.raises(mfsl.InputError) as raised:
        mfsl.loads(f"network n  factory a  factory b  factory c\njob x {{ {route} }}\njob y {{ {route} }}")
    told = [found for found in raised.value.diagnostics if "no lane runs from 'a' or 'b' to 'c'" in found.message]
    assert len(told) == 2
