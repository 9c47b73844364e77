"""Workbooks as other programs than openpyxl write them."""

import io
import zipfile
from datetime import date, datetime, timedelta

import pytest

from mfsl.compiler.tables.cells import Unreadable
from mfsl.compiler.tables.workbook import opened
from mfsl.grammar.diagnostics import InputError

USUAL = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
STRICT = "http://purl.oclc.org/ooxml/spreadsheetml/main"
KINDS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
STRINGS = "<si><t>a &amp; b</t></si><si><r><t>SO</t></r><r><rPr><b/></rPr><t>-1</t></r><rPh><t>hint</t></rPh></si>"
STYLES = '<numFmts><numFmt numFmtId="164" formatCode="0000"/></numFmts><cellXfs><xf/><xf numFmtId="14"/><xf numFmtId="22"/><xf numFmtId="46"/><xf numFmtId="164"/></cellXfs>'


def relations(**targets):
    listed = "".join(
        f'<Relationship Id="{kind}" Type="{KINDS}/{kind}" Target="{target}"/>' for kind, target in targets.items()
    )
    return f"<Relationships>{listed}</Relationships>"


def rows_of(rows, namespace=USUAL, settings="", prefixed=False):
    def part(root, inside):
        xml = f'<{root} xmlns="{namespace}" xmlns:r="{KINDS}">{inside}</{root}>'
        return xml.replace("<", "<x:").replace("<x:/", "</x:").replace("xmlns=", "xmlns:x=") if prefixed else xml

    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr("_rels/.rels", relations(officeDocument="/xl/book.xml"))
        archive.writestr(
            "xl/_rels/book.xml.rels", relations(worksheet="../one.xml", sharedStrings="s.xml", styles="/xl/f.xml")
        )
        archive.writestr(
            "xl/book.xml", part("workbook", f'{settings}<sheets><sheet name="S" r:id="worksheet"/></sheets>')
        )
        archive.writestr("xl/s.xml", part("sst", STRINGS))
        archive.writestr("xl/f.xml", part("styleSheet", STYLES))
        archive.writestr("one.xml", part("worksheet", f"<sheetData>{rows}</sheetData>"))
    with opened(data.getvalue(), "book.xlsx") as book:
        return list(book.rows("S"))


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
