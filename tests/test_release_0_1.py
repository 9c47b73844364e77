"""A program written against release 0.1.0. It is never edited: every later release must run it."""

import json
from pathlib import Path

import pytest

import mfsl

STORED = Path(__file__).parent / "stored" / "format1"
TEXT = """network n  factory a  factory b  lane a -> b { time 2 }  batch van { capacity 9  cost 5 }
job x { route a { time 4 } -> b { time 3 }  due 8  tardiness 2 }"""


def test_a_network_is_solved_unpacked_verified_and_replanned(tmp_path):
    problem, seen = mfsl.loads(TEXT), []
    assert (problem.name, problem.kind, problem.warnings) == ("n", "network", ())
    assert problem.summary() == "network n: 1 job, 2 steps, 2 factories, 1 kind of batch"
    plan = mfsl.solve(problem, "mip", 60, 0, progress=seen.append, workers=1, solver="highs", gap=0.01)
    assert (plan.name, plan.kind, plan.variant, plan.status) == ("n", "network", "mip", "optimal")
    assert plan.cost == {"total": 12, "tardiness": 2, "holding": 0, "batching": 10, "makespan": 0, "flow": 0}
    assert (plan.lower_bound, plan.gap, plan.details["jobs"]) == (12, 0, [{"job": "x", "alternative": 1}])
    assert (seen[-1].cost, seen[-1].bound, seen[-1].notice, seen[-1].seconds > 0) == (12, 12, "", True)

    job, step, factory, line, start, end = plan.operations[0]
    assert (job, step, factory, line, start, end) == plan.operations[0] == ("x", 1, "a", 1, 0, 4)
    assert plan.operations[1]._asdict() == {"job": "x", "step": 2, "factory": "b", "line": 1, "start": 6, "end": 9}
    assert plan.operations[0]._replace(line=2)[3] == 2
    origin, destination, batch, depart, arrive, ((job, step),) = plan.shipments[0]
    assert (origin, destination, batch, depart, arrive, job, step) == ("a", "b", "van", 4, 6, "x", 1)
    assert (plan.shipments[1].destination, plan.shipments[1].items[0].step) == ("customer", 2)

    data = json.loads(plan.to_json())
    assert data["operations"][0] == {"job": "x", "step": 1, "factory": "a", "line": 1, "start": 0, "end": 4}
    data["operations"][1].update(start=5, end=8)
    verdict = mfsl.verify(problem, data)
    ((rule, message),) = verdict.violations
    assert (verdict.ok, rule, message) == (False, "arrival", verdict.violations[0].message)

    (tmp_path / "plan.json").write_text(plan.to_json())
    later = mfsl.solve(problem, start=mfsl.load_plan(tmp_path / "plan.json"), now=1, moves=10)
    assert (later.operations, mfsl.verify(problem, later).cost["total"]) == (plan.operations, 12)
    assert mfsl.to_pyomo(problem, model="full").total_cost.is_minimizing()


def test_a_plants_records_unpack():
    plan = mfsl.solve(mfsl.load(STORED / "plant.mfs"), time_limit=60)
    number, unit, product, size, start, end = plan.lots[0]
    assert (number, unit, product, size, start, end) == tuple(
        getattr(plan.lots[0], key) for key in ("id", "unit", "product", "size", "start", "end")
    )
    vehicle, depart, stops, load = trip = plan.trips[0]
    (customer, arrive, windows), (lot, quantity) = stops[0], load[0]
    assert (vehicle, depart, customer, arrive, windows) == (
        trip.vehicle,
        trip.depart,
        stops[0].customer,
        stops[0].arrive,
        stops[0].windows,
    )
    assert (lot, quantity) == (load[0].lot, load[0].quantity)


def test_errors_carry_their_diagnostics():
    with pytest.raises(mfsl.InputError) as caught:
        mfsl.loads(TEXT.replace("b { time 3", "c { time 3"))
    (found,) = caught.value.diagnostics
    assert (found.severity, found.file, found.line, found.column, "'c'" in found.message) == (
        "error",
        "<text>",
        2,
        31,
        True,
    )
    assert issubclass(mfsl.NoPlanError, Exception)


def test_exports_keep_their_columns(cli, tmp_path):
    (tmp_path / "n.mfs").write_text(TEXT)
    cli("run", "n.mfs", "--variant", "mip", "-o", "plan.csv")
    assert (tmp_path / "plan.csv").read_text().splitlines()[:2] == [
        "job,step,factory,line,start,end,shipment,to,batch,depart,arrive",
        "x,1,a,1,0,4,1,b,van,4,6",
    ]
