"""Tables of shifts give the calendars that would be typed."""

from datetime import date, datetime, time, timedelta

import openpyxl
import pytest

import mfsl

HEAD = "network n  clock { unit h  start 2026-03-02 }  machine m { calendar c }  job j { route m { time 1 } }\n"
COLUMNS = "calendar,days,date,start,end\n"


@pytest.fixture
def load(tmp_path):
    def calendar(text, **tables):
        for name, content in tables.items():
            (tmp_path / f"{name}.csv").write_text(content, "utf-8")
        (tmp_path / "p.mfs").write_text(HEAD + text, "utf-8")
        problem = mfsl.load(tmp_path / "p.mfs")
        return problem.machines[0].calendar, [warning.message for warning in problem.warnings]

    return calendar


@pytest.mark.parametrize(
    ("rows", "typed"),
    [
        ('c,"mon..thu, sun",,22:00,06:00\nc,,2026-04-02..2026-04-06,,\n', "open mon..thu, sun 22:00..06:00  holidays 2026-04-02..2026-04-06"),
        ("c,Mon-Wed,,6,2:30 PM\nc,Thursday to Friday,,06.00,12 am\n", "open mon..wed 06:00..14:30, thu..fri 06:00..24:00"),
        ("c,mon,,0:00,24:00\nc,,14.03.2026,22:00,04:00\n", "open mon 00:00..24:00  extra 2026-03-14 22:00..2026-03-15 04:00"),
        ("c,mon,,6,9\nc,,2026-03-07..2026-03-08,6,9\n", "open mon 06:00..09:00  extra 126..129, 150..153"),
        ("c,,2026-03-04 00:00,,\n", "holidays 2026-03-04"),
    ],
)  # fmt: skip
def test_rows_give_what_would_be_typed(load, rows, typed):
    assert load('shifts from "t.csv"', t=COLUMNS + rows) == load(f"calendar c {{ {typed} }}")


def test_tables_add_to_a_typed_calendar_and_to_each_other(load):
    text = 'shifts from "s.csv"  calendar c { open mon 06:00..14:00 }  shifts from "h.csv" { date "Holiday" }'
    found = load(text, s="calendar,day,start,end\nc,tue,6,9\n", h="calendar,Holiday\nc,2026-03-09\n")
    assert found == load("calendar c { open mon 06:00..14:00, tue 06:00..09:00  holidays 2026-03-09 }")


def test_a_workbooks_times_and_dates(load, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(COLUMNS.strip().split(","))
    book.active.append(["c", "mon", None, time(6, 30), timedelta(days=1)])
    book.active.append(["c", None, date(2026, 3, 7), time(0), time(4)])
    book.active.append(["c", None, datetime(2026, 3, 9)])
    book.save(tmp_path / "w.xlsx")
    assert load('shifts from "w.xlsx"') == load(
        "calendar c { open mon 06:30..24:00  extra 120..124  holidays 2026-03-09 }"
    )


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("calendar,days,start,end,Break\nc,mon,6,14,30\n", "the shifts have no breaks"),
        (
            "calendar,days,date,start,end,Type\nc,mon,,6,14,work\nc,,2026-03-09,6,14,Holiday\n",
            "so these hours are open",
        ),
        ("calendar,date,From\nc,2026-03-09,06:00\n", '{ start "From" }'),
    ],
)
def test_what_may_be_misread_draws_a_warning(load, table, message):
    (warning,) = load('shifts from "t.csv"', t=table)[1]
    assert message in warning


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("c,mon,2026-03-09,6,9\n", "has both 'days' and a 'date'"),
        ("c,,,6,9\n", "needs 'days' or a 'date'"),
        ("c,mon,,6,\n", "needs its 'end'"),
        ("c,mon,,00:00,00:00\n", "all day or no time"),
        ("c,mon,,0.25,0.75\n", "'0.25' is not a time of day"),
        ("c,mon,,6,25:00\n", "'25:00' is not a time of day"),
        ("c,1-5,,6,9\n", "row 2, column \"days\": '1' is not a day"),
        ("c,mon,,6,9\n,,2026-03-09,,\n", "every row needs its 'calendar'"),
        ("c,,2026-03-07,6,9\n", "extra hours but no weekly ones"),
        ("c,mon,,6,9\nc,,2026-03-07 06:00,6,9\n", "takes whole dates"),
    ],
)
def test_a_fault_names_its_cause(load, rows, message):
    with pytest.raises(mfsl.InputError, match=message):
        load('shifts from "t.csv"', t=COLUMNS + rows)


def test_typed_days_do_not_take_a_rows_hours(load):
    with pytest.raises(mfsl.InputError, match=r"p\.mfs.*these days need hours"):
        load('calendar c { open mon }  shifts from "t.csv"', t=COLUMNS + "c,tue,,6,9\n")
