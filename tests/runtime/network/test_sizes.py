"""No part of a run grows with the length of a stop, or with the jobs times the pairs of factories."""

import os
import signal
import threading
from random import Random

import pytest
from support import ROOT, cost, posix

import mfsl
from mfsl.compiler.network import transport
from mfsl.compiler.network.encoding import encode
from mfsl.compiler.network.least import least_route_costs
from mfsl.compiler.network.lowering import open_work
from mfsl.compiler.network.open_time import OpenTime
from mfsl.generators import draw
from mfsl.runtime.network import reopening

RETIRED = (ROOT / "tests" / "faults" / "retired_machine.mfs").read_text("utf-8")
LAST_JOB = "job last {{ route m0 {{ time 1 }} -> {} -> m1 {{ time 9 }}  {} }}"


@pytest.fixture
def few_stretches(monkeypatch):
    """Fails a test that walks through more than a hundred years of shifts."""
    walked, stretch = [], OpenTime.stretch

    def counted(self, time):
        walked.append(time)
        assert len(walked) < 26_000
        return stretch(self, time)

    monkeypatch.setattr(OpenTime, "stretch", counted)


@pytest.mark.parametrize("stop", ["2026-03-03..2099-12-31", "2026-03-03..9999-12-31"])
def test_a_retired_machine_is_left_out(few_stretches, stop):
    problem = mfsl.loads(RETIRED.replace("2026-03-03..9999-12-31", stop))
    plan = mfsl.solve(problem, "sa", moves=5_000, workers=1)
    assert plan.cost["total"] == 195 and plan.lower_bound > 150


@pytest.mark.parametrize(
    "text",
    [
        RETIRED + LAST_JOB.format("m2 { time 9 }", ""),
        RETIRED + LAST_JOB.format("m1 { time 1 }", "release 9000-01-01"),
        RETIRED + LAST_JOB.format("m1 { time 10000000 }", ""),
        RETIRED
        + "calendar gone { open mon 06:00..07:00  closed 2026-03-03..9000-01-01 }  machine m3 { calendar gone }"
        + LAST_JOB.format("m3 { time 9 }", ""),
    ],
    ids=["down", "release", "long step", "closed"],
)
def test_a_job_that_must_wait_for_ages_is_planned(few_stretches, text):
    plan = mfsl.solve(mfsl.loads(text), "sa", moves=2_000, workers=1)
    assert max(op.end for op in plan.operations) > 1e7


def many_factories(factories, jobs, seed=0):
    """Any step can run anywhere. Each pair of factories has a lane of its own, or none."""
    random, names = Random(seed), [f"f{n}" for n in range(factories)]
    text = ["network n  costs { holding 1 per unit }  batch van { capacity 4  cost 20 }"]
    text += [f"factory {name}" for name in names]
    for a, b in ((a, b) for a in names for b in names if a != b and random.random() < 0.8):
        text.append(f"lane {a} -> {b} {{ time {random.randint(1, 5)}  cost {random.randint(0, 9)} }}")
    steps = (" or ".join(f"{name} {{ time {random.randint(1, 20)} per unit }}" for name in names) for _ in range(3))
    text.append(f"route r = ({') -> ('.join(steps)})")
    text += [f"job j{n} {{ route r  quantity {1 + n / jobs}  due 20  tardiness 3 }}" for n in range(jobs)]
    return mfsl.loads("\n".join(text))


def test_more_jobs_bring_no_more_legs_between_factories():
    def legs_and_loads(jobs):
        work = open_work(many_factories(30, jobs))
        return len(encode(work, 0.0).legs) + len(work.loads)

    deliveries = 30 * 2
    assert legs_and_loads(80) - legs_and_loads(40) == 40 * deliveries


@pytest.mark.parametrize("seed", range(3))
def test_wide_crossings_give_the_same_times_and_least_costs(monkeypatch, seed):
    problem = many_factories(10, 4, seed)
    narrow = open_work(problem)
    monkeypatch.setattr(transport, "_FEW_LEGS", 0)
    wide = open_work(problem)
    assert wide.has_wide_crossings and not narrow.has_wide_crossings
    assert [(task.earliest, task.tail) for task in wide.tasks] == [(task.earliest, task.tail) for task in narrow.tasks]
    assert least_route_costs(wide) == cost(least_route_costs(narrow))


@pytest.mark.parametrize("variant", ["sa", "sa-cpx"])
def test_loads_of_wide_crossings_are_shipped_and_bounded(variant):
    problem = many_factories(20, 70)
    assert open_work(problem).has_wide_crossings
    plan = mfsl.solve(problem, variant, moves=3_000, workers=1, max_iterations=1)
    assert any(shipment.destination != "customer" for shipment in plan.shipments)
    assert 70 * 20 <= plan.lower_bound < plan.cost["total"]


@posix
def test_ctrl_c_does_not_wait_for_a_first_plan_that_takes_long(cli, tmp_path, monkeypatch):
    def endless(problem):
        os.kill(os.getpid(), signal.SIGINT)
        for _ in range(3_000):
            threading.Event().wait(0.02)
        raise AssertionError("it was not heard")

    monkeypatch.setattr(reopening, "open_work", endless)
    (tmp_path / "n.mfs").write_text(RETIRED)
    assert "interrupted before any plan" in cli("run", "n.mfs", status=130).err


def test_a_bound_says_when_it_was_cut_short(cli, tmp_path):
    (tmp_path / "n.mfs").write_text(draw("network", 0, jobs=40))
    hurried = cli("bound", "n.mfs", "--time-limit", "0.001")
    assert "cut short" in hurried.err and "best so far" in hurried.out

    (tmp_path / "n.mfs").write_text("network n  machine m  job j { route m { time 2 }  due 1  tardiness 1 }")
    assert "cut short" not in cli("bound", "n.mfs", "--time-limit", "600").err
