import io
import re
import zipfile
from datetime import date, datetime

import openpyxl
import pytest

import mfsl
from mfsl.compiler import limits
from mfsl.runtime.decoding import model_text

HEAD = """network n  clock { unit h  start 2026-03-02 06:00 }  costs { tardiness 1 }
factory a  factory b  lane a -> b { time 1 }
route pure = a { time 0.01 per unit } -> b { time 2 }  route plain = a { time 1 }
"""
TYPED = (
    HEAD
    + 'job 007 { route pure quantity 1250.5 due 2026-03-14 14:00 }  job "Öl 2" { route pure or plain quantity 2 due 2026-03-04 }'
)
CLEAN = "name,route,quantity,due\n007,pure,1250.5,2026-03-14 14:00\nÖl 2,pure or plain,2,2026-03-04\n"
ROWS = [
    ["name", "route", "quantity", "due"],
    ["007", "pure", 1250.5, datetime(2026, 3, 14, 14)],
    ["Öl 2", "pure or plain", 2, date(2026, 3, 4)],
]


@pytest.fixture
def load(tmp_path):
    def with_table(content, block="", name="t.csv", text=None):
        if isinstance(content, openpyxl.Workbook):
            content.save(tmp_path / (name := "t.xlsx"))
        else:
            (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        (tmp_path / "p.mfs").write_text(text or f'{HEAD} jobs from "{name}" {{ {block} }}')
        return mfsl.load(tmp_path / "p.mfs")

    return with_table


def workbook(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book


def dated(first, second):
    return CLEAN.replace("2026-03-14 14:00", first).replace("2026-03-04", second)


def test_typed_csv_and_excel_forms_compile_to_the_same_model(load):
    models = {model_text(problem, "full", ".lp") for problem in (mfsl.loads(TYPED), load(CLEAN), load(workbook(ROWS)))}
    assert len(models) == 1


@pytest.mark.parametrize(
    "saved",
    [
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "cp1252")),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", ";").replace("1250.5", "1.250,5"),
        "sep=;\n" + CLEAN.replace(",", ";").replace("1250.5", "1\u00a0250,5"),
        CLEAN.replace("1250.5", '"1,250.5"'),
        CLEAN.replace("name,route,quantity,due", " NAME , Route,Quantity ,DUE"),
        "Open orders; week 10, all plants\n\n" + CLEAN.replace("\n", "\n,,,\n\n"),
        CLEAN.replace("\n", ',"a, b\nc"\n'),
        CLEAN.replace("007", '="007"'),
        CLEAN.replace("\n", ",\n").replace("14:00,", "14:00,a note under no heading"),
        dated("14/03/2026 14:00", "04/03/2026"),
        dated("3/14/26 2:00 PM", "3/4/26"),
        dated("14.03.2026 14:00:00", "4.3.2026"),
        dated("14-Mar-2026 14:00", '"March 4, 2026"'),
        dated("2026-03-14T14:00:00", "20260304"),
        dated("2026/03/14 14:00", "66 h"),
    ],
)
def test_a_table_as_people_save_it_reads_like_the_typed_jobs(load, saved):
    assert load(saved) == mfsl.loads(TYPED)


def test_a_workbook_with_a_cover_sheet_a_title_and_mapped_columns(load):
    book = workbook([["Read me"]])
    sheet = book.create_sheet("Open")
    for row in [["Orders"], [], ["Order no", "Item", "quantity", "due"], [7, *ROWS[1][1:]], [], ROWS[2]]:
        sheet.append(row)
    sheet["A4"].number_format = "000"
    assert (
        load(book, 'name "Order no" route "Item"')
        == load(book, 'sheet "Open" name "Order no" route Item')
        == mfsl.loads(TYPED)
    )
    with pytest.raises(mfsl.InputError, match=r"no sheet .Opne.*did you mean 'Open'"):
        load(book, 'sheet "Opne"')


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (
            dated("03/04/2026", "04/03/2026"),
            r't.csv:2:4: error: row 2, column "due": .*add \'dates dmy\' or \'dates mdy\'',
        ),
        (dated("14/03/2026", "03/14/2026"), "mixes day-first and month-first"),
        (dated("2026-03-14T14:00Z", "1"), "has a time zone"),
        (dated("14 March", "1"), "needs a day, a month and a year"),
        (dated("46095", "1"), "could be Excel's number for 2026-03-14"),
        (CLEAN.replace(",", ";").replace("1250.5", "1.250"), "could be 1.25 or 1250.*'decimal comma'"),
        (CLEAN.replace("1250.5", "1250,5"), "row 2, column 5: the row has more cells than the header"),
        (CLEAN.replace("1250.5", "many"), "row 2, column \"quantity\": 'many' is not a number"),
        (CLEAN.replace("007", ""), 'row 2, column "name": the cell is empty'),
        (CLEAN + "Total,,1252.5\n", 'row 4, column "route": the cell is empty'),
        (CLEAN.replace("007,pure", "007,pur"), "t.csv:2:2: .*did you mean 'pure'"),
        (CLEAN.replace("Öl 2", "007"), "declared twice; the first is on row 2"),
        (CLEAN.replace("007", '"007'), "a quote is not closed"),
        (CLEAN.replace("route", "item"), 'there is no column "route"'),
        (CLEAN.replace("quantity", "due"), 'two columns are headed "due"'),
        ("", "the table is empty"),
        (b"\xd0\xcf\x11\xe0", "old .xls workbook"),
        (b"PK\x03\x04 cut short", "not a readable .xlsx"),
        (
            workbook([*ROWS, ["x", "pure", "=1+1"]]),
            'sheet "Sheet", row 4, column "quantity": its formula has no saved result',
        ),
        (workbook([*ROWS, ["x", "pure", "#N/A"]]), "holds the error #N/A"),
    ],
)
def test_a_fault_names_its_cell_its_cause_and_its_fix(load, table, message):
    with pytest.raises(mfsl.InputError, match=message):
        load(table)


def test_the_block_settles_what_the_column_does_not(load):
    table = "name;route;quantity;due\nx;plain;1.250;03/04/2026\n"
    (european,), (american,) = load(table, "dates dmy decimal comma").jobs, load(table, "dates mdy decimal point").jobs
    assert (european.quantity, european.due, american.quantity, american.due) == (1250, 786, 1.25, 66)


def test_a_guessed_code_page_is_warned_of_and_can_be_named(load):
    table = "name,route\nЗаказ номер один,plain\n".encode("cp1251")
    assert "name its encoding" in load(table).warnings[0].message
    named = load(table, 'encoding "cp1251"')
    assert (named.jobs[0].name, named.warnings) == ("Заказ номер один", ())


def test_a_stray_windows_byte_does_not_garble_a_utf8_table(load):
    jobs = load("name,route\nGröße,plain\n".encode() + "café,plain\n".encode("cp1252")).jobs
    assert [job.name for job in jobs] == ["Größe", "café"]


def test_an_empty_quantity_is_warned_of(load):
    assert "the quantity is 1" in load(CLEAN.replace("1250.5", "")).warnings[0].message


def test_a_column_that_looks_meant_is_not_ignored_in_silence(load):
    (warning,) = load(CLEAN.replace("due", "Due date")).warnings
    assert 'add { due "Due date" }' in warning.message


def test_a_workbook_that_unpacks_too_large_is_refused(load, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1 << 20)
    with zipfile.ZipFile(tmp_path / "big.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * (2 << 20))
    with pytest.raises(mfsl.InputError, match="unpacks to more than the limit of 1 MB"):
        load((tmp_path / "big.zip").read_bytes(), name="t.xlsx")


def test_routes_and_lanes_from_tables(load, tmp_path):
    (tmp_path / "lanes.csv").write_text("from,to,time,cost\na,b,60 min,\n")
    text = TYPED.replace("lane a -> b { time 1 }", 'lanes from "lanes.csv"').replace(
        HEAD.splitlines()[2], 'routes from "t.csv"'
    )
    assert load(
        "route,step,factory,time\npure,20,b,2:00\nplain,1,a,1\npure,10,a,0.01 per unit\n", text=text
    ) == mfsl.loads(TYPED)


@pytest.mark.parametrize(
    "table", ["customer,window,product,quantity\nc,w,p,4\nc,w,q,6\n", "Customer;Window;Q;P\nc;w;6;4\n"]
)
def test_orders_from_a_table_with_a_row_or_a_column_for_each_product(load, table):
    head = """plant d  speed 1  product p { weight 1 }  product q { weight 1 }  window w 5..9  customer c  lane d <-> c { distance 1 }
    unit u { make p { time 1 size 1..9 } make q { time 1 size 1..9 } }  vehicle v { load 0..20 } """
    assert load(table, text=head + 'orders from "t.csv"') == mfsl.loads(head + "order c in w { p 4 q 6 }")


def routes(load, table, block="", clock="clock { unit h  start 2026-03-02 }"):
    name = "t.xlsx" if isinstance(table, openpyxl.Workbook) else "t.csv"
    text = f'network n {clock} factory a factory b lane a <-> b {{ time 0 }} job j {{ route r quantity 10 }} routes from "{name}" {{ {block} }}'
    return load(table, text=text)


def time_of(problem):
    return mfsl.solve(problem, "sa", moves=1).operations[0].end


def formatted(rows, **formats):
    book = workbook(rows)
    for cell, number_format in formats.items():
        book.active[cell].number_format = number_format
    return book


@pytest.mark.parametrize(
    ("key", "header"),
    [
        *(
            ("quantity", text)
            for text in ("OrderQty", "Qty To Manufacture", "product_qty", "Auftragsmenge", "Quantité", "Cantidad")
        ),
        *(("due", text) for text in ("DueDate", "Liefertermin", "Fälligkeit", "Échéance", "Fecha de entrega")),
    ],
)
def test_an_erp_spelling_draws_one_warning_with_its_mapping(load, key, header):
    table = CLEAN.replace(key, header)
    (warning,) = load(table).warnings
    assert f'add {{ {key} "{header}" }}' in warning.message
    assert load(table, f'{key} "{header}"') == mfsl.loads(TYPED)


def test_a_missing_column_is_offered_by_its_erp_spelling(load):
    with pytest.raises(mfsl.InputError, match=r'as in { route "Artikel" }'):
        load(CLEAN.replace("route", "Artikel"))


def test_routes_per_unit_with_no_quantity_column_are_warned_of(load):
    assert "'pure' has amounts per unit" in load(CLEAN.replace("quantity", "Tonnes")).warnings[0].message
    assert load("name,route,Tonnes\nx,plain,4\n").warnings == ()


@pytest.mark.parametrize("header", ["Seq", "Op no", "Vorgang", "Étape", "Secuencia", "VORNR"])
def test_a_column_that_numbers_the_steps_and_a_second_time_are_warned_of(load, header):
    found = routes(load, f"Route,{header},Factory,Time,Setup Time\nr,20,b,2,5\nr,10,a,3,5\n").warnings
    assert [warning.column for warning in found] == [2, 5]
    assert f'{{ step "{header}" }}' in found[0].message


def test_other_numbers_are_not_taken_for_step_numbers(load):
    assert routes(load, "route,factory,time,Drawing\nr,b,2,4711\nr,a,3,815\n").warnings == ()


@pytest.mark.parametrize(
    ("table", "block", "hours"),
    [
        ("route,factory,Time (min)\nr,a,90", "", 1.5),
        ("route,factory,Time (min)\nr,a,2 h", "", 2),
        ("route,factory,Dauer [Sek]\nr,a,1800", 'time "Dauer [Sek]"', 0.5),
        ("route,factory,run_time_in_minutes\nr,a,30", "time run_time_in_minutes", 0.5),
        ("route,factory,Time(s)\nr,a,900", "", 0.25),
        ("route,factory,Time in day(s)\nr,a,2", "", 48),
        ("route,factory,time,time per unit\nr,a,30,4", "", 70),
        ("route,factory,time,Time per unit (s)\nr,a,1,36", "", 1.1),
        ("route,factory,Time (min/pc)\nr,a,3", "", 0.5),
        ("route,factory,time\nr,a,45 s per unit", "", 0.125),
        (formatted([["route", "factory", "time"], ["r", "a", 1 / 100.8]], C2="h:mm:ss"), "", 857 / 3600),
        (formatted([["route", "factory", "time"], ["r", "a", 1.5 / 86400]], C2="mm:ss.0"), "", 1.5 / 3600),
        (formatted([["route", "factory", "time"], ["r", "a", 26 / 24]], C2="h:mm"), "", 26),
        (formatted([["route", "factory", "time"], ["r", "a", 26 / 24]], C2="[h]:mm"), "", 26),
    ],
)
def test_a_time_has_the_unit_of_its_header_or_its_format(load, table, block, hours):
    problem = routes(load, table, block)
    assert (time_of(problem), problem.warnings) == (pytest.approx(hours), ())


def test_units_in_headers_need_a_clock_only_where_they_differ(load):
    assert time_of(routes(load, "route,factory,Time (min)\nr,a,90", clock="")) == 90
    with pytest.raises(mfsl.InputError, match="in s, and an earlier one in min"):
        routes(load, "route,factory,Time (min),time per unit (s)\nr,a,90,1", clock="")
    assert "read as h" in routes(load, "route,factory,Time (weeks)\nr,a,1").warnings[0].message


def test_a_rate_has_the_unit_of_its_header(load):
    assert load("name,route,due,Tardiness per day\nx,plain,1,48").jobs[0].tardiness == 2


def test_midnight_is_the_start_of_its_day_in_csv_and_in_excel_and_is_warned_of(load):
    for table in (
        "name,route,due\nx,plain,2026-03-03 00:00:00",
        workbook([["name", "route", "due"], ["x", "plain", datetime(2026, 3, 3)]]),
    ):
        problem = load(table)
        assert (problem.jobs[0].due, "as their day starts" in problem.warnings[0].message) == (18, True)


def test_a_merged_cell_counts_in_all_its_rows(load):
    book = workbook([["name", "route", "due"], ["x", "plain", 12], ["y", "plain"], ["z", "plain"], ["free", "plain"]])
    book.active.merge_cells("C2:C4")
    assert [job.due for job in load(book).jobs] == [12, 12, 12, None]


def with_results(book, path, *results):
    """The workbook's bytes, as from a program that saves these results for its formulas."""
    book.save(path)
    data = io.BytesIO()
    with zipfile.ZipFile(path) as source, zipfile.ZipFile(data, "w") as target:
        for name in source.namelist():
            text = source.read(name)
            for result in results:
                text = re.sub(rb"</f><v ?/>|</f><v></v>", b"</f><v>%d</v>" % result, text, count=1)
            target.writestr(name, text)
    return data.getvalue()


def test_a_writers_placeholder_is_no_result_of_a_formula(load, tmp_path):
    book = workbook([["name", "route", "due"], ["x", "plain", "=1-1"], ["y", "plain", "=2*3"]])
    for results in ((0, 0), (0, 6)):
        with pytest.raises(mfsl.InputError, match='row 2, column "due": its formula has no saved result'):
            load(with_results(book, tmp_path / "draft.xlsx", *results), name="t.xlsx")
    book.calculation.fullCalcOnLoad = False
    assert [job.due for job in load(with_results(book, tmp_path / "draft.xlsx", 0, 6), name="t.xlsx").jobs] == [0, 6]


def test_a_workbook_with_macintosh_dates_and_escaped_line_ends(load):
    book = workbook([["name", "route", "due"], ["a_x000D_", "plain", 5]])
    book.epoch = datetime(1904, 1, 1)
    assert load(book).jobs[0].name == "a"
    book.active["C2"] = 44622
    with pytest.raises(mfsl.InputError, match="Excel's number for 2026-03-03"):
        load(book)


def test_the_declared_order_of_dates_holds_with_a_months_name(load):
    assert load("name,route,due\nx,plain,26-Mar-04", "dates ymd").jobs[0].due == 66


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Dvořák", "cp1250"),
        ("Němec", "cp1250"),
        ("Gdańsk", "cp1250"),
        ("Søren Müller-José", "cp1252"),
        ("Città Peña", "cp1252"),
    ],
)
def test_central_european_names_are_told_from_western_ones(load, name, encoding):
    problem = load(f"name;route\n{name};plain\n".encode(encoding))
    assert (problem.jobs[0].name, bool(problem.warnings)) == (name, encoding != "cp1252")


FLOOR = """network n  clock { unit h  start 2026-03-02 }  machine m  machine k  resource crew { count 2 }  resource tool
changeover * -> * { time 1 }
"""


def test_the_floors_columns_give_what_would_be_typed(load, tmp_path):
    (tmp_path / "routes.csv").write_text(
        'route,step,machine,time,Crew,Stops\nr,10,m or k,1,"2 crew, tool",no\nr,20,m,2,,\nr,20,k,3,,\n'
    )
    tables = """routes from "routes.csv" { needs "Crew"  pause "Stops" }
    jobs from "t.csv" { deadline "Latest"  customer "Buyer"  after "After"  into "For" }"""
    rows = 'name,route,family,Latest,Buyer,After,For\na,r,x,,,,c\nb,r,y,2026-03-04,Shop,,\nc,r,,,,"a, b",\n'
    typed = """customer Shop  route r = (m or k) { time 1  needs 2 crew, tool  pause no } -> (m { time 2 } or k { time 3 })
    job a { route r  family x  into c }  job b { route r  family y  deadline 2026-03-04  customer Shop }
    job c { route r  after a, b }"""
    problem = load(rows, text=FLOOR + tables)
    assert (problem.jobs, problem.warnings) == (mfsl.loads(FLOOR + typed).jobs, ())


def test_the_floors_columns_are_read_only_where_they_are_mapped(load):
    rows = "name,route,due,deadline,customer,into\na,r,5,1,Shop,b\n"
    problem = load(rows, text=FLOOR + 'costs { tardiness 1 }  route r = m { time 2  family x }  jobs from "t.csv"')
    assert (problem.jobs[0].deadline, problem.jobs[0].customer, problem.jobs[0].into) == (None, "customer", None)
    assert [re.search(r"\{.*\}", warning.message)[0] for warning in problem.warnings] == [
        '{ deadline "deadline" }',
        '{ into "into" }',
    ]
