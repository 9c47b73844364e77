"""Text in a written workbook reads back as it was, or says that it was cut."""

import pytest

import mfsl
from mfsl.compiler.tables.workbook import opened
from mfsl.report.exports import workbook


def written(text, sheet, column):
    problem = mfsl.loads(text)
    with opened(workbook(problem, mfsl.solve(problem, "mip", 60)), "plan.xlsx") as book:
        header, *rows = (cells for _, cells in book.rows(sheet))
    return [cells[header.index(column)] for cells in rows]


@pytest.mark.parametrize("name", ["a_x000D_b", "_x005F_x0041_", "_x0041_x0042_", "a_x1_"])
def test_a_name_that_looks_like_an_escape_stays_as_it_is(name):
    assert written(f'network n  factory f  job "{name}" {{ route f {{ time 1 }} }}', "Jobs", "job") == [name]


@pytest.mark.parametrize("filler", ["x" * 12_000, "😀" * 6_000], ids=["letters", "pairs of units"])
def test_a_list_that_is_too_long_for_a_cell_is_cut_after_a_name_and_says_so(filler):
    text = "network n  factory f  customer c  batch van { capacity 9  cost 5 }"
    text += "".join(f'job "{filler}{n}" {{ route f {{ time 1 }}  customer c }}' for n in range(3))
    (jobs,) = written(text, "Shipments", "jobs")
    names, _, mark = jobs.partition(" ... ")
    assert ([name[:-1] for name in names.split(", ")], mark) == ([filler] * 2, "(cut here: too long for a cell)")
