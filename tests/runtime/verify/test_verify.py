import json

import pytest
from support import EXAMPLES, TUTORIAL, cost

import mfsl

NETWORK = mfsl.loads("""network n  factory a { lines 2 }  factory b { down 20..30 }
lane a -> b { time 2  cost 5 }  lane b -> customer { time 1 }
batch van { capacity 2  cost 10  count 3 }  batch cart { capacity 1  on a -> b }
costs { holding 1  makespan 2  flow 0.5 }
job x { route a { time 1 } -> b { time 2 }  due 6  tardiness 3  release 1 }
job y { route a { time 3 } -> b { time 1 } }""")
CHAIN = mfsl.loads("""chain c  factory a  factory b  lane a -> b { time 2  cost 5 }  lane b -> customer { time 1 }
batch van { capacity 2  cost 10 }  costs { makespan 2 }
job x { route a { time 1 } -> b { time 2 } }  job y { route a { time 3 } -> b { time 1 } }""")


def plan(kind, operations, shipments):
    return {
        "kind": kind,
        "operations": [
            dict(zip(("job", "step", "factory", "line", "start", "end"), op, strict=True)) for op in operations
        ],
        "shipments": [
            {
                "from": a,
                "to": b,
                "batch": "van",
                "depart": depart,
                "arrive": arrive,
                "items": [{"job": j, "step": 1 + (a == "b")} for j in jobs],
            }
            for a, b, depart, arrive, jobs in shipments
        ],
    }


def network_plan():
    steps = [("x", 1, "a", 1, 1, 2), ("y", 1, "a", 2, 0, 3), ("x", 2, "b", 1, 5, 7), ("y", 2, "b", 1, 7, 8)]
    return plan("network", steps, [("a", "b", 3, 5, "xy"), ("b", "customer", 7, 8, "x"), ("b", "customer", 8, 9, "y")])


def papers_plan():
    """Tables 12 and 13 of Tibaldo, Montagna and Fumero (2025, CC BY 4.0), with the arrival times made exact."""
    lots = [
        ("u1", "p1", 0, 2, {5: 122}), ("u1", "p1", 2, 4, {5: 122}), ("u1", "p1", 4, 6, {5: 56, 6: 64}), ("u1", "p3", 6, 7, {6: 130}),
        ("u1", "p1", 7, 9, {1: 100, 7: 20}), ("u1", "p3", 9, 10, {7: 130}), ("u1", "p3", 10, 11, {1: 125}),
        ("u2", "p1", 0, 2, {6: 140}), ("u2", "p1", 2, 4, {7: 140}), ("u2", "p3", 4, 6, {5: 130}), ("u2", "p3", 6, 8, {1: 10, 7: 120}),
        ("u2", "p1", 8, 10, {7: 140}), ("u3", "p2", 0, 1, {5: 130}), ("u3", "p2", 1, 2, {5: 81, 6: 49}), ("u3", "p2", 2, 3, {6: 130}),
        ("u3", "p3", 3, 5.5, {1: 65, 6: 70}), ("u3", "p2", 5.5, 6.5, {6: 126}), ("u3", "p2", 6.5, 7.5, {7: 120}),
        ("u3", "p2", 7.5, 8.5, {7: 115}), ("u3", "p2", 8.5, 9.5, {1: 100, 7: 15}),
    ]  # fmt: skip
    trips = {
        1: ("vt1", 11, [("i7", 12, "d3")]),
        5: ("vt3", 6.5, [("i4", 7.4, "d1"), ("i6", 8.5, "d1"), ("i3", 11, "d2 d3"), ("i1", 11.875, "d3")]),
        6: ("vt3", 7.5, [("i2", 9, "d1 d2"), ("i5", 10.2, "d2"), ("i4", 11.5, "d3")]),
        7: ("vt3", 10.1, [("i4", 11, "d2"), ("i5", 12.3, "d3")]),
    }
    return {
        "kind": "plant",
        "lots": [
            {"id": n, "unit": u, "product": p, "size": sum(to.values()), "start": s, "end": e}
            for n, (u, p, s, e, to) in enumerate(lots, 1)
        ],
        "trips": [
            {
                "vehicle": vehicle,
                "depart": depart,
                "stops": [{"customer": c, "arrive": time, "windows": windows.split()} for c, time, windows in stops],
                "load": [{"lot": n, "quantity": lot[-1][number]} for n, lot in enumerate(lots, 1) if number in lot[-1]],
            }
            for number, (vehicle, depart, stops) in trips.items()
        ],
    }


def broken(problem, data):
    return {violation.rule for violation in mfsl.verify(problem, data).violations}


def test_each_part_of_a_networks_cost():
    verdict = mfsl.verify(NETWORK, network_plan())
    assert verdict.ok
    assert verdict.cost == {
        "total": 74,
        "tardiness": 3 * 2,
        "holding": 3 + 4,
        "batching": 15 + 10 + 10,
        "makespan": 2 * 9,
        "flow": (7 + 9) / 2,
    }


@pytest.mark.parametrize(
    ("rule", "damage"),
    [
        ("release", lambda p: p["operations"][0].update(start=0.5, end=1.5)),
        ("duration", lambda p: p["operations"][0].update(end=1.9)),
        ("overlap", lambda p: p["operations"][0].update(line=2)),
        ("line", lambda p: p["operations"][0].update(line=3)),
        ("down time", lambda p: p["operations"][3].update(start=19.5, end=20.5)),
        ("arrival", lambda p: p["operations"][2].update(start=4.999, end=6.999)),
        ("route", lambda p: p["operations"].pop()),
        ("route", lambda p: p["operations"].append(p["operations"][0])),
        ("unknown job", lambda p: p["operations"].append(p["operations"][0] | {"job": "z"})),
        ("departure", lambda p: p["shipments"][0].update(depart=2, arrive=4)),
        ("travel time", lambda p: p["shipments"][0].update(arrive=4)),
        ("capacity", lambda p: p["shipments"][0].update(batch="cart")),
        ("batch", lambda p: p["shipments"][1].update(batch="cart")),
        ("batch", lambda p: p["shipments"][1].update(batch=None)),
        ("lane", lambda p: p["shipments"][1].update(to="a")),
        ("one shipment", lambda p: p["shipments"].pop()),
        ("one shipment", lambda p: p["shipments"].append(p["shipments"][0])),
        ("count", lambda p: p["shipments"].append(p["shipments"][0])),
        ("empty shipment", lambda p: p["shipments"][0].update(items=[])),
        ("unknown load", lambda p: p["shipments"][0]["items"][0].update(step=9)),
        ("own delivery", lambda p: p["shipments"][2]["items"].extend(p["shipments"].pop(1)["items"])),
        ("cost", lambda p: p.update(cost={"total": 73})),
        ("bound", lambda p: p.update(lower_bound=75)),
        ("kind", lambda p: p.update(kind="chain")),
    ],
)
def test_each_rule_of_a_network(rule, damage):
    damage(data := network_plan())
    assert rule in broken(NETWORK, data)


def test_the_rules_of_a_chain():
    steps = [("x", 1, "a", 1, 0, 1), ("y", 1, "a", 1, 1, 4), ("y", 2, "b", 1, 6, 7), ("x", 2, "b", 1, 7, 9)]
    together, apart = [("a", "b", 4, 6, "xy")], [("a", "b", 1, 3, "x"), ("a", "b", 4, 6, "y")]
    delivered_apart = [("b", "customer", 9, 10, "x"), ("b", "customer", 7, 8, "y")]
    verdict = mfsl.verify(CHAIN, plan("chain", steps, [*together, ("b", "customer", 9, 10, "xy")]))
    assert (verdict.ok, verdict.cost["batching"], verdict.cost["total"]) == (True, 15, 35)
    assert broken(CHAIN, plan("chain", steps, together + delivered_apart)) == {"stay together"}
    assert broken(CHAIN, plan("chain", steps, apart + delivered_apart)) == {"group order"}


def test_the_papers_own_plan_for_its_second_example():
    verdict = mfsl.verify(mfsl.load(EXAMPLES / "tibaldo_2.mfs"), papers_plan())
    assert (verdict.violations, verdict.cost["total"]) == ((), cost(10_033.40))


@pytest.mark.parametrize(
    ("rule", "damage"),
    [
        ("lot size", lambda p: p["lots"][0].update(size=119)),
        ("ordered total", lambda p: p["lots"][0].update(size=125)),
        ("duration", lambda p: p["lots"][0].update(end=1.5)),
        ("start", lambda p: p["lots"][0].update(start=-1, end=1)),
        ("overlap", lambda p: p["lots"][0].update(start=1, end=3)),
        ("unit", lambda p: p["lots"][0].update(unit="u9")),
        ("lot id", lambda p: p["lots"][0].update(id=2)),
        ("departure", lambda p: p["lots"][6].update(start=10.5, end=11.5)),
        ("travel time", lambda p: p["trips"][0]["stops"][0].update(arrive=12.5)),
        ("window", lambda p: p["trips"][0]["stops"][0].update(arrive=13.5)),
        ("order", lambda p: p["trips"][1]["stops"][2].update(windows=["d2"])),
        ("stops", lambda p: p["trips"][3]["stops"].append(p["trips"][3]["stops"][0])),
        ("lane", lambda p: p["trips"][0]["stops"][0].update(customer="nowhere")),
        ("load", lambda p: p["trips"][0]["load"].pop()),
        ("vehicle load", lambda p: p["trips"][1].update(vehicle="vt1")),
        ("count", lambda p: p["trips"][0].update(vehicle="vt3")),
        ("vehicle", lambda p: p["trips"][0].update(vehicle="bike")),
    ],
)
def test_each_rule_of_a_plant(rule, damage):
    damage(data := papers_plan())
    assert rule in broken(mfsl.load(EXAMPLES / "tibaldo_2.mfs"), data)


def test_the_command_names_each_broken_rule(cli, tmp_path, solved):
    _, data = solved("tutorial")
    (tmp_path / "plan.json").write_text(json.dumps(data), "utf-16")
    assert "valid: total cost 747" in cli("verify", TUTORIAL, "plan.json").out
    data["shipments"][0]["arrive"] += 50
    (tmp_path / "plan.json").write_text(json.dumps(data))
    messages = cli("verify", TUTORIAL, "plan.json", status=1).err
    assert "plan.json: travel time:" in messages
    assert "plan.json: arrival:" in messages


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{\n oops", "plan.json:2:2: error: this is not a plan file"),
        ("[]", "must be an object"),
        ("[" * 100_000, "too deep"),
        ('{"format": 2}', "format 2"),
        ('{"operations": [{"job": "a"}]}', "operations[0] has no 'step'"),
        (
            '{"operations": [{"job": "a", "step": 1, "factory": "f", "start": NaN}]}',
            "operations[0].start must be a finite number",
        ),
        ('{"operations": [], "shipments": [], "jobs": [1]}', "jobs[0] must be an object"),
    ],
)
def test_a_malformed_plan_is_bad_input(cli, tmp_path, text, message):
    (tmp_path / "plan.json").write_text(text)
    assert message in cli("verify", TUTORIAL, "plan.json", status=2).err


@pytest.mark.parametrize("name", ["tutorial", "chain_flow", "tibaldo_1"])
def test_a_plan_file_reads_back_whole(tmp_path, solved, name):
    _, data = solved(name)
    (tmp_path / "plan.json").write_text(json.dumps(data))
    assert json.loads(mfsl.load_plan(tmp_path / "plan.json").to_json()) == data
