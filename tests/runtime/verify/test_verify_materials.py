"""The verifier counts the goods for itself."""

import json

import pytest

import mfsl

PROBLEM = mfsl.loads("""network n
factory north  factory south  lane north -> south { time 2 }  batch van { capacity 20  cost 50 }
costs { tardiness 1 }
item bar   { lead 3  multiple 5 }
item shaft { route north { time 4  holding 10 }  uses 0.5 bar  lot 10..20 }
item pump  { route south { time 1 per unit }  uses shaft }
stock shaft { quantity 2 }
supply po { item bar  quantity 1  arrives 2 }
demand a { item pump  quantity 6  due 10  deadline 50 }
demand b { item pump  quantity 4  due 30 }""")


def portion(source, item, user, quantity):
    return {"job": source, "step": 0 if source == "stock" else 1, "item": item, "to": user, "quantity": quantity}


def plan():
    """Its lots are its own, and not the netting's: one lot of pumps serves both demands."""

    def shipment(hop, depart, time, *items):
        return {"from": hop[0], "to": hop[1], "batch": "van", "depart": depart, "arrive": depart + time, "items": items}

    shafts = portion("stock", "shaft", "P", 2), portion("S", "shaft", "P", 8)
    pegs = [("bar", 1, "po", "S"), ("bar", 4, "B", "S"), ("shaft", 2, "stock", "P"), ("shaft", 8, "S", "P")]
    pegs += [("pump", 6, "P", "a"), ("pump", 4, "P", "b")]
    written = {
        "operations": [
            {"job": "S", "step": 1, "factory": "north", "start": 3, "end": 7},
            {"job": "P", "step": 1, "factory": "south", "start": 9, "end": 19},
        ],
        "shipments": [
            shipment(("north", "south"), 7, 2, *shafts),
            shipment(("south", "customer"), 19, 0, portion("P", "pump", "a", 6)),
            shipment(("south", "customer"), 19, 0, portion("P", "pump", "b", 4)),
        ],
        "work_orders": [{"name": "S", "item": "shaft", "quantity": 10}, {"name": "P", "item": "pump", "quantity": 10}],
        "purchases": [{"name": "B", "item": "bar", "quantity": 5, "arrives": 3, "ordered": 0}],
        "pegs": [dict(zip(("item", "quantity", "from", "to"), peg, strict=True)) for peg in pegs],
        "demands": [{"name": "a", "complete": 19}, {"name": "b", "complete": 19}],
    }
    return json.loads(json.dumps(written))


def test_a_plan_with_lots_of_its_own_is_accepted_and_priced():
    verdict = mfsl.verify(PROBLEM, plan())
    assert verdict.violations == ()
    assert verdict.cost == {"total": 175, "tardiness": 9, "holding": 16, "batching": 150, "makespan": 0, "flow": 0}


def halve_the_stocks_load(plan):
    first = plan["shipments"][0]
    first["items"][0]["quantity"] = 1
    plan["shipments"].append({**first, "items": [first["items"][0]]})


@pytest.mark.parametrize(
    ("rule", "words", "edit"),
    [
        ("lot size", "smallest lot is 10", lambda plan: plan["work_orders"][0].update(quantity=9)),
        ("lot size", "largest lot is 20", lambda plan: plan["work_orders"][0].update(quantity=21)),
        ("lot size", "no multiple of 5", lambda plan: plan["purchases"][0].update(quantity=6)),
        ("work order", "no item with a route", lambda plan: plan["work_orders"][0].update(item="bar")),
        ("purchase", "no bought item", lambda plan: plan["purchases"][0].update(item="pump")),
        ("name", "called 'po'", lambda plan: plan["purchases"][0].update(name="po")),
        ("lead", "'bar' takes 3", lambda plan: plan["purchases"][0].update(arrives=2)),
        ("lead", "nothing can be until 0", lambda plan: plan["purchases"][0].update(arrives=2, ordered=None)),
        ("material", "before 'bar' from 'B' is there at 4", lambda plan: plan["purchases"][0].update(arrives=4)),
        ("balance", "'bar' falls to", lambda plan: plan["purchases"][0].update(arrives=4)),
        ("balance", "'shaft' at south falls", lambda plan: plan["operations"][1].update(start=8, end=18)),
        ("need", "job 'S' needs 5 of 'bar', but gets 4", lambda plan: plan["pegs"].pop(0)),
        ("need", "demand 'b' needs 4 of 'pump', but gets 0", lambda plan: plan["pegs"].pop()),
        ("need", "job 'P' needs 0 of 'bar'", lambda plan: plan["pegs"][0].update(to="P")),
        ("peg", "'po' has 1 of 'bar', but 4 are taken", lambda plan: plan["pegs"][1].update({"from": "po"}) or plan["pegs"].pop(0)),
        ("peg", "from 'stock', which has none", lambda plan: plan["pegs"][0].update({"from": "stock"})),
        ("peg", "from 'stock' at south, which has none", lambda plan: plan["pegs"][2].update(at="south")),
        ("peg", "no job, and no demand", lambda plan: plan["pegs"][5].update(to="c")),
        ("one shipment", "'shaft' from 'stock' for 'P' is in no shipment", lambda plan: plan["shipments"][0]["items"].pop(0)),
        ("one shipment", "9 of 'shaft' from 'S' for 'P' are shipped", lambda plan: plan["shipments"][0]["items"][1].update(quantity=9)),
        ("one shipment", "not the fewest equal ones", halve_the_stocks_load),
        ("unknown load", "there is no peg", lambda plan: plan["shipments"][0]["items"].append(portion("S", "shaft", "a", 1))),
        ("lane", "is never shipped", lambda plan: plan["shipments"][0]["items"].append(portion("po", "bar", "S", 1))),
        ("lane", "shipped as a whole", lambda plan: plan["shipments"][0]["items"].append({"job": "S", "step": 1})),
        ("departure", "is there at 7", lambda plan: plan["shipments"][0].update(depart=6, arrive=8)),
        ("deadline", "demand 'a' is complete at 51", lambda plan: plan["shipments"][1].update(depart=51, arrive=51)),
        ("demand", "complete at 19, and not at 18", lambda plan: plan["demands"][0].update(complete=18)),
        ("route", "job 'S' has no steps", lambda plan: plan["operations"].pop(0)),
    ],
)  # fmt: skip
def test_each_fault_is_found(rule, words, edit):
    edit(broken := plan())
    violations = mfsl.verify(PROBLEM, broken).violations
    assert any(violation.rule == rule and words in violation.message for violation in violations), violations


@pytest.mark.parametrize("quantity", [0, -1, "many", None])
def test_a_peg_with_no_proper_quantity_is_refused_with_its_place(quantity):
    broken = plan()
    broken["pegs"][1]["quantity"] = quantity
    with pytest.raises(mfsl.InputError, match=r"pegs\[1\]"):
        mfsl.verify(PROBLEM, broken)


def test_nothing_new_starts_before_the_stocktake():
    problem = mfsl.loads("network n  machine m  stocktake 5  job a { route m { time 1 } }  costs { makespan 1 }")
    early = json.loads(mfsl.solve(problem, "mip").to_json())
    assert early["cost"]["total"] == 6
    early["operations"][0].update(start=4, end=5)
    assert [violation.rule for violation in mfsl.verify(problem, early).violations] == ["stocktake"]
