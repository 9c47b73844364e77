"""Tables as ERP systems lay them out."""

import re

import pytest
from support import EXAMPLES

import mfsl

HEAD = "network n  clock { unit h  start 2026-03-02 00:00 }  costs { tardiness 1 }\n"
SHOP = HEAD + "machine saw  machine mill  machine booth\n"
ROUTES = SHOP + "route A = saw { time 1 per unit }\n"


@pytest.fixture
def load(tmp_path):
    def with_tables(text, **tables):
        for name, content in tables.items():
            (tmp_path / f"{name}.csv").write_text(content, "utf-8")
        (tmp_path / "p.mfs").write_text(text, "utf-8")
        return mfsl.load(tmp_path / "p.mfs")

    return with_tables


def messages(problem):
    return [warning.message for warning in problem.warnings]


@pytest.mark.parametrize(
    ("text", "table", "typed"),
    [
        (
            SHOP
            + 'routes from "t.csv" { name "Item" step "Seq" machine "WC" time "Setup" min + "Run" s per unit } job a { route A quantity 10 }',
            "Item,Seq,WC,Setup,Run\nA,20,booth,,36\n,10,saw,30,360\n,10,mill,1 h,\n",
            SHOP
            + "route A = (saw { time 1.5 } or mill { time 1 }) -> booth { time 36 s per unit } job a { route A quantity 10 }",
        ),
        (
            ROUTES
            + 'jobs from "t.csv" { name "Order" + "Line" route "Item" family "Item" due "Day" + "Hour" where "Status" = "Open", Released where "Plant" != 2 }',
            "Order,Line,Item,Quantity,Status,Plant,Day,Hour\nSO-1,10,A,2,open,1,2026-03-03,14:30\nSO-1,20,A,3,Released,1,2026-03-03,\nSO-2,10,?,x,Closed,1\nSO-3,10,A,1,Open,2\n",
            ROUTES
            + 'job "SO-1/10" { route A quantity 2 family A due 2026-03-03 14:30 } job "SO-1/20" { route A quantity 3 family A due 2026-03-03 }',
        ),
        (
            SHOP + 'job b { release 2 } steps from "t.csv" { job "Id" step "Op" where "State" != "done" }',
            'Id,Op,Machine,Time,Due,Family,State\na,2,booth,1,9,red,open\n,1,"saw, mill",2,,,\nb,1,saw,3,,,open\nc,1,saw,1,,,done\n,2,saw,1,,,\n',
            SHOP
            + "job b { route saw { time 3 } release 2 } job a { route (saw or mill) { time 2 } -> booth { time 1 } due 9 family red }",
        ),
        (
            HEAD
            + 'machines from "t.csv" { name "Code" in "Plant" } lane * -> * { time 1 } job a { route saw { time 1 } -> kiln { time 1 } }',
            'Code,Plant,Lines,Down\nsaw,north,2,"3..4, 2026-03-04"\nkiln,south,,\n',
            HEAD
            + "factory north factory south machine saw { in north lines 2 down 3..4, 2026-03-04 } machine kiln { in south } lane * -> * { time 1 } job a { route saw { time 1 } -> kiln { time 1 } }",
        ),
        (
            ROUTES + 'changeovers from "t.csv" job a { route A family red } job b { route A family blue }',
            'From,To,Time (min),Cost,At\nred,blue,30,5,"saw, mill"\n*,red,60,,\n',
            ROUTES
            + "changeover red -> blue { time 0.5 cost 5 at saw, mill } changeover * -> red { time 1 } job a { route A family red } job b { route A family blue }",
        ),
        (
            ROUTES + 'changeovers from "t.csv" { at saw } job a { route A family red } job b { route A family blue }',
            ";from/to (min);blue;red\n;red;7,5;-\n;blue;;60\n",
            ROUTES
            + "changeover red -> blue { time 7.5 min at saw } changeover blue -> red { time 1 at saw } job a { route A family red } job b { route A family blue }",
        ),
        (
            SHOP + 'routes from "t.csv" job a { route A }',
            "route,factory,machine,time\nA,n,saw,1\n",
            SHOP + "route A = saw { time 1 } job a { route A }",
        ),
    ],
    ids=[
        "sums",
        "joined names and where",
        "steps",
        "machines",
        "changeover list",
        "changeover matrix",
        "machine before factory",
    ],
)
def test_a_table_gives_what_would_be_typed(load, text, table, typed):
    problem = load(text, t=table)
    assert (problem, messages(problem)) == (mfsl.loads(typed), [])


def test_a_factory_column_is_the_place_in_a_file_with_no_machines(load):
    problem = load(
        'network n factory f routes from "t.csv" job a { route A }', t="route,factory,machine,time\nA,f,saw,1\n"
    )
    assert problem.jobs[0].routes[0].steps[0][0].machine == "f"
    assert '{ machine "machine" }' in messages(problem)[0]


def test_steps_join_the_jobs_of_another_table_and_a_closed_order_is_not_planned_in_silence(load):
    text = SHOP + 'steps from "s.csv" jobs from "j.csv" { where "Status" = "open" }'
    problem = load(
        text, s="job,machine,time per unit\na,saw,2\nb,saw,1\n", j="name,quantity,Status\na,3,open\nb,1,done\n"
    )
    assert [(job.name, job.routes[0].steps[0][0].time) for job in problem.jobs] == [("a", 6), ("b", 1)]
    assert "job 'b' is planned for its steps here, though 'where' leaves its own row out" in " ".join(messages(problem))


def test_jobs_and_customers_that_are_spelled_nearly_alike_are_warned_of(load):
    problem = load(SHOP + 'steps from "t.csv"', t="job,machine,time,customer\nso1,saw,1,Acme\nSO1,mill,1,ACME\n")
    assert [message.partition(": ")[2].partition(";")[0] for message in messages(problem)] == [
        "'SO1' and 'so1' are two jobs",
        "'ACME' and 'Acme' are two customers",
    ]


def test_a_slip_in_where_is_warned_of(load):
    problem = load(ROUTES + 'jobs from "t.csv" { where "S" != "Closd" }', t="name,route,quantity,S\na,A,1,Closed\n")
    assert messages(problem) == ["no row has 'Closd' in \"S\"; did you mean 'Closed'?"]


@pytest.mark.parametrize(
    ("declaration", "table", "message"),
    [
        (
            'jobs from "t.csv" { name "Order" route "Item" }',
            "Order,Item,Line\nx,A,1\nx,A,2\n",
            "row 3, column \"Order\": job 'x' is declared twice; the first is on row 2 of",
        ),
        (
            'jobs from "t.csv" { name "Order" route "Item" }',
            "Order,Item,Qty,Line\nx,A,1,1\nx,A,2,2\n",
            '{ name "Order" + "Line" }',
        ),
        (
            'jobs from "t.csv" { name "Id" route "Id" }',
            "Id,Op,Machine,Time\nA,1,saw,1\nA,2,saw,1\n",
            'steps from "t.csv" { job "Id" }',
        ),
        (
            'jobs from "t.csv" { name "Id" }',
            "Id,Op,Machine,Time\nA,1,saw,1\n",
            "write 'steps from' in place of 'jobs from'",
        ),
        ('jobs from "t.csv" { name "O" + "L" }', "O,L,route\nx,,A\n", 'row 2, column "L": the cell is empty'),
        (
            'jobs from "t.csv" { where "Stat" = "x" }',
            "name,route,State\nx,A,1\n",
            'no column "Stat" for \'where\' (the columns are "name", "route", "State"); did you mean \'State\'?',
        ),
        ('jobs from "t.csv" { where "S" }', "name,route,S\nx,A,1\n", "rows are chosen as in"),
        ('jobs from "t.csv" { name "S" = "x" }', "name,route,S\nx,A,1\n", "rows are chosen as in"),
        ('jobs from "t.csv" { where "S" = "y" }', "name,route,S\nx,A,1\n", "'where' leaves out every row"),
        ('jobs from "t.csv" { quantity "Q" min }', "name,route,Q\nx,A,1\n", "'quantity' is not a time"),
        ('jobs from "t.csv" { due "Q" per unit }', "name,route,Q\nx,A,1\n", "'due' cannot be 'per unit'"),
        (
            'steps from "t.csv"',
            "job,machine,time,due\na,saw,1,5\na,saw,1,6\n",
            "row 3, column \"due\": job 'a' has the due 6 here, but 5 on row 2",
        ),
        (
            'job a { due 4 } steps from "t.csv"',
            "job,machine,time,due\na,saw,1,5\n",
            "job 'a' has the due 5 here, but 4 on line",
        ),
        ('job a { route A } steps from "t.csv"', "job,machine,time\na,saw,1\n", "job 'a' is declared twice"),
        ('steps from "t.csv"', "job,machine,time\n,saw,1\n", 'row 2, column "job": the cell is empty'),
        ('steps from "t.csv"', "job,machine,time\na,saw,1\nTotal,,1\n", 'row 3, column "machine": the cell is empty'),
        (
            'job a { route A } changeovers from "t.csv"',
            "Old,New,Minutes\nred,blue,5\n",
            "changeovers need the columns 'from' and 'to', or else a matrix",
        ),
        (
            'job a { route A } changeovers from "t.csv"',
            "from,to,Minutes\nred,blue,5\n",
            "no column for 'time' or 'cost'",
        ),
        (
            'job a { route A } changeovers from "t.csv"',
            ",red,blue\nred,0,soon\n",
            "row 2, column \"blue\": 'soon' is not a number",
        ),
    ],
)
def test_a_fault_names_its_place_and_the_form_that_would_fit(load, declaration, table, message):
    with pytest.raises(mfsl.InputError, match=re.escape(message)):
        load(ROUTES + declaration, t=table)


def test_the_new_words_can_still_be_names(load):
    problem = mfsl.loads("network steps factory machines job changeovers { route machines { time 1 } }")
    assert problem.jobs[0].name == "changeovers"
    plant = "plant p speed 1 product where { weight 1 } product h { weight 1 } window w 1..9 customer c lane p <-> c { distance 1 } vehicle v { load 0..9 } "
    plant += "unit u { make where { time 1 size 1..9 } make h { time 1 size 1..9 } } "
    from_table = load(plant + 'orders from "t.csv" { where "A" h "B" }', t="customer,window,A,B\nc,w,1,2\n")
    assert from_table == mfsl.loads(plant + "order c in w { where 1 h 2 }")


def test_check_shows_how_each_table_is_read(cli):
    shown = " ".join(cli("check", EXAMPLES / "cabinets" / "cabinets.mfs", "--tables").out.split())
    assert "orders.csv: 84 rows read, 2 left out" in shown
    assert 'time "Setup" min + "Run" min per unit 10 min + 4 min per unit' in shown


def test_check_shows_the_tables_of_a_file_with_errors(cli, tmp_path):
    (tmp_path / "t.csv").write_text("name,route,Remark\na,B,soon\n")
    (tmp_path / "p.mfs").write_text(ROUTES + 'jobs from "t.csv"')
    assert 'ignored: "Remark"' in cli("check", "p.mfs", "--tables", status=2).out


@pytest.mark.parametrize(
    "header", ["Wait Time", "Queue", "Move (h)", "TransferTime", "Transit days", "Liegezeit", "Cooling", "Attente"]
)
def test_a_column_of_waits_is_not_ignored_in_silence(load, header):
    (message,) = messages(load(SHOP + 'steps from "t.csv"', t=f"job,machine,time,{header}\na,saw,1,480\n"))
    assert f'column "{header}": this column is ignored, so a job may go on to its next step at once' in message


def test_a_column_that_only_sounds_like_a_wait_draws_no_warning(load):
    assert (
        messages(load(SHOP + 'steps from "t.csv"', t="job,machine,time,Transport cost,Queue\na,saw,1,5,fast\n")) == []
    )


def test_factories_that_a_column_declares_and_spells_nearly_alike_are_warned_of(load):
    text = HEAD + 'machines from "t.csv"  job a { route saw { time 1 } }'
    (message,) = messages(load(text, t="name,in\nsaw,south\nmill,South\n"))
    assert "'South' and 'south' are two factories" in message


@pytest.mark.parametrize("name", ['"A\nsee the drawing"', "A\tnew", "<b>A</b>&nbsp;", "**A**"])
def test_a_note_or_markup_in_a_name_takes_no_step_from_its_route_in_silence(load, name):
    table = f"route,machine,time\n{name},saw,1\nA,mill,2\n"
    (message,) = messages(load(SHOP + 'routes from "t.csv"  job a { route A }', t=table))
    assert "are two routes; if they are one, spell them alike" in message


def test_a_matrix_whose_families_differ_in_case_is_told_so(load):
    with pytest.raises(mfsl.InputError, match="the same families, in the same letter case"):
        load(ROUTES + 'job a { route A }  changeovers from "t.csv"', t=",RED,BLUE\nred,0,1\nblue,1,0\n")
