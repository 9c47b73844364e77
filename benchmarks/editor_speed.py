"""Times the language server's answers, from a client in another process."""

from __future__ import annotations

import asyncio
import sys
import time
from collections import defaultdict
from collections.abc import Awaitable, Callable
from itertools import count

from harness import ROOT
from lsprotocol import types
from pygls.lsp.client import LanguageClient

_ROUNDS = 20
_ZINC = ROOT / "examples" / "zinc.mfs"


def answer_times() -> dict[str, list[float]]:
    return asyncio.run(_session())


async def _session() -> dict[str, list[float]]:
    client, text, uri = LanguageClient("benchmark", "1"), _ZINC.read_text("utf-8"), _ZINC.as_uri()
    published: asyncio.Queue[int] = asyncio.Queue()
    client.feature(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)(lambda params: published.put_nowait(params.version))
    await client.start_io(sys.executable, "-m", "mfsl", "lsp")
    await client.initialize_async(types.InitializeParams(types.ClientCapabilities()))
    times: dict[str, list[float]] = defaultdict(list)
    began = time.perf_counter()
    client.text_document_did_open(types.DidOpenTextDocumentParams(types.TextDocumentItem(uri, "mfs", 0, text)))
    await published.get()
    times["errors of a file just opened"].append(time.perf_counter() - began)

    document, last, versions = types.TextDocumentIdentifier(uri), text.splitlines()[-1], count(1)
    at = types.Position(text.count("\n") - 1, last.index("heavy") + 2)
    requests: dict[str, Callable[[], Awaitable[object]]] = {
        "errors": published.get,
        "completion": lambda: client.text_document_completion_async(types.CompletionParams(document, at)),
        "hover": lambda: client.text_document_hover_async(types.HoverParams(document, at)),
        "definition": lambda: client.text_document_definition_async(types.DefinitionParams(document, at)),
        "outline": lambda: client.text_document_document_symbol_async(types.DocumentSymbolParams(document)),
        "rename": lambda: client.text_document_rename_async(types.RenameParams(document, at, "dense")),
        "formatting": lambda: client.text_document_formatting_async(
            types.DocumentFormattingParams(document, types.FormattingOptions(2, True))
        ),
    }
    for name, request in [*requests.items()] * _ROUNDS:
        version, began = types.VersionedTextDocumentIdentifier(next(versions), uri), time.perf_counter()
        change = types.TextDocumentContentChangeWholeDocument(f"{text}\n\n\n# {version.version}")
        client.text_document_did_change(types.DidChangeTextDocumentParams(version, [change]))
        assert await request()
        times[name].append(time.perf_counter() - began)
        if name != "errors":
            await published.get()
    await client.shutdown_async(None)
    client.exit(None)
    await client.stop()
    return times
