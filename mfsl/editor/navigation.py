"""Where a name is declared and used, renaming it, and the outline of a file."""

from __future__ import annotations

from itertools import takewhile

from lsprotocol import types
from lsprotocol.types import SymbolKind

from mfsl.compiler.load import examine
from mfsl.compiler.shop import CUSTOMER
from mfsl.compiler.tables.materials import items_named
from mfsl.compiler.tables.sources import Sources
from mfsl.editor.checking import Names, groups_named, location
from mfsl.editor.document import Document
from mfsl.editor.names import (
    GROUPS_OF,
    ITEM,
    NEEDS_NO_DECLARATION,
    Sense,
    has_own_route,
    namesakes,
    sense_at,
    senses,
    spelled,
)
from mfsl.grammar.attributes import keywords_of
from mfsl.grammar.diagnostics import Cell, Diagnostic
from mfsl.grammar.entries import Form
from mfsl.grammar.syntax import DECLARATIONS, TABLES
from mfsl.grammar.text import clean
from mfsl.grammar.words import Word
from mfsl.runtime.kinds import CHECKS

_SYMBOLS = {
    **dict.fromkeys(DECLARATIONS, SymbolKind.Module),
    **dict.fromkeys(TABLES, SymbolKind.File),
    **dict.fromkeys(("factory", "machine", "customer", "unit"), SymbolKind.Class),
    **dict.fromkeys(("lane", "changeover"), SymbolKind.Interface),
    **dict.fromkeys(("clock", "costs", "speed", "stocktake"), SymbolKind.Constant),
    **dict.fromkeys(("calendar", "window"), SymbolKind.Event),
    "route": SymbolKind.Function,
    "item": SymbolKind.Struct,
    "priority": SymbolKind.EnumMember,
}


class RenameRefused(Exception):
    """Its message says why."""


def definition(document: Document, index: int, names: Names) -> types.Location | None:
    """A table's path leads to its file, and a name from a table to its row."""
    word, sense = document.words[index], sense_at(document, index)
    if word.kind == "LABEL" and word.path[0] in TABLES:
        path = document.folder / word.text.replace("\\", "/")
        return location(str(path), 0) if path.is_file() else None
    if sense is None:
        return None
    first, its = namesakes(document, word, sense)[0]
    places = (names.get(keyword, {}).get(word.text) for keyword in sense.keywords)
    row = next((location(place.file, place.row) for place in places if isinstance(place, Cell)), None)
    if its.is_declared or (sense.keywords in NEEDS_NO_DECLARATION and not row):
        return types.Location(document.uri, document.range_of(first))
    return row


def occurrences(document: Document, index: int, *, with_declaration: bool = True) -> list[Word]:
    sense = sense_at(document, index)
    found = namesakes(document, document.words[index], sense) if sense else []
    return sorted((word for word, its in found if with_declaration or not its.is_declared), key=lambda w: w.at.start)


def rename(document: Document, index: int, new: str) -> list[types.TextEdit]:
    """Refused if the file would gain an error or a warning, as it does where a table has the old name."""
    words, sense, name = occurrences(document, index), sense_at(document, index), clean(new).strip().strip('"')
    if sense is None or words[0].text.lower() == CUSTOMER:
        raise RenameRefused("only a name can be renamed")
    if not document.reading.is_whole:
        raise RenameRefused("mend the syntax error first, so that no use of the name is missed")
    if not name.strip() or any(mark in name for mark in '"“”„\n'):
        raise RenameRefused("a name cannot be empty, or have quotes or line breaks in it")
    if name != words[0].text:
        _refuse_to_join_or_part(document, sense, words[0].text, name)
    for spelling in dict.fromkeys([spelled(name), f'"{name}"']):  # a plain word may be a keyword where it stands
        changed = document.rewritten(_replaced(document.source.text, words, spelling))
        if [word.kind for word in changed.words] == [word.kind for word in document.words]:
            break
    after = _faults(changed)
    before = _faults(document) if after else ()
    if len(after) > len(before):
        known = {(fault.file, fault.line, fault.severity) for fault in before}
        fault = next((fault for fault in after if (fault.file, fault.line, fault.severity) not in known), after[-1])
        raise RenameRefused(f"renaming it in this file would lead to: {str(fault).splitlines()[0]}")
    return [types.TextEdit(document.range_of(word), spelling) for word in words]


def _refuse_to_join_or_part(document: Document, sense: Sense, old: str, new: str) -> None:
    """An item or a group exists wherever it is named, and a route makes the item of its name. No check sees these."""
    keywords = set(sense.keywords)
    if keywords & {ITEM, "route"} and not (has_own_route(document, old) or has_own_route(document, new)):
        keywords |= {ITEM, "route"}
    for word, its in senses(document):
        if (
            word.text == new
            and keywords & set(its.keywords)
            and (its.is_declared or its.keywords in NEEDS_NO_DECLARATION)
        ):
            raise RenameRefused(f"there is already a '{new}'")

    member = next((member for member, group in GROUPS_OF.items() if group in keywords), None)
    if ITEM not in keywords and not member:
        return
    declared = examine(document.source, CHECKS, Sources(document.folder)).declared or {}
    routes = [found.name for found in declared.get("route", ())] if "route" in keywords else []
    for name in groups_named(declared, member) if member else (*items_named(declared), *routes):
        if name.text in (old, new) and isinstance(name.at, Cell):
            raise RenameRefused(f"'{name.text}' is named in {name.at.describe()}")


def _faults(document: Document) -> tuple[Diagnostic, ...]:
    return examine(document.source, CHECKS, Sources(document.folder)).diagnostics


def _replaced(text: str, words: list[Word], spelling: str) -> str:
    ends, starts = [0, *(word.end for word in words)], [*(word.at.start for word in words), len(text)]
    return spelling.join(text[end:start] for end, start in zip(ends, starts, strict=True))


def outline(document: Document) -> list[types.DocumentSymbol]:
    symbols = []
    for words in document.declarations:
        keyword = words[0].path[0]
        head = list(takewhile(lambda word: word.kind not in ("LBRACE", "EQUAL"), words[1:]))
        if keyword in TABLES:
            head = head[1:]
        elif keyword not in ("lane", "changeover", "order"):
            head = [] if keyword in keywords_of(Form.SETTING) else head[:1]
        name, selected = " ".join(word.text for word in head).strip(), head or words[:1]
        ranges = document.range_of(words[0], words[-1]), document.range_of(selected[0], selected[-1])
        symbols.append(
            types.DocumentSymbol(name or keyword, _SYMBOLS.get(keyword, SymbolKind.Object), *ranges, detail=keyword)
        )
    return symbols
