"""An entry in the language's table is all that text, tables and the editor need to know of a new word."""

import json
import os
import shutil
import subprocess
import sys

import pytest
from support import ROOT

from mfsl.grammar.attributes import ALL_ATTRIBUTES, ENTRIES, KEYWORDS

NEW_ENTRIES = """
from mfsl.grammar.entries import Column
from mfsl.grammar.value_kinds import Duration, Names, Whole
OF_NETWORKS_AND_CHAINS["step"].attributes["soak_for"] = Attribute("How long it soaks.", Duration(), default=0.0)
OF_NETWORKS_AND_CHAINS["job"].attributes["packed_in"] = Attribute(
    "Its boxes.", Names(help="boxes", names=("box",)), default=()
)
OF_NETWORKS_ALONE["box"] = Entry(
    Form.NAMED,
    "What goods are packed in.",
    {"room": Attribute("What it holds.", Whole(least=1), default=12, column=Column.BY_HEADER)},
)
OF_NETWORKS_ALONE["boxes"] = Entry(Form.TABLE, "Reads boxes from a table.", declares="box")
"""
# It stands in for the checks that would give the new words their meaning.
PROBE = """
import json, sys
from lsprotocol import types
import mfsl
from mfsl.compiler.load import load_text
from mfsl.compiler.tables.sources import Sources
from mfsl.editor.completion import completions
from mfsl.editor.document import Document
from mfsl.editor.lexer import MfsLexer
from mfsl.runtime.kinds import CHECKS

def read(text, tables):
    found = {}
    def check(reader):
        found["room"] = {name: reader.declared_block(box)["room"] for name, box in reader.named("box").items()}
        problem = CHECKS[reader.tree.kind](reader)
        block = reader.declared_block(reader.declared["job"][0])
        step = block["route"].steps[0]
        found["soak_for"] = reader.block(step.attributes, "step", "a step", step.at)["soak_for"]
        found["packed_in"] = [name.text for name in block["packed_in"]]
        return problem
    try:
        diagnostics = load_text(text, dict.fromkeys(CHECKS, check), Sources(frames=tables)).warnings
    except mfsl.InputError as error:
        diagnostics = error.diagnostics
    return found | {"messages": [diagnostic.message for diagnostic in diagnostics]}

def offered(text):
    items = completions(Document("file:///a.mfs", None, text, len), types.Position(0, len(text)), {})
    return {item.label: item.documentation.value if item.documentation else "" for item in items}

def highlighted(text):
    return {word: str(token) for token, word in MfsLexer().get_tokens(text)}

json.dump({name: globals()[call](*args) for name, (call, *args) in json.load(sys.stdin).items()}, sys.stdout)
"""
HEAD = "network n  clock { unit h  start 2026-03-02 }  factory f  box 10a  box big { room 50 }  "
ROW = {"job": "a", "factory": "f", "time": 1, "Soak for (min)": 90, "Boxes": "10a, small"}
QUESTIONS = {
    "typed": ("read", HEAD + "job a { route f { time 1  soak_for 90 min }  packed_in 10a, big }", {}),
    "faulty": ("read", HEAD + "box b { room 0.5 }  job a { route f { time 1  soak_for -1 }  packed_in bag }", {}),
    "chain": ("read", "chain c  factory f  batch v { capacity 1 }  job a { route f { time 1  soak_for 1 } }", {}),
    "mapped": (
        "read",
        HEAD + 'boxes from "b"  steps from "s" { soak_for "Soak for (min)"  packed_in "Boxes" }',
        {"s": [ROW], "b": [{"Box": "small", "Room": "3"}]},
    ),
    "unmapped": ("read", HEAD + 'steps from "s"', {"s": [ROW]}),
    "in a step": ("offered", HEAD + "route r = f { "),
    "in a table": ("offered", HEAD + 'routes from "r" { '),
    "as a value": ("offered", HEAD + "job a { packed_in "),
    "at the top": ("offered", HEAD),
    "highlighted": ("highlighted", HEAD + "route r = f { soak_for 1 }"),
}


@pytest.fixture(scope="module")
def answers(tmp_path_factory):
    """From a copy of the package in which nothing but the table has changed."""
    folder = tmp_path_factory.mktemp("changed")
    for layer in ("mfsl", "grammar", "compiler", "runtime"):
        copy = folder / "mfsl" if layer == "mfsl" else folder / "mfsl" / layer
        shutil.copytree(ROOT / layer, copy, ignore=shutil.ignore_patterns("__pycache__"))
    table = folder / "mfsl" / "grammar" / "attributes" / "__init__.py"
    table.write_text(table.read_text("utf-8").replace("\nKIND_HELP =", NEW_ENTRIES + "\nKIND_HELP ="), "utf-8")
    done = subprocess.run(
        [sys.executable, "-c", PROBE],
        input=json.dumps(QUESTIONS),
        capture_output=True,
        text=True,
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(folder)},
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_new_words_are_read_from_text(answers):
    room = {"10a": 12, "big": 50}
    assert answers["typed"] == {"room": room, "soak_for": 1.5, "packed_in": ["10a", "big"], "messages": []}


def test_their_values_are_checked_and_a_chain_refuses_them(answers):
    assert answers["faulty"]["messages"] == [
        "'room' must be a whole number from 1 to 1,000,000,000",
        "'soak_for' cannot be negative",
        "unknown box 'bag'; did you mean 'big'?",
    ]
    assert answers["chain"]["messages"] == ["a chain has no use for 'soak_for': only a network has that"]


def test_they_are_read_from_columns(answers):
    room = {"10a": 12, "big": 50, "small": 3}
    assert answers["mapped"] == {"room": room, "soak_for": 1.5, "packed_in": ["10a", "small"], "messages": []}


def test_a_table_that_does_not_map_a_new_attribute_keeps_its_meaning_and_is_told(answers):
    (message,) = answers["unmapped"]["messages"]
    assert answers["unmapped"]["soak_for"] == 0
    assert 'add { soak_for "Soak for (min)" }' in message


def test_the_editor_offers_explains_and_highlights_them(answers):
    assert answers["in a step"]["soak_for"].endswith(
        "soaks.\n\nUnit: a duration, in h unless it has a unit. Default: 0."
    )
    assert "How long it soaks." in answers["in a table"]["soak_for"]
    assert list(answers["as a value"]) == ["10a", "big"]
    assert answers["at the top"]["boxes"] == "Reads boxes from a table."
    tokens = answers["highlighted"]
    assert (tokens["box"], tokens["soak_for"]) == ("Token.Keyword.Declaration", "Token.Name.Attribute")


def test_a_word_is_written_in_one_way_wherever_it_stands():
    """The scanner knows a key or a keyword, but not whose it is."""
    terminals = {key: attribute.kind.terminal for key, attribute in ALL_ATTRIBUTES}
    assert [key for key, attribute in ALL_ATTRIBUTES if attribute.kind.terminal != terminals[key]] == []
    forms = {(word, entry.form) for entries in ENTRIES.values() for word, entry in entries.items() if word in KEYWORDS}
    assert forms == {(word, entry.form) for word, entry in KEYWORDS.items()}
