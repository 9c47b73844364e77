import zipfile
from datetime import date, datetime

import openpyxl
import pytest

import mfsl
from mfsl.compiler import limits
from mfsl.compiler.writer import render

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
    models = {render(problem, "full", ".lp") for problem in (mfsl.loads(TYPED), load(CLEAN), load(workbook(ROWS)))}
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
