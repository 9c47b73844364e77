"""A step takes the lowest free line."""

from random import Random

import pytest

import mfsl


def shop(seed, changeovers=""):
    random = Random(seed)
    jobs = (
        f"job j{n} {{ route a {{ time {random.randint(0, 4)} }} -> b {{ time 2 }}  release {random.randint(0, 40)}"
        f"  due {n}  tardiness 1  family {random.choice('xy')} }}"
        for n in range(45)
    )
    return f"network n  machine a {{ lines 99 }}  machine b  {changeovers}  {' '.join(jobs)}"


def solve(text, **options):
    return mfsl.solve(mfsl.loads(text), "sa", moves=5_000, workers=1, **options)


@pytest.mark.parametrize("seed", range(3))
def test_no_lower_line_is_free_when_a_step_starts(seed):
    steps = [op for op in solve(shop(seed)).operations if op.machine == "a"]
    for op in steps:
        busy = {other.line for other in steps if other.start <= op.start < other.end}
        assert busy >= set(range(1, op.line))


@pytest.mark.parametrize("seed", range(3))
def test_lines_are_shared_where_that_takes_no_changeover(seed):
    plan = solve(shop(seed, "changeover * -> * { time 1  cost 1000  at a }"))
    assert plan.cost["changeover"] == 0
    assert max(op.line for op in plan.operations) <= 25


def test_a_replanning_leaves_steps_on_their_lines():
    text = "network n  machine a { lines 9 }  costs { flow 1 }  job y { route a { time 2 } }"
    old = solve(text + "job x { route a { time 1 } }  job z { route a { time 3 } }")
    line = next(op.line for op in old.operations if op.job == "z")
    new = solve(text.replace("job y", "job z").replace("time 2", "time 3"), start=old)
    assert [op.line for op in new.operations] == [line] != [1]
