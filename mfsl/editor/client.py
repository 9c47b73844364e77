"""Cuts answers down to what the editor has declared that it understands."""

from __future__ import annotations

import re
from copy import copy
from typing import Any

from lsprotocol import types
from lsprotocol.types import CompletionItemKind, MarkupKind, SymbolKind
from pygls.capabilities import get_capability

_FIRST_SYMBOL_KINDS = range(SymbolKind.File, SymbolKind.Array + 1)
_FIRST_COMPLETION_KINDS = range(CompletionItemKind.Text, CompletionItemKind.Reference + 1)
"""Those of the protocol's first version, which every client knows."""
_FENCED = re.compile(r"(```+)\w*\n(.*)\n\1", re.DOTALL)
_MARKED = re.compile(r"(\*\*|`)(.+?)\1")


class Client:
    def __init__(self, capabilities: types.ClientCapabilities) -> None:
        self._capabilities = capabilities

    def _declared(self, name: str) -> Any:
        return get_capability(self._capabilities, f"text_document.{name}", None)

    @property
    def takes_code_actions(self) -> bool:
        return self._declared("code_action.code_action_literal_support") is not None

    def diagnostic(self, full: types.Diagnostic) -> types.Diagnostic:
        shown = copy(full)
        if not self._declared("publish_diagnostics.related_information"):
            shown.related_information = None
        return shown

    def diagnostics(self, uri: str, found: list[types.Diagnostic], version: int) -> types.PublishDiagnosticsParams:
        has_versions = self._declared("publish_diagnostics.version_support")
        return types.PublishDiagnosticsParams(uri, list(map(self.diagnostic, found)), version if has_versions else None)

    def quick_fix(self, uri: str, fault: types.Diagnostic, fix: types.TextEdit) -> types.CodeAction:
        return types.CodeAction(
            f"Change to {fix.new_text}",
            types.CodeActionKind.QuickFix,
            [self.diagnostic(fault)],
            is_preferred=True if self._declared("code_action.is_preferred_support") else None,
            edit=types.WorkspaceEdit(changes={uri: [fix]}),
        )

    def hover(self, full: types.Hover) -> types.Hover:
        """A bare string is Markdown here, and is all that a client with no formats knows."""
        assert isinstance(full.contents, types.MarkupContent)
        formats = self._declared("hover.content_format")
        if not formats:
            return types.Hover(full.contents.value, full.range)
        if MarkupKind.Markdown in formats:
            return full
        return types.Hover(types.MarkupContent(MarkupKind.PlainText, _plain(full.contents.value)), full.range)

    def completion(self, full: types.CompletionItem) -> types.CompletionItem:
        item = copy(full)
        formats = self._declared("completion.completion_item.documentation_format") or ()
        if isinstance(item.documentation, types.MarkupContent) and MarkupKind.Markdown not in formats:
            item.documentation = _plain(item.documentation.value)
        if item.kind not in (self._declared("completion.completion_item_kind.value_set") or _FIRST_COMPLETION_KINDS):
            item.kind = CompletionItemKind.Value
        return item

    def outline(
        self, uri: str, full: list[types.DocumentSymbol]
    ) -> list[types.DocumentSymbol] | list[types.SymbolInformation]:
        kinds = self._declared("document_symbol.symbol_kind.value_set") or _FIRST_SYMBOL_KINDS
        symbols = list(map(copy, full))
        for symbol in symbols:
            if symbol.kind not in kinds:
                symbol.kind = SymbolKind.Variable
        if self._declared("document_symbol.hierarchical_document_symbol_support"):
            return symbols
        return [
            types.SymbolInformation(types.Location(uri, symbol.range), symbol.name, symbol.kind) for symbol in symbols
        ]


def _plain(markdown: str) -> str:
    """Our help is either one block of code, or text with bold words and code in it."""
    code = _FENCED.fullmatch(markdown)
    return code[2] if code else _MARKED.sub(r"\2", markdown)
