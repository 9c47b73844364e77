"""A program written against release 0.2.0. It is never edited: every later release must run it."""

import csv
import json
import pickle
import re
from datetime import datetime
from pathlib import Path

import openpyxl
import pandas as pd
import polars as pl
import pytest

import mfsl

STORED = Path(__file__).parent / "stored" / "format1"
TEXT = """network shop
clock { unit h  start 2026-03-02 06:00 }
factory north
factory south
machine saw   { in north }
machine booth { in south }
lane north -> south { time 1 }
batch van { capacity 10  cost 5 }
changeover * -> * { time 30 min  cost 3  at booth }
costs { tardiness 8  flow 1  holding 1 }
route frame = saw { time 1 per unit } -> booth { time 2 }
jobs from "orders.csv"
"""
ORDERS = [
    {"name": "a", "route": "frame", "quantity": 2, "family": "black", "due": datetime(2026, 3, 2, 12)},
    {"name": "b", "route": "frame", "quantity": 4, "family": "white", "due": datetime(2026, 3, 2, 15)},
]
COST = {"total": 39, "tardiness": 0, "holding": 2, "batching": 20, "makespan": 0, "flow": 14, "changeover": 3}
COLUMNS = {
    "summary": "item,value",
    "jobs": "job,route,factories,quantity,release,due,start,delivered,late by (h),tardiness cost",
    "steps": "job,step,factory,machine,line,start,end,family,changeover (h)",
    "shipments": "shipment,from,to,batch,depart,arrive,volume,capacity,fill,jobs",
    "changeovers": "machine,line,from,to,for job,done by,time (h),cost",
}
PLANT_COLUMNS = {
    "lots": "lot,unit,product,size,start,end,on trips",
    "trips": "trip,vehicle,depart,back,weight,fill,distance,cost,stops",
    "stops": "trip,vehicle,customer,arrive,windows",
    "loads": "trip,lot,product,quantity",
}
STUDY_FLAGS = "seeds time-limit moves workers solver output results scheduler"
FLAGS = {
    "init": "from",
    "check": "tables",
    "run": "variant time-limit output json from now actuals actuals-block repair freeze seed workers moves solver "
    "max-iterations gap temperature cooling temperature-scale moves-per-temperature",
    "verify": "help",
    "bound": "time-limit solver json",
    "report": "output",
    "simulate": "spread runs seed workers json output",
    "compile": "output model",
    "decode": "output json",
    "generate": "jobs factories routes due alternatives lines down objective batch-cost weight customers service "
    "waits rules seed output",
    "import": "objective instance as output",
    "compare": f"variants {STUDY_FLAGS}",
    "sweep": f"scale variant {STUDY_FLAGS}",
    "fmt": "check",
    "lsp": "help",
    "warm": "help",
}


@pytest.fixture(scope="module")
def problem():
    return mfsl.loads(TEXT, tables={"orders.csv": ORDERS})


@pytest.fixture(scope="module")
def plan(problem):
    return mfsl.solve(problem, variant="mip", time_limit=60, seed=0, workers=1)


@pytest.fixture
def saved(cli, plan):
    Path("shop.mfs").write_text(TEXT)
    pd.DataFrame(ORDERS).to_csv("orders.csv", index=False)
    Path("plan.json").write_text(plan.to_json())


def rows_of(name):
    with open(name, newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def begins_with(columns, released):
    """Later releases may add columns after these."""
    return list(columns)[: released.count(",") + 1] == released.split(",")


def test_a_plans_records_unpack_and_name_their_machines(problem, plan):
    assert (problem.name, problem.kind, problem.warnings) == ("shop", "network", ())
    assert (plan.status, plan.cost, plan.lower_bound, plan.gap) == ("optimal", COST, 39, 0)
    assert [(job, step, factory, line, start, end) for job, step, factory, line, start, end in plan.operations] == [
        ("a", 1, "north", 1, 0, 2),
        ("a", 2, "south", 1, 3, 5),
        ("b", 1, "north", 1, 2, 6),
        ("b", 2, "south", 1, 7, 9),
    ]
    first = plan.operations[0]
    assert first._asdict() == {
        "job": "a",
        "step": 1,
        "factory": "north",
        "machine": "saw",
        "line": 1,
        "start": 0,
        "end": 2,
    }
    assert (first.machine, first._replace(end=3).machine) == ("saw", "saw")
    origin, destination, batch, depart, arrive, ((job, step),) = plan.shipments[0]
    assert (origin, destination, batch, depart, arrive, job, step) == ("north", "south", "van", 2, 3, "a", 1)
    assert (plan.lots, plan.trips) == ((), ())
    assert pickle.loads(pickle.dumps(plan)) == plan


def test_details_are_a_plain_dict_of_the_plan_files_other_keys(plan):
    details, data = plan.details, json.loads(plan.to_json())
    assert type(details) is dict
    assert json.loads(json.dumps(details)) == details == {key: data[key] for key in details}
    assert details["jobs"][1] == {"job": "b", "alternative": 1, "families": ["white", "white"]}
    assert details["clock"] == {"unit": "h", "start": "2026-03-02 06:00:00"}
    assert {"seed": 0, "workers": 1, "moves": None, "solver": "highs", "time_limit": 60}.items() <= details[
        "settings"
    ].items()
    assert (max(details["bounds"].values()), details["interrupted"]) == (39, False)
    assert details["history"][-1].keys() >= {"seconds", "cost", "bound"}
    assert (data["format"], data["shipments"][0]["from"], data["shipments"][0]["to"]) == (1, "north", "south")


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_frames_stand_in_for_files(plan, frame, tmp_path):
    (tmp_path / "shop.mfs").write_text(TEXT)
    verdict = mfsl.verify(mfsl.load(tmp_path / "shop.mfs", tables={"orders.csv": frame(ORDERS)}), plan)
    assert (verdict.ok, verdict.violations, verdict.cost) == (True, (), COST)


def test_a_plans_tables_keep_their_columns(plan):
    for name, columns in COLUMNS.items():
        assert begins_with(plan.table(name)[0], columns), name
    steps = pd.DataFrame(plan.table("steps"))
    assert steps[steps.machine == "booth"].end.tolist() == [datetime(2026, 3, 2, 11), datetime(2026, 3, 2, 15)]
    assert plan._repr_html_().startswith("<iframe")
    plant = mfsl.load_plan(STORED / "plant.json", mfsl.load(STORED / "plant.mfs"))
    for name, columns in PLANT_COLUMNS.items():
        assert begins_with(plant.table(name)[0], columns), name
    assert mfsl.load_plan(STORED / "network.json").operations[0].machine is None


def test_a_plan_is_repaired_from_actuals(problem, plan):
    running = [{"Order": "a", "step": 1, "start": 0, "left": 2}]
    options = {"actuals": running, "actuals_block": 'job "Order"', "repair": True, "freeze": 2}
    later = mfsl.solve(problem, "mip", 60, start=plan, now=1, **options)
    assert [step.end for step in later.operations] == [3, 6, 7, 10]
    assert mfsl.verify(problem, json.loads(later.to_json())).cost["total"] == later.cost["total"] == 49
    assert (later.details["now"], later.details["steady"]) == (1, {"repair": True, "freeze": 2})
    assert later.details["facts"] == {"now": 1, "steps": [{"job": "a", "step": 1, "left": 2}]}
    changes = later.details["changes"]
    assert (changes["previous_cost"], changes["new"], changes["cancelled"], changes["reordered"]) == (COST, [], [], 0)
    assert [(job["job"], job["was"], job["completion"]) for job in changes["moved"]] == [("a", 5, 6), ("b", 9, 10)]


def test_a_plan_is_simulated(problem, plan):
    chances = mfsl.simulate(problem, plan, spread=0.2, runs=500, seed=1, workers=1)
    assert chances == mfsl.simulate(problem, json.loads(plan.to_json()), 0.2, 500, 1)
    assert chances["runs"] == 500
    assert 39 < chances["cost"]["p50"] < chances["cost"]["mean"] < chances["cost"]["p90"]
    a, b = chances["jobs"]
    assert (a["job"], b["job"]) == ("a", "b")
    assert 0 < b["on_time"] < 0.5 < a["on_time"] < 1
    assert 9 < b["p50"] < b["p90"]


def test_errors_keep_their_kinds(problem):
    with pytest.raises(mfsl.InputError) as caught:
        mfsl.loads(TEXT, tables={"orders.csv": [ORDERS[0], ORDERS[1] | {"route": "fram"}]})
    (found,) = caught.value.diagnostics
    assert (found.severity, found.file, found.line) == ("error", "orders.csv", 3)
    with pytest.raises(mfsl.InputError):
        mfsl.solve(problem, repair=True)
    clash = " ".join(f"job {name} {{ route saw {{ time 2 }} deadline 3 }}" for name in "ab")
    with pytest.raises((mfsl.NoPlanError, mfsl.InputError)):
        mfsl.solve(mfsl.loads(f"network n machine saw {clash}"), "mip", 60)


@pytest.mark.parametrize("command", FLAGS)
def test_commands_keep_their_flags(cli, command):
    assert set(FLAGS[command].split()) <= set(re.findall(r"--([a-z-]+)", cli(command, "--help").out))


@pytest.mark.usefixtures("saved")
def test_a_week_on_the_command_line(cli):
    cli("fmt", "--check", "shop.mfs")
    assert '"quantity"' in cli("check", "shop.mfs", "--tables").out
    Path("actuals.csv").write_text("Order,step,start,end,left\na,1,2026-03-02 06:00,,2\n")
    past = (
        "--from",
        "plan.json",
        "--now",
        "2026-03-02 07:00",
        "--actuals",
        "actuals.csv",
        "--actuals-block",
        'job "Order"',
    )
    out = cli(
        "run", "shop.mfs", "--variant", "mip", *past, "--repair", "--freeze", "2 h", "--json", "-o", "plan.json"
    ).out
    assert json.loads(out) == json.loads(Path("plan.json").read_text())
    assert "total cost 49" in cli("verify", "shop.mfs", "plan.json").out

    out = cli("simulate", "shop.mfs", "plan.json", "--spread", 0.2, "--runs", 50, "--json", "-o", "chances.csv").out
    assert json.loads(out)["runs"] == 50
    assert begins_with(rows_of("chances.csv")[0], "job,on time,due,planned,median,promise at 90%")
    bounds = json.loads(cli("bound", "shop.mfs", "--json", "--time-limit", 1).out)
    assert 0 < bounds["lower_bound"] == max(bounds["bounds"].values()) <= 39


@pytest.mark.usefixtures("saved")
def test_exports_keep_their_columns(cli):
    cli("report", "shop.mfs", "plan.json", "-o", "plan.csv", "-o", "plan.xlsx", "-o", "plan.html")
    last = rows_of("plan.csv")[-1]
    assert begins_with(last, COLUMNS["steps"] + ",shipment,to,batch,depart,arrive")
    assert begins_with(
        last.values(), "b,2,south,booth,1,2026-03-02 13:00:00,2026-03-02 15:00:00,white,0.5,4,customer,van"
    )
    book = openpyxl.load_workbook("plan.xlsx")
    for name, columns in COLUMNS.items():
        assert begins_with(next(book[name.title()].values), columns), name
    assert "<html" in Path("plan.html").read_text("utf-8")
    cli("report", STORED / "plant.mfs", STORED / "plant.json", "-o", "plant.csv")
    assert begins_with(
        rows_of("plant.csv")[0], "record,number,unit or vehicle,product or customer,size,start,end,windows"
    )


@pytest.mark.usefixtures("saved")
def test_studies_keep_their_columns(cli):
    parts = "seed,status,total,holding,batching,flow,changeover"
    cli("compare", "shop.mfs", "--variants", "mip", "--time-limit", 60, "-o", "runs.csv")
    (run,) = rows_of("runs.csv")
    assert begins_with(run, f"file,variant,{parts},over optimum,over bound,seconds,SRM,STA,lower bound,error")
    assert (run["status"], run["total"]) == ("optimal", "39")
    cli("sweep", "shop.mfs", "--scale", "batch-cost=1,0.5", "--variant", "mip", "--time-limit", 60, "-o", "sweep.csv")
    assert begins_with(rows_of("sweep.csv")[0], f"scale,factor,{parts},lower bound,seconds,error")
    assert {run["factor"]: run["total"] for run in rows_of("sweep.csv")} == {"1": "39", "0.5": "29"}


def test_files_are_drafted_and_imported(cli):
    Path("steps.csv").write_text("Order,Machine,Time\na,saw,2\nb,saw,1\n")
    cli("init", "drafted.mfs", "--from", "steps.csv")
    assert "2 jobs" in mfsl.load("drafted.mfs").summary()
    Path("shop.fjs").write_text("2 2\n1 2 1 4 2 6\n1 1 1 3\n")
    cli("import", "shop.fjs", "-o", "imported.mfs")
    assert mfsl.solve(mfsl.load("imported.mfs"), "mip", 60).cost["total"] == 6
    assert "5 jobs" in mfsl.loads(cli("generate", "floor", "--jobs", 5, "--rules", "choice,changeover").out).summary()
