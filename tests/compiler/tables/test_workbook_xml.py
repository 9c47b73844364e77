"""Workbooks as other programs than openpyxl write them."""

import io
import zipfile
from datetime import date, datetime, timedelta
from xml.sax.saxutils import quoteattr

import pytest

from mfsl.compiler.tables.cells import Unreadable
from mfsl.compiler.tables.workbook import opened
from mfsl.grammar.diagnostics import InputError

USUAL = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
STRICT = "http://purl.oclc.org/ooxml/spreadsheetml/main"
KINDS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
STRINGS = "<si><t>a &amp; b</t></si><si><r><t>SO</t></r><r><rPr><b/></rPr><t>-1</t></r><rPh><t>hint</t></rPh></si><si><t>a_x0020_b</t></si>"
STYLES = '<numFmts><numFmt numFmtId="164" formatCode="0000"/></numFmts><cellXfs><xf/><xf numFmtId="14"/><xf numFmtId="22"/><xf numFmtId="46"/><xf numFmtId="164"/></cellXfs>'


def relations(**targets):
    listed = "".join(
        f'<Relationship Id="{kind}" Type="{KINDS}/{kind}" Target="{target}"/>' for kind, target in targets.items()
    )
    return f"<Relationships>{listed}</Relationships>"


def parts_of(rows, namespace=USUAL, settings="", prefixed=False, styles=STYLES, after="", title="S"):
    def part(root, inside):
        xml = f'<{root} xmlns="{namespace}" xmlns:r="{KINDS}">{inside}</{root}>'
        return xml.replace("<", "<x:").replace("<x:/", "</x:").replace("xmlns=", "xmlns:x=") if prefixed else xml

    return {
        "_rels/.rels": relations(officeDocument="/xl/book.xml"),
        "xl/_rels/book.xml.rels": relations(worksheet="../one.xml", sharedStrings="s.xml", styles="/xl/f.xml"),
        "xl/book.xml": part("workbook", f'{settings}<sheets><sheet name="{title}" r:id="worksheet"/></sheets>'),
        "xl/s.xml": part("sst", STRINGS),
        "xl/f.xml": part("styleSheet", styles),
        "one.xml": part("worksheet", f"<sheetData>{rows}</sheetData>{after}"),
    }


def zipped(parts):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return data.getvalue()


def rows_in(parts, title="S"):
    with opened(zipped(parts), "book.xlsx") as book:
        return list(book.rows(title))


def rows_of(*args, **options):
    return rows_in(parts_of(*args, **options))


@pytest.mark.parametrize(("namespace", "prefixed"), [(USUAL, False), (USUAL, True), (STRICT, False)])
def test_every_kind_of_cell(namespace, prefixed):
    cells = {
        '<c t="s"><v>0</v></c>': "a & b",
        '<c t="s"><v>1</v></c>': "SO-1",
        '<c t="inlineStr"><is><t>x_x000D_y_x005F_x0009_</t></is></c>': "x\ny_x0009_",
        '<c t="str"><f>""</f><v></v></c>': None,
        "<c><f>1+1</f><v>2</v></c>": 2,
        "<c><v>1.5E-1</v></c>": 0.15,
        '<c t="b"><v>0</v></c>': False,
        '<c t="e"><v>#N/A</v></c>': Unreadable("the cell holds the error #N/A"),
        '<c s="1"><v>46085</v></c>': date(2026, 3, 4),
        '<c s="2"><v>46085</v></c>': datetime(2026, 3, 4),
        '<c s="2" t="d"><v>2026-03-04T14:30:00</v></c>': datetime(2026, 3, 4, 14, 30),
        '<c s="3"><v>1.5</v></c>': timedelta(hours=36),
        '<c s="4"><v>17</v></c>': "0017",
    }
    assert rows_of(f"<row>{''.join(cells)}</row>", namespace, prefixed=prefixed) == [(1, list(cells.values()))]


def test_rows_and_cells_stand_where_they_say_or_else_follow_on():
    rows = '<row r="3"><c r="C3"><v>1</v></c><c><v>2</v></c><c r="A3"><v>3</v></c></row><row><c s="1"/><c><v>4</v></c></row>'
    assert rows_of(rows) == [(3, [3, None, 1, 2]), (4, [None, 4])]


def test_no_row_is_lost_between_the_chunks_that_are_parsed():
    rows = "".join(f"<row><c><v>{n}</v></c><c><v>{-n}</v></c></row>" for n in range(1, 5_001))
    assert rows_of(rows) == [(n, [n, -n]) for n in range(1, 5_001)]


def test_dates_may_count_from_1904():
    assert rows_of('<row><c s="1"><v>44623</v></c></row>', settings='<workbookPr date1904="true"/>') == [
        (1, [date(2026, 3, 4)])
    ]


@pytest.mark.parametrize(
    "rows", ["<row><c><v>1</v></row>", '<row><c t="s"><v>9</v></c></row>', "<row><c><v>x</v></c></row>"]
)
def test_a_damaged_sheet_is_refused(rows):
    with pytest.raises(InputError, match="not a readable"):
        rows_of(rows)


def shown(number, number_format):
    own = f'<numFmts><numFmt numFmtId="164" formatCode={quoteattr(str(number_format))}/></numFmts>'
    styles = f'{own}<cellXfs><xf/><xf numFmtId="{164 if isinstance(number_format, str) else number_format}"/></cellXfs>'
    ((_, (cell,)),) = rows_of(f'<row><c s="1"><v>{number}</v></c></row>', styles=styles)
    return cell


@pytest.mark.parametrize(
    ("formats", "number", "value"),
    [
        ([27, 28, 29, 30, 31, 34, 35, 36, *range(50, 59), 71, 72, 73, 74, 81], 46085, date(2026, 3, 4)),
        ([32, 33, 34, 35, 52, 53, 55, 56, 75, 76, 78, 79, 80], 0.0625, timedelta(minutes=90)),
        ([77, "h:mm", "ddd hh:mm", "[$-409]d/m/yy h:mm AM/PM;@"], 46085, datetime(2026, 3, 4)),
        (['[$-411]ggge"年"m"月"d"日"', r"dd\.mm\.yyyy\ \h", "[White]mmm d", "[$-F800]dddd"], 46085, date(2026, 3, 4)),
        (
            ["d:hh:mm", "[Red]h:mm", "[Yellow][hh]:mm", 'd "days" h "hours"', r"h\ \d\y", "h:mm_d", "[m]", "mm:ss"],
            1.0625,
            timedelta(minutes=1_530),
        ),
        (["mm:ss.00", "[ss].0", 47], 0.5 / 86_400, timedelta(seconds=0.5)),
        (["hh:mm:00", "[h]:00"], 0.125, timedelta(hours=3)),
        (["000", "000;@", "[Blue]000_)", "000;-000"], "7.0", "007"),
        (["000"], "7E0", "007"),
        (
            [
                "000",
                "[Red]0.00",
                "0.00E+00",
                "General",
                "G/標準",
                "@",
                "0%",
                "#,##0.00 [$€-407]",
                "# ?/?",
                '"yes";;"no"',
            ],
            7.5,
            7.5,
        ),
    ],
)
def test_a_number_is_what_its_format_shows(formats, number, value):
    assert {code: shown(number, code) for code in formats} == dict.fromkeys(formats, value)


@pytest.mark.parametrize("rename", [str.upper, str.title, lambda name: name.replace("/", "\\"), "/{}".format])
def test_the_names_of_parts_are_compared_in_any_case_and_with_any_slash(rename):
    parts = parts_of('<row><c t="s"><v>0</v></c><c s="3"><v>1.5</v></c></row>')
    parts["xl/_rels/book.xml.rels"] = relations(worksheet="..\\%6Fne.xml", sharedStrings="S.XML", styles="\\xl\\f.xml")
    assert rows_in({rename(name): xml for name, xml in parts.items()}) == [(1, ["a & b", timedelta(hours=36)])]


def test_a_number_whose_format_is_lost_is_not_taken_for_a_plain_one():
    parts = parts_of('<row><c><v>1</v></c><c s="3"><v>1.5</v></c></row>')
    del parts["xl/f.xml"]
    ((_, (plain, styled)),) = rows_in(parts)
    assert (plain, "format is missing" in styled.reason) == (1, True)


def test_escapes_are_read_in_every_kind_of_text_and_in_a_sheets_title():
    cells = {
        '<c t="s"><v>2</v></c>': "a b",
        '<c t="str"><f>A1</f><v>a_x0020_b</v></c>': "a b",
        '<c t="inlineStr"><is><t>_x00e9__xD83D__xDE00_</t></is></c>': "é😀",
        '<c t="inlineStr"><is><t>_x005F_x0041_ _xD83D_</t></is></c>': "_x0041_ \ufffd",
        '<c t="inlineStr"><is><r><t>_x0041__x00</t></r><r><t>41_</t></r></is></c>': "A_x0041_",
    }
    parts = parts_of(f"<row>{''.join(cells)}</row>", title="Open_x0020_orders")
    assert rows_in(parts, "Open orders") == [(1, list(cells.values()))]


def unsaved(rows, **options):
    return [[isinstance(cell, Unreadable) for cell in cells] for _, cells in rows_of(rows, **options)]


@pytest.mark.parametrize("prefixed", [False, True])
@pytest.mark.parametrize(
    "asking", [{}, {"settings": '<calcPr fullCalcOnLoad="1"/>'}, {"after": "<sheetCalcPr fullCalcOnLoad='true'/>"}]
)
def test_every_way_in_which_a_formula_has_no_result(asking, prefixed):
    cells = {
        "<c><f>1</f></c>": True,
        "<c><f>1</f><v/></c>": True,
        "<c><f>1</f><v> </v></c>": True,
        '<c t="str"><f>1</f></c>': True,
        '<c t="inlineStr"><f>1</f></c>': True,
        '<c t="b"><f t="shared" si="0"/></c>': True,
        "<c><f>1</f><v>0</v></c>": bool(asking),
        "<c><f>1</f><v>0.00</v></c>": bool(asking),
        '<c t="str"><f>1</f><v/></c>': bool(asking),
        "<c><f>1</f><v>2</v></c>": False,
        "<c><v>0</v></c>": False,
    }
    assert unsaved(f"<row>{''.join(cells)}</row>", prefixed=prefixed, **asking) == [list(cells.values())]


def test_an_array_formula_with_no_result_has_none_in_any_of_its_cells():
    plain = "<row><c><v>1</v></c></row>"
    rows = f'<row><c><v>1</v></c><c><f t="array" ref="B1:C2">1</f></c></row>{plain}{plain}'
    assert unsaved(rows) == [[False, True, True], [False, True, True], [False]]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("prefixed", [False, True])
@pytest.mark.parametrize("written", ["ref='B1:B2'", 'xmlns:y="y" ref="B1:B2"', '\n  ref = "$B$1:$B$2" '])
def test_a_merged_cell_is_found_however_its_xml_is_spelled(written, prefixed, encoding):
    rows = "<row><c><v>1</v></c><c><v>5</v></c></row><row><c><v>2</v></c></row>"
    parts = parts_of(rows, prefixed=prefixed, after=f"<mergeCells><mergeCell {written}/></mergeCells>")
    assert rows_in({name: xml.encode(encoding) for name, xml in parts.items()}) == [(1, [1, 5]), (2, [2, 5])]


def test_a_stored_date_that_is_none_spoils_only_its_own_cell():
    assert unsaved('<row><c t="d"><v>soon</v></c><c><v>1</v></c></row>') == [[True, False]]
