"""What the shop floor's words mean, each shown by an optimum that can be worked out by hand; and their errors."""

import pytest
from support import cost, errors

import mfsl

HEAD = """network n  clock { unit h  start 2026-03-02 }  factory a  factory b  machine m { in a }  machine k { in a }
lane a -> b { time 1 }  costs { tardiness 1 }
"""
JOB = " job j { route m { time 1 } }"
MAKESPAN = "network n  clock { unit h  start 2026-03-02 }  costs { makespan 1 } "
X_THEN_Y = " job i { route m { time 1 }  family x }  job j { route m { time 1 }  family y  after i }"


def optimum(text):
    plan = mfsl.solve(mfsl.loads(text), "mip", 60)
    assert plan.status == "optimal"
    return plan.cost["total"]


@pytest.mark.parametrize(
    ("rules", "change"),
    [
        ("", 0),
        ("changeover * -> * { time 1 }", 1),
        ("changeover y <-> x { time 2 }", 2),
        ("changeover * -> * { time 1 }  changeover * -> y { time 2 }", 2),
        ("changeover x -> * { time 3 }  changeover * -> y { time 2 }", 3),
        ("changeover x -> * { time 3 }  changeover x -> y { time 4 }", 4),
        ("changeover x -> y { time 4 }  changeover * -> * { time 5  at f }", 5),
        ("changeover x -> y { time 4  at f }  changeover * -> * { time 6  at m }", 6),
        ("changeover x -> y { time 30 min  cost 7 }", 7.5),
    ],
)
def test_the_most_specific_changeover_wins(rules, change):
    assert optimum(f"{MAKESPAN} factory f  machine m {rules} {X_THEN_Y}") == cost(2 + change)


@pytest.mark.parametrize(
    ("hours", "step", "end"),
    [
        ("open mon..fri 06:00..14:00", "time 8", 14),
        ("open mon..fri 06:00..14:00", "time 9", 31),
        ("open mon..fri 06:00..14:00  closed 2026-03-03..2026-03-04", "time 9", 79),
        ("open sun 22:00..06:00", "time 7", 167),
        ("open mon 20:00..24:00, tue 00:00..02:00, wed 06:00..12:00", "time 6  pause no", 26),
        ("open mon 06:00..10:00, tue 06:00..12:00", "time 5  pause no", 35),
        ("open mon 06:00..07:00", "time 10 + 1800 s", 10 * 168 + 6.5),
    ],
)
def test_a_step_works_only_while_its_place_is_open(hours, step, end):
    places = f"calendar c {{ {hours} }}  factory f {{ calendar c }}  machine m"
    assert optimum(f"{MAKESPAN} {places} job j {{ route m {{ {step} }} }}") == cost(end)


@pytest.mark.parametrize(
    ("text", "total"),
    [
        pytest.param("factory f { down 0..2 }  machine m { down 2..5 }" + JOB, 6, id="both down times"),
        pytest.param("machine m { set_for y }  changeover y -> * { time 3 }" + JOB, 4, id="set_for"),
        pytest.param("machine m  changeover * -> * { time 3 }" + JOB, 1, id="no first changeover"),
        pytest.param("machine m { set_for y  down 1..3 }  changeover y -> * { time 2 }" + JOB, 5, id="none while down"),
        pytest.param(
            "machine m { set_for y }  changeover y -> * { time 3 }  job j { route m { time 1 }  release 3 }",
            4,
            id="changeover before the job is there",
        ),
        pytest.param(
            "machine m { set_for x }  changeover x -> y { time 9 }"
            + X_THEN_Y
            + " job z { route m { time 2 }  family z }",
            4,
            id="a detour through a third family",
        ),
        pytest.param(
            "machine m  machine k  route r = (m { time 2 } or k { time 3 })  job i { route r }  job j { route r }",
            3,
            id="choice",
        ),
        pytest.param(
            "machine m { lines 2 }  resource r { count 3 }  route two = m { time 2  needs 2 r }"
            " job i { route two }  job j { route two }",
            4,
            id="crew",
        ),
        pytest.param(
            "factory f  customer c  lane f -> customer { time 5 }  job j { route f { time 1 }  customer c }",
            6,
            id="a named customer's default lane",
        ),
    ],
)
def test_a_rule_has_its_effect_on_the_makespan(text, total):
    assert optimum(MAKESPAN + text) == cost(total)


def test_a_pause_pays_the_dearer_of_its_own_and_its_inputs_holding():
    text = """network n  clock { unit h  start 2026-03-02 }  calendar c { open mon..tue 00:00..08:00 }
    machine m { calendar c }  machine k
    job p { route k { time 1  holding 2 }  into j }  job q { route k { time 0  holding 3 }  into j }
    job j { route m { time 9  holding OWN } -> k { time 1 } }"""
    assert [optimum(text.replace("OWN", own)) for own in ("1", "7")] == [16 * 5, 16 * 7]


def test_parts_and_named_deliveries_share_vehicles_and_others_do_not():
    text = """network n  factory a  factory b  customer c  lane a -> b { time 1 }  batch van { capacity 9  cost 1 }
    job p { route a { time 1 }  into x }  job q { route a { time 1 }  into y }
    job x { route b { time 1 }  WHERE }  job y { route b { time 1 }  WHERE }"""
    assert [optimum(text.replace("WHERE", where)) for where in ("customer c", "")] == [2, 3]


def test_the_new_words_are_still_names():
    words = ["machine", "calendar", "resource", "changeover", "family", "after", "into", "needs", "pause", "deadline"]
    text = "".join(f"factory {word}  job {word} {{ route {word} {{ time 1 }} }} " for word in words)
    assert [job.name for job in mfsl.loads("network n " + text).jobs] == words


def test_a_long_route_of_choices_stays_a_list_of_options():
    machines = [f"m{n}" for n in range(10)]
    route = " -> ".join([f"({' or '.join(machines)}) {{ time 1 }}"] * 20)
    problem = mfsl.loads(f"{MAKESPAN} machine {' machine '.join(machines)} job j {{ route {route} }}")
    assert (len(problem.jobs[0].options()), mfsl.solve(problem, "sa", moves=10).cost["total"]) == (200, 20)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("machine x" + JOB, "machine 'x' needs 'in'"),
        ("machine a { in b }" + JOB, "'a' is the name of a factory too"),
        ("job j { route a { time 1 } }", "has machines; name one, or give a choice: (m or k)"),
        ("job j { route b { time 1 } -> (m or k) { time 1 } }", "no lane runs from 'b' to 'a'"),
        ("job j { route (m or m) { time 1 } }", "listed twice"),
        ("job j { route (m { time 1 } or k) }", "a step needs 'time'"),
        ("changeover * -> * { time 1  at z }" + JOB, "unknown place 'z'"),
        ("changeover * -> * { time 1 }  changeover * -> * { time 2 }" + JOB, "declared twice"),
        ("calendar c { open mon..fry 06:00..14:00 }" + JOB, "'fry' is not a day"),
        ("calendar c { open mon 06:00..25:00 }" + JOB, "'25:00' is not a time of day"),
        (
            "calendar c { open mon 06:00..08:00 }  machine x { in a  calendar c }  job j { route x { time 3  pause no } }",
            "the longest stretch of 'c' is 2 h",
        ),
        (
            "job j { route m { time 1 }  after i }  job i { route m { time 1 }  into j  after j }",
            "in a circle: 'j' waits for 'i' waits for 'j'",
        ),
        ("job j { route b { time 1 }  into i }  job i { route m { time 1 } }", "no lane runs from 'b' to 'a'"),
        ("customer c  job i { route m { time 1 }  into j  customer c }" + JOB, "so it goes to no customer"),
        ("resource r  job j { route m { time 1  needs 2 r } }", "needs 2 of 'r', but its count is 1"),
    ],
)
def test_an_error_says_what_is_wrong(text, message):
    assert message in errors(HEAD + text)[0]


def test_a_calendar_needs_a_clock_and_a_chain_has_none_of_this():
    assert "needs a clock" in errors("network n  calendar c { open mon 06:00..08:00 }  machine m" + JOB)[0]
    assert "a chain has no use for 'machine'" in errors("chain n  machine m  batch v { capacity 1 }" + JOB)[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("changeover x -> y { time 1 }  job j { route m { time 1 }  family x }", "no step has the family 'y'"),
        ("job j { route m { time 1 }  due 9  deadline 5 }", "its deadline before its due date"),
        ("calendar c { closed 2026-03-03 }" + JOB, "no place keeps calendar 'c'"),
        ("changeover * -> * { time 6 }" + JOB, "no step has a family, so this changeover never comes"),
        (
            "changeover * -> * { time 6  at m }  job j { route m { time 1 } -> k { time 1  family x } }",
            "no step at m has a family",
        ),
        *(
            (
                f"customer c  lane a -> {lane} {{ time 24 }}  job j {{ route (m or b) {{ time 1 }}  customer {end} }}",
                f"'b' has no lane to '{end}', though 'a' has",
            )
            for lane, end in (("c", "c"), ("customer", "c"), ("customer", "customer"))
        ),
    ],
)
def test_a_likely_slip_draws_a_warning(text, message):
    assert [message in warning.message for warning in mfsl.loads(HEAD + text).warnings] == [True]


@pytest.mark.parametrize(
    "text",
    [
        "changeover * -> * { time 6  at a }  job j { route m { time 1 } -> k { time 1  family x } }",
        "customer c  job j { route (m or b) { time 1 }  customer c }",
        "customer c  lane a -> c { time 9 }  lane b -> customer { time 0 }  job j { route (m or b) { time 1 }  customer c }",
    ],
)
def test_changeovers_that_can_apply_and_deliveries_that_are_stated_draw_no_warning(text):
    assert mfsl.loads(HEAD + text).warnings == ()


@pytest.mark.parametrize(
    "text", ["lane c -> d { time 1 }", "lane c <-> d { time 1 }", "batch v { capacity 1  on c -> d }"]
)
def test_a_milk_run_is_refused_for_what_it_is(text):
    message = errors(HEAD + "customer c  customer d  " + text + JOB)[0]
    assert message.startswith("a network has no trips from customer to customer")
