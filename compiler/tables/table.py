"""A table's columns as syntax values, so that its rows get the same checks as typed declarations."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from mfsl.compiler.clock import SECONDS
from mfsl.compiler.reader import Reader, table_path
from mfsl.compiler.tables import dates, headers
from mfsl.compiler.tables.cells import Unreadable, as_text
from mfsl.compiler.tables.sheets import Sheet, heading, read_sheet
from mfsl.compiler.tables.values import Values
from mfsl.grammar import syntax
from mfsl.grammar.diagnostics import Cell, Diagnostic, InputError, error_at, suggestion
from mfsl.grammar.syntax import Declaration, Name, Quantity, Value

_OPTIONS = ("sheet", "dates", "decimal", "encoding")
_MARKS = {"point": ".", "comma": ","}
_POINTS = ("due", "release", "deadline")
_TIMES = ("time", *_POINTS)
_RATES = ("tardiness", "holding")


class Layout(NamedTuple):
    """A table's attributes. `texts` hold names, and an alias is a second header by which a column is found."""

    needed: tuple[str, ...]
    optional: tuple[str, ...]
    texts: tuple[str, ...]
    aliases: Mapping[str, str] = {}
    amounts: tuple[str, ...] = ()
    """Those that may have a second column, with their part per unit."""
    if_mapped: tuple[str, ...] = ()
    """Those that are read only where the block maps them, so that a table of release 0.1 keeps its meaning."""


class Table:
    """`columns` maps each attribute that the table has to the columns whose sum it is."""

    def __init__(self, reader: Reader, declaration: Declaration, folder: Path, layout: Layout) -> None:
        self.reader, self.layout = reader, layout
        keys = {key.lower(): key for key in (*layout.needed, *layout.optional)}
        block = reader.block(declaration.attributes, f"a table of {declaration.keyword}", (*keys, *_OPTIONS))
        given = {key: value for key, value in block.items() if isinstance(value, Name)}
        self.mapped = {key: given[low].text for low, key in keys.items() if low in given}
        self.sheet = self._read(declaration, folder, given)
        self.headers = [headers.understood(text) for text in self.sheet.header]
        self.columns = {key: found for key in keys.values() if (found := self._find(key))}
        numeric = [column for key, found in self.columns.items() if key not in layout.texts for column in found]
        mark = _MARKS.get(self._option(given.get("decimal"), _MARKS) or "")
        self.values = Values(reader, self.sheet, numeric, mark, self._option(given.get("dates"), dates.ORDERS))
        self._warn_of_ignored_columns()
        self._check_units()

    def _option(self, given: Name | None, choices: Collection[str]) -> str | None:
        if given and given.text.lower() not in choices:
            self.reader.error(given.at, f"expected {' or '.join(choices)}, found '{given.text}'")
        return given.text.lower() if given and given.text.lower() in choices else None

    def _read(self, declaration: Declaration, folder: Path, given: dict[str, Name]) -> Sheet:
        path, layout = table_path(folder, declaration), self.layout
        if not path.is_file():
            hint = suggestion(path.name, [near.name for near in path.parent.glob("*")] if path.parent.is_dir() else [])
            raise error_at(declaration.name.at, f"there is no file '{path}'{hint}")
        wanted = [self.mapped.get(key, key) for key in (*layout.needed, *layout.optional)]
        headings = {heading(text) for text in (*wanted, *layout.aliases.values())}
        sheet, encoding = (given[key].text if key in given else None for key in ("sheet", "encoding"))
        fix = ', or name its encoding in the block, as in { encoding "cp1251" }'
        return read_sheet(
            path,
            sheet,
            encoding,
            lambda row: len(headings.intersection(row)),
            lambda doubt: self.reader.warn(declaration.name.at, doubt + fix),
        )

    def _find(self, key: str) -> list[int]:
        """The column with the header that the block gives, or else the attribute's name, with or without a unit."""
        if key in self.layout.if_mapped and key not in self.mapped:
            return []
        text = self.mapped.get(key, key)
        found = self._headed(text)
        if key not in self.mapped and not found and key in self.layout.aliases:
            found = self._headed(self.layout.aliases[key])
        named = [column for column, header in enumerate(self.headers) if header.name == key]
        if key not in self.mapped and not found and key in (*_TIMES, *_RATES):
            found = [column for column in named if self.headers[column].per != "unit"]
        if len(found) > 1:
            raise self._header_error(f'two columns are headed "{text}"; rename one')
        if key in self.layout.amounts and (found or key not in self.mapped):
            found += [column for column in named if self.headers[column].per == "unit" and column not in found][:1]
        if not found and (key in self.layout.needed or key in self.mapped):
            have = ", ".join(f'"{text}"' for text in self.sheet.header if text)
            likely = next((text for text in self.sheet.header if headers.may_be(text, key)), "Its header")
            fix = f'; name it in the block, as in {{ {key} "{likely}" }}'
            if key in self.mapped or likely == "Its header":
                fix = suggestion(text, self.sheet.header) or fix
            raise self._header_error(f"there is no column \"{text}\" for '{key}' (the columns are {have[:300]}){fix}")
        return found

    def _headed(self, text: str) -> list[int]:
        return [column for column, header in enumerate(self.sheet.header) if heading(header) == heading(text)]

    def _header_error(self, message: str) -> InputError:
        sheet = self.sheet
        where = f'sheet "{sheet.name}", row {sheet.header_row}' if sheet.name else f"row {sheet.header_row}"
        return InputError([Diagnostic("error", f"{where}: {message}", sheet.file, sheet.header_row, 1)])

    @property
    def ignored(self) -> list[int]:
        used = {column for found in self.columns.values() for column in found}
        return [column for column in range(len(self.sheet.header)) if column not in used]

    def offer(self, column: int, key: str, evidence: str = "") -> None:
        """Warn that an ignored column may be this attribute, and show the mapping."""
        mapping = f'add {{ {key} "{self.sheet.header[column]}" }} to the table\'s block'
        self.reader.warn(self.sheet.heading(column), f"this column is ignored{evidence}; if it is '{key}', {mapping}")

    def _may_be(self, header: str, key: str) -> bool:
        """Nearly every list of orders has a customer or a family, which then need not be a rule of the plan."""
        if key in self.layout.if_mapped:
            return key not in ("customer", "family") and headers.understood(header).name == key
        return headers.may_be(header, key)

    def _warn_of_ignored_columns(self) -> None:
        missing = [key for key in self.layout.optional if key not in self.columns]
        for column in self.ignored:
            text = self.sheet.header[column]
            if key := next((key for key in missing if self._may_be(text, key)), ""):
                self.offer(column, key)
            elif "time" in self.columns and headers.may_be(text, "time"):
                read = self.sheet.header[self.columns["time"][0]]
                fix = f'if it is part of the time, add it to the cells of "{read}"'
                self.reader.warn(self.sheet.heading(column), f"this column is ignored; {fix}")

    def _check_units(self) -> None:
        """With no clock, the unit in a header can only be that of the whole file."""
        reader = self.reader
        for column in (column for key in _TIMES for column in self.columns.get(key, ())):
            unit, at = self.headers[column].unit, self.sheet.heading(column)
            if unit and reader.clock and unit not in SECONDS:
                reader.warn(
                    at, f"'{unit}' is no unit of a file, so the column's numbers are read as {reader.clock.unit}"
                )
            elif unit and not reader.clock:
                first = reader.header_units.setdefault(unit, at)
                if other := next((name for name in reader.header_units if name != unit), None):
                    fix = "a file needs a clock to convert them, such as: clock { unit h  start 2026-03-02 }"
                    reader.error(first, f"this column is in {unit}, and an earlier one in {other}; {fix}")

    def rows(self, needed: Collection[str]) -> Iterator[dict[str, Any]]:
        """Each row's filled cells by attribute. A row with a fault is reported and left out."""
        sheet = self.sheet
        for row, cells in sheet.rows:
            errors, values = self.reader.findings.errors, {}
            if len(cells) > len(sheet.header) and sheet.delimiter:
                fix = f"a cell with '{sheet.delimiter}' in it needs quotes"
                self.reader.error(sheet.place(row, len(cells) - 1), f"the row has more cells than the header; {fix}")
                continue
            for key, columns in self.columns.items():
                filled = [column for column in columns if column < len(cells) and cells[column] is not None]
                if parts := [self._value(key, cells[column], sheet.place(row, column)) for column in filled]:
                    values[key] = parts[0] if len(parts) == 1 else _sum(parts)
                elif key in needed:
                    fault = f"the cell is empty, but every row needs its '{key}'; fill it in, or remove the row"
                    self.reader.error(sheet.place(row, columns[0]), fault)
            if errors == self.reader.findings.errors:
                yield values

    def _value(self, key: str, cell: Any, at: Cell) -> Value:
        try:
            if isinstance(cell, Unreadable):
                raise ValueError(cell.reason)
            if key in self.layout.texts:
                return Name(as_text(cell), at)
            value = self.values.of(cell, at, is_point=key in _POINTS)
        except ValueError as error:
            self.reader.error(at, str(error))
            return Quantity(1.0, at)
        header = self.headers[at.column - 1]
        if (header.unit or header.per) and isinstance(value, Quantity | syntax.Amount):
            return _sum([self._in_header_units(key, term, header) for term in _terms(value)])
        return value

    def _in_header_units(self, key: str, term: Quantity, header: headers.Header) -> Quantity:
        """What the cell itself says goes before its header."""
        clock = self.reader.clock
        if clock and key in _TIMES and header.unit in SECONDS:
            term = term._replace(unit=term.unit or header.unit)
        if clock and key in _RATES and header.per in SECONDS:
            term = term._replace(value=term.value / clock.duration(1, header.per))
        if header.per == "unit" and key in self.layout.amounts:
            term = term._replace(per=term.per or Name("unit", term.at))
        return term


def _terms(value: Value) -> tuple[Quantity, ...]:
    return value.terms if isinstance(value, syntax.Amount) else (value,) if isinstance(value, Quantity) else ()


def _sum(parts: list[Value]) -> Value:
    """One amount; or a part that is none, for the checks to report."""
    terms = tuple(term for part in parts for term in _terms(part))
    odd = [part for part in parts if not _terms(part)]
    return odd[0] if odd else terms[0] if len(terms) == 1 else syntax.Amount(terms, terms[0].at)
