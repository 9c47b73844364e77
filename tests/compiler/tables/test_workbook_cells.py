"""What a table makes of a workbook's formats, and of its cells that cannot be read."""

import openpyxl
import pytest

import mfsl

CLOCK = "clock { unit h  start 2026-03-02 06:00 }"
STEPS = ["job", "machine", "time"]


@pytest.fixture
def load(tmp_path):
    def with_rows(rows, text='steps from "t.xlsx"', clock=CLOCK):
        """A pair is a number and its format."""
        book = openpyxl.Workbook()
        for row, cells in enumerate(rows, 1):
            for column, cell in enumerate(cells, 1):
                value, number_format = cell if isinstance(cell, tuple) else (cell, "General")
                book.active.cell(row, column, value).number_format = number_format
        book.save(tmp_path / "t.xlsx")
        (tmp_path / "p.mfs").write_text(f"network n  {clock}  machine saw  costs {{ tardiness 1 }}  {text}")
        return mfsl.load(tmp_path / "p.mfs")

    return with_rows


def times(problem):
    return [option.time for job in problem.jobs for option in job.options()]


@pytest.mark.parametrize(
    ("number_format", "hours"),
    [
        *((code, 1.5) for code in (r'0\ "min"', '0.0" Min."', r"0\ \m\i\n", "0 min", 'General" mins"', '00"m"')),
        *((code, 1.5) for code in ('[Red]#,##0 "minutes"_);(0)', '0"分"', "0 [$min-409]", '"min "0')),
        ('0 "s"', 0.025),
        ('0.00 "Std."', 90),
        (r"0.0\ \d", 2_160),
        ('[<60]0 "s";0 "min"', 1.5),
        ('[<100]0 "s";0 "min"', 0.025),
        ('0 "min/pc"', 6),
        ('0 "s per unit"', 0.1),
    ],
)
def test_a_time_has_the_unit_that_its_format_shows(load, number_format, hours):
    problem = load([[*STEPS, "quantity"], ["a", "saw", (90, number_format), 4]])
    assert (times(problem), problem.warnings) == ([pytest.approx(hours)], ())


def test_a_format_goes_before_the_header_and_serves_dates_and_rates_but_no_names_or_quantities(load):
    header = ["job", "machine", "time (s)", "due", "tardiness", "quantity"]
    row = [(7, '0 "h"'), "saw", (90, '0 "min"'), (2, '0 "days"'), (48, '0 "€/d"'), (3, '0 "h"')]
    problem = load([header, row])
    (job,) = problem.jobs
    assert (job.name, times(problem), job.due, job.tardiness, job.quantity) == ("7", [1.5], 48, 2, 3)


def test_a_matrix_of_changeovers_has_the_units_of_its_formats(load):
    text = 'changeovers from "t.xlsx"  job a { route saw { time 1 }  family red }'
    assert [rule.time for rule in load([["from/to", "red"], ["red", (90, '0 "min"')]], text).changeovers] == [1.5]


@pytest.mark.parametrize("unit", ["weeks", "AW"])
def test_a_unit_that_files_do_not_have_draws_a_warning(load, unit):
    (warning,) = load([STEPS, ["a", "saw", (2, f'0 "{unit}"')]]).warnings
    assert f"row 2, column \"time\": '{unit}' is no unit of a file" in warning.message


def test_with_no_clock_the_formats_must_agree(load):
    rows = [STEPS, ["a", "saw", (90, '0 "min"')]]
    assert times(load(rows, clock="")) == [90]
    with pytest.raises(mfsl.InputError, match="this column is in h, and an earlier one in min"):
        load([*rows, ["b", "saw", (2, '0 "h"')]], clock="")


def test_a_draft_takes_the_unit_from_the_format(load, cli, tmp_path):
    load([STEPS, ["a", "saw", (2, '0 "h"')]])
    cli("init", tmp_path / "draft.mfs", "--from", tmp_path / "t.xlsx")
    assert "taken to be in minutes" not in (tmp_path / "draft.mfs").read_text()
    assert times(mfsl.load(tmp_path / "draft.mfs")) == [120]


@pytest.mark.parametrize("sign", ["=", "!="])
def test_where_does_not_judge_a_row_by_a_formula_with_no_result(load, sign):
    with pytest.raises(mfsl.InputError, match='row 2, column "Status": its formula has no saved result'):
        load([[*STEPS, "Status"], ["a", "saw", 1, "=Z1"]], f'steps from "t.xlsx" {{ where "Status" {sign} "Open" }}')


def test_a_formula_with_no_result_is_no_header_and_no_family(load):
    (warning,) = load([[*STEPS, '="due"'], ["a", "saw", 1, 5]]).warnings
    assert "column 4: this column is ignored, as it has no header: its formula" in warning.message
    with pytest.raises(mfsl.InputError, match=r"row 3, .* its formula has no saved result"):
        load([["from/to", "red"], ["red", 1], ["=B1", 1]], 'changeovers from "t.xlsx" job a { route saw { time 1 } }')
