"""What the checks say of `closed`, `holidays` and `extra`."""

import pytest

import mfsl
from mfsl.compiler.network.hours import hours_of
from mfsl.compiler.units import Units

NIGHTS = """network nights  clock { unit h  start 2026-04-30 22:00 }
calendar nights { open mon..fri 22:00..06:00  closed 2026-05-01 }
machine press { calendar nights }  job a { route press { time 8 } }"""
SITE = """network site  clock { unit h  start 2026-04-02 06:00 }
calendar works { open mon..fri 06:00..22:00  closed 2026-04-03 }
calendar early { open mon..fri 06:00..14:00 }
factory north { calendar works }  machine saw { in north }  machine mill { in north  calendar early }
job a { route saw { time 1 } -> mill { time 10 } }"""
HEAD = "network n  clock { unit h  start 2026-03-02 }  machine m { calendar c }\n"


def end(problem):
    """Of the one job, if it never waits but for its places to open."""
    time = 0.0
    for option in problem.jobs[0].options():
        _, time = hours_of(problem.machine[option.machine], Units()).fit(time, option.time, pauses=True)
    return f"{problem.clock.date(time):%m-%d %H:%M}"


@pytest.mark.parametrize(
    ("text", "fault", "mended", "ends"),
    [
        (NIGHTS, "cuts a night shift in two", NIGHTS.replace("closed", "holidays"), "05-01 06:00"),
        (SITE, "'mill' works on 2026-04-03", SITE.replace("works }", "works  holidays 2026-04-03 }"), "04-06 09:00"),
    ],
)
def test_closed_days_that_are_meant_as_holidays_draw_a_warning(text, fault, mended, ends):
    (warning,) = mfsl.loads(text).warnings
    assert fault in warning.message
    assert "'holidays'" in warning.message
    assert (end(mfsl.loads(mended)), mfsl.loads(mended).warnings) == (ends, ())


@pytest.mark.parametrize(
    "text",
    [
        NIGHTS.replace("2026-05-01", "2026-05-01 00:00..2026-05-02 00:00"),
        NIGHTS.replace("2026-05-01", "2026-05-03"),
        SITE.replace("14:00 }", "14:00  holidays 2026-04-03 }"),
        SITE.replace("2026-04-03", "2026-04-04"),
    ],
)
def test_those_that_cut_and_lose_nothing_or_are_spelled_out_draw_none(text):
    assert mfsl.loads(text).warnings == ()


def test_a_place_with_no_shifts_is_off_from_midnight_to_midnight():
    text = "network n  clock { unit h  start 2026-03-02 20:00 }  factory f { holidays 2026-03-03..2026-03-04 }"
    assert end(mfsl.loads(text + " machine m  job a { route m { time 5 } }")) == "03-05 01:00"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("calendar c { extra 2026-03-07 }", "extra hours but no weekly ones"),
        ("calendar c { holidays 2026-03-07 06:00..2026-03-08 }", "takes whole dates"),
        ("calendar c { holidays 3..4 }", "takes whole dates"),
        ("calendar c { open mon 06:00..14:00  extra 0..1e9 }", "over the limit of 3,660 days"),
        (
            "calendar c { open mon 06:00..14:00  extra 14..18 }  job a { route (m or k) { time 12  pause no } }  machine k",
            "must fit in the weekly hours, whose longest stretch is 8 h",
        ),
        (
            "calendar c { open mon 06:00..14:00  extra 14..18 }  machine k  demand d { item a  quantity 12 }"
            " item a { route (m or k) { time 1 per unit  pause no } }",
            "job 'a/d': .* must fit in the weekly hours",
        ),
    ],
)
def test_a_fault_names_its_cause(text, message):
    with pytest.raises(mfsl.InputError, match=message):
        mfsl.loads(HEAD + text)
