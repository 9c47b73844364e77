"""Tables of resources give the resources that would be typed."""

import pytest

import mfsl

HEAD = """network n  clock { unit h  start 2026-03-02 }  calendar early { open mon..fri 06:00..14:00 }
machine m { calendar early }  job j { route m { time 1 } }
"""
TABLE = 'resources from "t.csv"'


@pytest.fixture
def load(tmp_path):
    def resources(text, **tables):
        for name, content in tables.items():
            (tmp_path / f"{name}.csv").write_text(content, "utf-8")
        (tmp_path / "p.mfs").write_text(HEAD + text, "utf-8")
        problem = mfsl.load(tmp_path / "p.mfs")
        return problem.resources, [warning.message for warning in problem.warnings]

    return resources


@pytest.mark.parametrize(
    ("rows", "typed"),
    [
        ('ann,,early,,"turners, setters"\nhoist,2,,,\n', "resource ann { calendar early  group turners, setters }  resource hoist { count 2 }"),
        ("ann,1,early,,turners\nbob,,,,turners\nann,1,early,,setters\n", "resource ann { calendar early  group turners, setters }  resource bob { group turners }"),
        ("ann,,,2026-03-04,turners\nann,,early,2026-03-09..2026-03-10,turners\n", "resource ann { calendar early  group turners  down 48..72, 168..216 }"),
    ],
)  # fmt: skip
def test_rows_give_what_would_be_typed(load, rows, typed):
    assert load(TABLE, t="name,count,calendar,down,group\n" + rows) == load(typed)


def test_tables_add_to_a_typed_resource_and_to_each_other(load):
    text = f'resource ann {{ group turners }}  {TABLE}  resources from "u.csv" {{ from "Leave from"  to "Leave to" }}'
    leave = "resource,Leave from,Leave to\nann,2026-03-03,2026-03-04\nann,2026-03-09 06:00,2026-03-09 10:00\n"
    typed = "resource ann { group turners, setters  down 24..72, 174..178 }"
    assert load(text, t="name,group\nann,setters\n", u=leave) == load(typed)


@pytest.mark.parametrize(
    ("block", "table", "fault"),
    [
        ("", "name,count\ncrew,2\ncrew,1\n", "row 3.*'crew' has the count 1 here, and 2 elsewhere"),
        ("", "name,calendar\nann,early\nann,late\n", "row 3.*has the calendar late here, and early elsewhere"),
        ("", "name,calendar\nann,erly\n", "row 2.*did you mean 'early'"),
        ("", "name,group\nann,bob\nbob,\n", "row 2.*'bob' is the name of a resource"),
        ("", "Employee,group\nann,a\n", '{ name "Employee" }'),
        ('{ from "A"  to "B" }', "name,A,B\nann,2026-03-03,\n", "row 2.*in both 'from' and 'to'"),
    ],
)
def test_a_doubtful_row_is_refused_at_its_place(load, block, table, fault):
    with pytest.raises(mfsl.InputError, match=fault):
        load(TABLE + block, t=table)


@pytest.mark.parametrize(
    ("table", "warning"),
    [
        ("name,count\ncrew,2\ncrew,2\n", "adds nothing"),
        ("name,group\nann,turners\nAnn,setters\n", "are two resources"),
        ("name,group\nann,turners\nbob,Turners\n", "are two groups"),
        ("name,count\ncrew,2\nTotal,2\n", "'Total' is read as a resource"),
        ("name,Skill\nann,turners\n", '{ group "Skill" }'),
        ("name,Shift\nann,early\n", '{ calendar "Shift" }'),
        ("name,Vacation\nann,2026-03-03\n", '{ down "Vacation" }'),
        ("name,Absent from\nann,2026-03-03\n", '{ from "Absent from" }'),
        ("name,Leave end\nann,2026-03-03\n", '{ to "Leave end" }'),
        ("name,from\nann,2026-03-03\n", '{ from "from" }'),
    ],
)
def test_a_likely_slip_draws_a_warning(load, table, warning):
    (message,) = load(TABLE, t=table)[1]
    assert warning in message
