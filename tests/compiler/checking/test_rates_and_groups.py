"""Rates, efficiencies and groups give the problem that plain times and choices give."""

import pytest

import mfsl

HEAD = "network n  clock { unit h  start 2026-03-02 }\n"
GROUPS = "machine a { group g }  machine b { group g, h }  machine c { group h, c }\n"


def times(text, **tables):
    problem = mfsl.loads(HEAD + text, tables=tables)
    assert problem.warnings == ()
    return [(option.machine, pytest.approx(option.time)) for option in problem.jobs[0].options()]


@pytest.mark.parametrize(
    ("step", "time"),
    [("rate 120 per h", 2), ("rate 2 per MIN", 2), ("rate 480 per day", 12), ("rate 60", 4), ("time 1 + 0.01 per unit  rate 120", 5.4)],
)  # fmt: skip
def test_a_rate_adds_the_time_of_the_quantity(step, time):
    assert times(f"machine m  job j {{ route m {{ {step} }}  quantity 240 }}") == [("m", time)]


def test_a_machine_has_its_factorys_efficiency_unless_it_has_its_own():
    places = "factory f { efficiency 0.5 }  factory k { efficiency 2 }  machine a { in f }  machine b { in f  efficiency 0.8 }"
    assert times(places + " job j { route (a or b or k) { time 1  rate 2 }  quantity 2 }") == [
        ("a", 4),
        ("b", 2.5),
        ("k", 1),
    ]


@pytest.mark.parametrize(
    ("route", "expected"),
    [
        ("g { time 1 }", [("a", 1), ("b", 1)]),
        ("(g or h) { time 1 }", [("a", 1), ("b", 1), ("c", 1)]),
        ("(g { time 1 } or a { time 3 })", [("b", 1), ("a", 3)]),
        ("(b { time 3 } or g { time 1 } or h { time 2 })", [("b", 3), ("a", 1), ("c", 2)]),
        ("c { time 1 }", [("c", 1)]),
    ],
)
def test_a_group_is_a_choice_of_those_members_that_are_not_named_outright(route, expected):
    assert times(f"{GROUPS} job j {{ route {route} }}") == expected


def test_a_changeover_at_a_group_holds_at_the_members_with_none_of_their_own():
    rules = "changeover * -> * { time 1  at g }  changeover * -> * { time 2  at a }"
    problem = mfsl.loads(f"{HEAD} {GROUPS} {rules} job j {{ route g {{ time 1 }}  family red }}")
    assert ({rule.at: rule.time for rule in problem.changeovers}, problem.warnings) == ({"a": 2, "b": 1}, ())


@pytest.mark.parametrize(
    ("block", "header", "cell"),
    [("", "Pcs/h", 120), ("", "Units per minute", 2), ("per min", "Output", 2), ("per h", "UPH", 120), ("", "Rate", "2 per min"), ("", "Rate", 120)],
)  # fmt: skip
def test_a_column_of_rates_has_the_unit_of_its_cell_its_block_or_its_header(block, header, cell):
    text = f'machines from "m" {{ group "Centre"  efficiency "Eff" }}  routes from "r" {{ rate "{header}" {block} }}'
    machines = [{"name": "a", "Centre": "g, h", "Eff": "80 %"}, {"name": "b", "Centre": "g", "Eff": None}]
    routes = [{"route": "r", "machine": "g", header: cell}]
    assert times(text + " job j { route r  quantity 240 }", m=machines, r=routes) == [("a", 2.5), ("b", 2)]


def test_columns_that_are_not_mapped_change_nothing_and_are_warned_of():
    machines = [{"name": "a", "Group": "g", "Efficiency": 0.5}]
    routes = [{"route": "r", "machine": "a", "time": 1, "Pcs/h": 9, "Labor rate": 30}]
    problem = mfsl.loads(
        HEAD + 'machines from "m"  routes from "r"  job j { route r }', tables={"m": machines, "r": routes}
    )
    assert problem.jobs[0].options()[0].time == 1
    assert [warning.message.split("{ ")[1].split()[0] for warning in problem.warnings] == [
        "group",
        "efficiency",
        "rate",
    ]


@pytest.mark.parametrize("header", ["Pieces per shift", "Rate (min/pc)", "Weekly output"])
def test_a_header_that_shows_another_unit_is_refused(header):
    with pytest.raises(mfsl.InputError, match="this header says something else"):
        times(
            f'machine a  routes from "r" {{ rate "{header}" }}  job j {{ route r }}',
            r=[{"route": "r", "machine": "a", header: 9}],
        )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("job j { route a { rate 0 per h } }", "must be more than 0"),
        ("job j { route a { rate 30 s per unit } }", "time 30 s per unit"),
        ("job j { route a { rate 3 per week } }", "per s, min, h or d"),
        ("job j { route a { volume 3 } }", "a step needs 'time'"),
        ("machine m { efficiency 80 }", "write 0.8 for 80%"),
        ("machine m { efficiency 0 }", "must be more than 0"),
        ("machine m { group a }", "'a' is the name of a place"),
        ("machine m { group lathes }  job j { route lathe { time 1 } }", "did you mean 'lathes'"),
        ("job j { route (g { time 1 } or h { time 2 }) }", "'b' is in two groups of this choice"),
        ("changeover x -> y { time 1  at g }  changeover x -> y { time 2  at h }", "'b' is in two groups that differ"),
    ],
)
def test_a_fault_names_its_cause(text, message):
    with pytest.raises(mfsl.InputError, match=message):
        mfsl.loads(HEAD + GROUPS + text)
