"""The checks of resources, their groups, and what steps need of them."""

import pytest
from support import errors

import mfsl

SHOP = """network n  clock { unit h  start 2026-03-02 }
calendar early { open mon..fri 06:00..14:00 }
calendar late { open mon..fri 12:00..22:00 }
calendar night { open mon..fri 22:00..06:00  extra 2026-03-03 06:00..2026-03-03 12:00 }
machine m  machine k { calendar early }
resource ann { group turners, setters  calendar early }
resource bob { group turners  calendar late }
resource owls { count 2  group fitters  calendar night }
"""


def job(route):
    return f"{SHOP} job j {{ route {route} }}"


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (job("m { time 1  needs turner }"), "did you mean 'turners'"),
        (job("m { time 1  needs 3 turners }"), "needs 3 of 'turners', but the group has only 2"),
        (job("m { time 1  needs 3 owls }"), "but its count is 2"),
        (job("m { time 1  needs 2 turners, setters }"), "too few to be both"),
        (job("m { time 1  needs ann, setters }"), "too few to be both"),
        (job("m { time 1 }") + " resource cem { group ann }", "'ann' is the name of a resource"),
        (job("m { time 1 }") + " resource cem { calendar erly }", "did you mean 'early'"),
        (job("(m { time 1 } or m { time 2 }) { needs ann }"), "listed twice in this choice, with the same needs"),
        (job("m { time 1  needs ann, fitters }"), "needs 'ann' and 'fitters' at m, but in no week are all there"),
        (job("(m { needs ann  min_wait 5 } or m { needs turners }) { time 1 }"), "could say which 'min_wait' holds"),
        (job("(m { needs ann  family x } or m { needs bob }) { time 0 }"), "could say which 'family' holds"),
        (
            job("m { time 1 }") + " item i { route (m { needs ann  volume 2 } or m { needs turners }) { time 1 } }",
            "item 'i': in step 1",
        ),
        (job("k { time 1  needs fitters }"), "in no week are all there together"),
        (job("m { time 3  needs 2 turners  pause no }"), "together for 3 h with no pause"),
    ],
)
def test_a_fault_is_named(text, fault):
    (message,) = errors(text)
    assert fault in message


def test_an_option_that_no_team_can_work_draws_a_warning_that_says_so():
    (warning,) = mfsl.loads(job("(m or k) { time 1  needs fitters }")).warnings
    assert "cannot run step 1 at k: it needs 'fitters' at k, but in no week are all there" in warning.message


@pytest.mark.parametrize(
    "route", ["m { time 2  needs turners, setters  pause no }", "k { time 0  needs fitters }", "m { time 9  needs 2 fitters }"]
)  # fmt: skip
def test_what_some_team_can_work_is_accepted(route):
    assert not mfsl.loads(job(route)).warnings


@pytest.mark.parametrize(
    "other", ["time 2  needs turners  volume 2", "time 1  needs bob  volume 2", "time 1  needs turners  cost 2"]
)
def test_a_place_may_be_listed_twice_if_a_plan_can_tell_which_is_meant(other):
    (step,) = mfsl.loads(job(f"(m {{ time 1  needs ann }} or m {{ {other} }})")).jobs[0].routes[0].steps
    assert len(step) == 2


@pytest.mark.parametrize(
    ("text", "is_open"),
    [
        ("resource a  job j { route m { time 1  needs a } }", False),
        ("resource a { group g }  job j { route m { time 1  needs g } }", True),
        ("resource a  resource b  job j { route (m { needs a } or m { needs b }) { time 1 } }", True),
    ],
)
def test_plans_name_resources_only_where_the_file_leaves_them_open(text, is_open):
    assert mfsl.loads(f"network n  machine m  {text}").names_resources == is_open
