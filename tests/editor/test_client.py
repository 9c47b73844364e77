"""mfsl lsp, with clients that declare little. The messages are read as they are sent."""

import json
import subprocess
import sys

import pytest

TEXT = """network n
clock { unit h  start 2026-03-02 06:00 }
machine mill
job j { route mil { time 1 } }
"""
NOTHING = {}
PLAIN_TEXT = {"hover": {"contentFormat": ["plaintext"]}}
ACTIONS = {"codeAction": {"codeActionLiteralSupport": {"codeActionKind": {"valueSet": ["quickfix"]}}}}
SERVER = "from mfsl.__main__ import main; main()"


class Session:
    def __init__(self, process, uri):
        self.process = process
        self.uri = uri

    def send(self, method, params, **number):
        body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **number}).encode()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%b" % (len(body), body))
        self.process.stdin.flush()

    def receive(self):
        headers = dict(line.split(b": ") for line in iter(self.process.stdout.readline, b"\r\n"))
        return json.loads(self.process.stdout.read(int(headers[b"Content-Length"])))

    def ask(self, feature, **params):
        self.send(f"textDocument/{feature}", {"textDocument": {"uri": self.uri}, **params}, id=1)
        return self.receive()["result"]


@pytest.fixture
def editor(tmp_path):
    """Starts a server, and opens a file in it."""
    processes = []

    def start(declared, text=TEXT, code=SERVER):
        processes.append(
            subprocess.Popen([sys.executable, "-c", code, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        )
        session = Session(processes[-1], (tmp_path / "a.mfs").as_uri())
        session.send("initialize", {"processId": None, "capabilities": {"textDocument": declared}}, id=0)
        session.offered = session.receive()["result"]["capabilities"]
        document = {"uri": session.uri, "languageId": "mfs", "version": 1, "text": text}
        session.send("textDocument/didOpen", {"textDocument": document})
        session.published = session.receive()["params"]
        return session

    yield start
    for process in processes:
        process.kill()
        process.communicate()


def at(line, character):
    return {"line": line, "character": character}


def test_a_client_that_declares_nothing_gets_only_the_protocols_first_forms(editor):
    session = editor(NOTHING)
    (error,) = session.published["diagnostics"]
    assert "version" not in session.published
    assert (session.offered["codeActionProvider"], session.offered["renameProvider"]) == (True, True)
    assert session.ask("codeAction", range=error["range"], context={"diagnostics": []}) == []

    symbols = session.ask("documentSymbol")
    assert [symbol["name"] for symbol in symbols] == ["n", "clock", "mill", "j"]
    assert all(set(symbol) == {"name", "kind", "location"} and symbol["kind"] <= 18 for symbol in symbols)
    assert symbols[2]["location"] == {"uri": session.uri, "range": {"start": at(2, 0), "end": at(2, 12)}}

    assert session.ask("hover", position=at(3, 21))["contents"].startswith("**time**")
    helps = {item["label"]: item["documentation"] for item in session.ask("completion", position=at(3, 8))["items"]}
    assert helps["due"].startswith("due\n\n")
    units = session.ask("completion", position=at(1, 13))["items"]
    assert units
    assert all(item["kind"] <= 18 and "insertTextFormat" not in item for item in units)


@pytest.mark.parametrize("is_declared", [False, True])
def test_a_tables_row_is_linked_only_where_that_is_declared(editor, tmp_path, is_declared):
    (tmp_path / "lanes.csv").write_text("from,to,time\na,b,soon\n")
    text = 'network n factory a factory b lanes from "lanes.csv" job j { route a { time 1 } }'
    (error,) = editor({"publishDiagnostics": {"relatedInformation": is_declared}}, text).published["diagnostics"]
    assert error["message"].startswith("lanes.csv: row 2")
    assert ("relatedInformation" in error) == is_declared


def test_plain_text_has_no_marks(editor):
    session = editor(PLAIN_TEXT)
    assert session.ask("hover", position=at(2, 9))["contents"] == {"kind": "plaintext", "value": "machine mill"}
    assert session.ask("hover", position=at(3, 21))["contents"]["value"].startswith("time\n\nHow long")


def test_quick_fixes_are_sent_only_as_declared_and_asked_for(editor):
    session = editor(ACTIONS)
    place = session.published["diagnostics"][0]["range"]
    assert session.offered["codeActionProvider"]["codeActionKinds"] == ["quickfix"]
    (fix,) = session.ask("codeAction", range=place, context={"diagnostics": [], "only": ["quickfix"]})
    assert (fix["title"], "isPreferred" in fix) == ("Change to mill", False)
    assert session.ask("codeAction", range=place, context={"diagnostics": [], "only": ["source.organizeImports"]}) == []


def test_no_library_finds_the_editors_pipe_on_standard_input(editor):
    """On Windows, loading BLAS would wait for the read that is pending there."""
    spy = """import os, sys
from mfsl.editor import hover
from lsprotocol import types
is_empty = lambda: os.path.samestat(os.fstat(0), os.stat(os.devnull))
hover.hover = lambda *_: types.Hover(hover.markdown(f"{is_empty()} {'numpy' in sys.modules}"))
"""
    assert editor(NOTHING, code=spy + SERVER).ask("hover", position=at(0, 0))["contents"] == "True True"
