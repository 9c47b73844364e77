"""Reads the cells of an Excel workbook from its XML. openpyxl's own reader takes four times as long."""

from __future__ import annotations

import io
import posixpath
import re
import zipfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from functools import cache
from typing import IO, Any
from xml.etree.ElementTree import Element, TreeBuilder, XMLParser, fromstring

from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils.cell import column_index_from_string, range_boundaries
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

from mfsl.compiler import limits
from mfsl.compiler.tables.cells import Row, Unreadable
from mfsl.compiler.tables.excel_values import shown_value
from mfsl.grammar.diagnostics import InputError

_SAVED_RESULT = re.compile(rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f [^<>]*/>)\s*<(?:\w+:)?v>(?!0?<)")
_MERGED = re.compile(rb'mergeCell ref="([A-Z]+[0-9]+:[A-Z]+[0-9]+)"')
_NO_RESULT = Unreadable("its formula has no saved result; open the workbook in Excel and save it")
_TRUE = ("1", "true")
_CHUNK_BYTES = 1 << 15


@contextmanager
def opened(data: bytes, file: str) -> Iterator[Workbook]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > limits.UNPACKED_BYTES:
                raise InputError(
                    f"the workbook unpacks to more than the limit of {limits.UNPACKED_BYTES >> 20} MB", file
                )
            yield Workbook(archive)
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails anywhere in the zip or XML code
        raise InputError(f"this is not a readable .xlsx workbook ({error})", file) from None


class Workbook:
    """`shown` are the titles of the sheets that are not hidden."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        (main,) = self._related("", "officeDocument").values()
        book = fromstring(archive.read(main))
        self._namespace = book.tag.removesuffix("workbook")
        self._cell_tags = [self._namespace + tag for tag in ("v", "f", "is")]
        self.epoch = MAC_EPOCH if _is_set(book, "workbookPr", "date1904") else WINDOWS_EPOCH
        self._asks_to_recalculate = _is_set(book, "calcPr", "fullCalcOnLoad")
        self._paths: dict[str, str] = {}
        paths, hidden = self._related(main, "worksheet"), set()
        for sheet in book.iterfind("{*}sheets/{*}sheet"):
            relation = next((value for key, value in sheet.items() if key.endswith("}id")), "")
            if relation in paths:
                self._paths[sheet.attrib["name"]] = paths[relation]
            if sheet.get("state", "visible") != "visible":
                hidden.add(sheet.attrib["name"])
        self.titles = list(self._paths)
        self.shown = [title for title in self.titles if title not in hidden] or self.titles
        self._strings = [self._text(entry) for part in self._parts(main, "sharedStrings") for entry in part]
        self._formats = {key: code for part in self._parts(main, "styles") for key, code in _number_formats(part)}
        self._value = cache(self._decode)

    def _related(self, part: str, kind: str) -> dict[str, str]:
        """The paths of the parts of this kind that `part` refers to, by their ids."""
        folder, name = posixpath.split(part)
        relations = fromstring(self._archive.read(posixpath.join(folder, "_rels", f"{name}.rels")))
        return {
            relation.attrib["Id"]: posixpath.normpath(posixpath.join(folder, relation.attrib["Target"])).lstrip("/")
            for relation in relations
            if relation.attrib["Type"].endswith(f"/{kind}")
        }

    def _parts(self, main: str, kind: str) -> list[Element]:
        paths = [path for path in self._related(main, kind).values() if path in self._archive.namelist()]
        return [fromstring(self._archive.read(path)) for path in paths]

    def _text(self, string: Element) -> str:
        """Its plain text and its runs of formatted text, without any hint on pronunciation."""
        text = f"{self._namespace}t"
        if len(string) == 1 and string[0].tag == text:
            return string[0].text or ""
        return "".join(run.findtext(text, "") for run in [string, *string.findall(f"{self._namespace}r")])

    def _decode(self, kind: str, style: str, text: str) -> Any:
        stored = self._strings[int(text)] if kind == "s" else text
        return shown_value(kind, stored, self._formats.get(style, ""), self.epoch)

    def glance(self, title: str) -> Iterator[Row]:
        """The rows with no care for formulas or merged cells, which is enough to find a header."""
        return self._rows(title, ())

    def rows(self, title: str) -> Iterator[Row]:
        xml = self._archive.read(self._paths[title])
        # Programs that write formulas cannot work them out. Some save a 0 for each, and ask Excel to recalculate.
        has_zeros = self._asks_to_recalculate and b"f>" in xml and not _SAVED_RESULT.search(xml)
        unsaved = ("", "0", "0.0") if has_zeros else ("",)
        return _with_merged_cells(self._rows(title, unsaved), [found.decode() for found in _MERGED.findall(xml)])

    def _rows(self, title: str, unsaved: Collection[str]) -> Iterator[Row]:
        """A formula whose result is one of `unsaved` has none."""
        number = 0
        with self._archive.open(self._paths[title]) as stream:
            for row in _row_elements(stream):
                number = int(float(row.get("r", number + 1)))
                yield number, self._cells(row, unsaved)

    def _cells(self, row: Element, unsaved: Collection[str]) -> list[Any]:
        value_tag, formula_tag, string_tag = self._cell_tags
        cells: list[Any] = []
        for cell in row:
            kind, text = cell.get("t", "n"), cell.findtext(value_tag) or ""
            if kind == "inlineStr" and (string := cell.find(string_tag)) is not None:
                text = self._text(string)
            if text in unsaved and (text or kind != "str") and cell.find(formula_tag) is not None:
                cells.append(_NO_RESULT)
            else:
                cells.append(self._value(kind, cell.get("s", "0"), text) if text else None)
        has_no_gap = not cells or _column(row[-1]) == len(cells)
        return cells if has_no_gap else _in_their_columns(row, cells)


def _column(cell: Element) -> int:
    """From 1, or 0 for a cell that does not say."""
    place = cell.get("r")
    return column_index_from_string(place.rstrip("0123456789")) if place else 0


def _in_their_columns(row: Element, values: list[Any]) -> list[Any]:
    column, filled = 0, {}
    for cell, value in zip(row, values, strict=True):
        column = _column(cell) or column + 1
        if value is not None:
            filled[column] = value
    return [filled.get(column) for column in range(1, max(filled, default=0) + 1)]


def _row_elements(stream: IO[bytes]) -> Iterator[Element]:
    """Each row, once it is parsed. `iterparse` would stop at every cell too, which takes twice as long."""
    builder = TreeBuilder()
    holder, parser, is_over = builder.start("holder", {}), XMLParser(target=builder), False
    while not is_over:
        parser.feed(chunk := stream.read(_CHUNK_BYTES))
        if is_over := not chunk:
            parser.close()
        for rows in holder.iterfind("*/{*}sheetData"):
            whole = slice(None if is_over else -1)
            yield from rows[whole]
            del rows[whole]


def _is_set(book: Element, tag: str, flag: str) -> bool:
    return any(found.get(flag) in _TRUE for found in book.iterfind("{*}" + tag))


def _number_formats(styles: Element) -> Iterator[tuple[str, str]]:
    """Each style's number, as cells give it, with its format."""
    own = {int(found.attrib["numFmtId"]): found.attrib["formatCode"] for found in styles.iterfind("{*}numFmts/*")}
    codes = BUILTIN_FORMATS | own
    for number, style in enumerate(styles.iterfind("{*}cellXfs/*")):
        yield str(number), codes.get(int(style.get("numFmtId", 0)), "")


def _with_merged_cells(rows: Iterator[Row], ranges: list[str]) -> Iterator[Row]:
    """A merged cell counts in each of its rows that has anything else."""
    ends: dict[int, list[tuple[int, int]]] = {}
    for left, top, _, bottom in map(range_boundaries, ranges):
        assert left and top and bottom
        ends.setdefault(top, []).append((left - 1, bottom))
    held: dict[int, tuple[Any, int]] = {}
    for number, cells in rows:
        if held and any(cell is not None for cell in cells):
            held = {column: entry for column, entry in held.items() if entry[1] >= number}
            for column, (value, _) in held.items():
                cells += [None] * (column + 1 - len(cells))
                cells[column] = value
        for column, bottom in ends.get(number, ()):
            if bottom > number and column < len(cells):
                held[column] = cells[column], bottom
        yield number, cells
