"""mfsl fmt."""

import re
from pathlib import Path
from random import Random

import pytest
import tiny
from hypothesis import given, settings
from hypothesis import strategies as st
from support import EXAMPLES, FEATURES, ROOT

import mfsl
from mfsl.editor.formatting import formatted
from mfsl.generators import draw
from mfsl.grammar.diagnostics import Source, width
from mfsl.grammar.words import Words

KEPT_IN_THE_LAYOUT = [*sorted(EXAMPLES.rglob("*.mfs")), ROOT / "mfsl" / "starter.mfs"]
MESSY = """

  # first
NETWORK   n FACTORY a “Mill 🏭” Factory long_name{LINES 2 down 1 .. 2 ,3..4}factory c{ }


# lanes
lane a→long_name{time 1} # short
lane * -> *{ TIME 10 cost 2+3 }   #long
route r=( a or c ){time 1 PER unit}
  ->c{time 2}
job x{route r   # why
# and
due 3}
job y { route r quantity 2 due 3 } job zz { route r due 40 }
# last"""
TIDY = """# first
network n
factory a         "Mill 🏭"
factory long_name { lines 2  down 1..2, 3..4 }
factory c         {}

# lanes
lane a -> long_name { time 1 }               # short
lane * -> *         { time 10  cost 2 + 3 }  #long
route r = (a or c) { time 1 per unit } -> c { time 2 }
job x {
  route r  # why
  # and
  due 3
}
job y  { route r  quantity 2  due 3 }
job zz { route r              due 40 }
# last
"""


def test_the_layout():
    assert formatted(MESSY) == TIDY


@pytest.mark.parametrize("path", KEPT_IN_THE_LAYOUT, ids=lambda path: path.stem)
def test_the_examples_are_kept_in_it(path):
    assert formatted(text := path.read_text("utf-8")) == text


def test_long_routes_and_lists_are_wrapped():
    steps = " -> ".join(f"({' or '.join(f'machine{n}{k} {{ time 1 }}' for k in range(n))})" for n in range(2, 9))
    stops = ", ".join(f"{n}..{n}.5" for n in range(60))
    lines = formatted(
        f"network n factory f {{ down {stops} }} route r = {steps} job j {{ route {steps} }}"
    ).splitlines()
    assert max(map(width, lines)) <= 120
    assert {line.split()[0] for line in lines if line.startswith("   ") and "machine" in line} == {"->", "or"}


@pytest.mark.parametrize(("space", "warnings"), [(" ", 1), ("\n", 0)])
def test_the_warning_about_or_is_neither_lost_nor_gained(space, warnings):
    text = f"network n machine a machine b machine c job j {{ route a {{ time 1 }} -> b {{ time 1 }}{space}or c {{ time 1 }} }}"
    assert len(mfsl.loads(formatted(text)).warnings) == len(mfsl.loads(text).warnings) == warnings


def scrambled(text, random, with_comments):
    """The same words, with other spaces between them."""
    gaps = [" ", " ", "  ", "\t", "\n", "\n\n   "] if with_comments else [" ", "   ", "\t"]
    parts = []
    for number, word in enumerate(Words(Source("", text)).found):
        comment = with_comments and random.random() < 0.06
        parts += [
            text[word.at.start : word.end],
            random.choice([" ", "\n"]) + f'# note {number} {{ "\n' if comment else random.choice(gaps),
        ]
    return "".join(parts)


def some_text(seed):
    random = Random(seed)
    makers = [tiny.network, tiny.floor, tiny.chain, tiny.plant, lambda seed: draw("floor", seed, jobs=3)]
    files = [*FEATURES, EXAMPLES / "zinc.mfs", EXAMPLES / "tibaldo_1.mfs"]
    return random.choice(makers)(seed) if seed % 3 else random.choice(files).read_text("utf-8")


def meaning(text):
    try:
        problem = mfsl.loads(text)
    except mfsl.InputError as error:
        return len(error.diagnostics)
    return problem, sorted(warning.message for warning in problem.warnings)


@settings(max_examples=80)
@given(seed=st.integers(0, 10**6))
def test_formatting_twice_changes_nothing_and_keeps_the_problem_and_the_comments(seed):
    text = scrambled(some_text(seed), Random(seed), with_comments=True)
    once = formatted(text)
    assert formatted(once) == once
    assert meaning(once) == meaning(text)
    assert re.findall("# note.*", once) == re.findall("# note.*", text)


@settings(max_examples=20)
@given(seed=st.integers(0, 10**6))
def test_spaces_have_no_say_in_the_layout(seed):
    one, other = (scrambled(some_text(seed), Random(n), with_comments=False) for n in range(2))
    assert formatted(one) == formatted(other)


def test_tables_keep_their_meaning(cli, tmp_path):
    for path in (EXAMPLES / "cabinets").iterdir():
        (tmp_path / path.name).write_bytes(path.read_bytes())
    before = mfsl.load("cabinets.mfs")
    Path("cabinets.mfs").write_text(scrambled(Path("cabinets.mfs").read_text(), Random(1), with_comments=True))
    cli("fmt", "cabinets.mfs")
    assert mfsl.load("cabinets.mfs") == before


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("encoding", "mark"),
    [
        ("utf-8", ""),
        ("utf-8", "\ufeff"),
        ("utf-16-le", "\ufeff"),
        ("utf-16-be", "\ufeff"),
        ("utf-16-le", ""),
        ("cp1252", ""),
    ],
)
def test_the_encoding_and_the_line_ends_are_kept(cli, encoding, mark, ending):
    def saved(text):
        return (mark + text.replace("\n", ending)).encode(encoding)

    Path("a.mfs").write_bytes(saved("network   Größe # 5\u00a0€\nfactory   a\n"))
    cli("fmt", "a.mfs")
    assert Path("a.mfs").read_bytes() == saved("network Größe  # 5\u00a0€\nfactory a\n")


def test_a_guess_at_the_encoding_is_said(cli):
    Path("a.mfs").write_bytes("network   завод\nfactory печь\n".encode("cp1251"))
    assert "a.mfs: warning: this is not UTF-8, and was read as cp1251" in cli("fmt", "a.mfs").err
    assert Path("a.mfs").read_text("cp1251") == "network завод\nfactory печь\n"


def test_names_and_comments_keep_their_very_characters():
    assert (
        formatted('network  e\u0301 #o\u0308\u200b x\nfactory  "a\u00a0\u200bb"')
        == 'network e\u0301  #o\u0308\u200b x\nfactory "a\u00a0\u200bb"\n'
    )


def test_check_only_reports_and_a_broken_file_is_left_alone(cli):
    files = {"broken.mfs": "network  n job {", "messy.mfs": MESSY, "tidy.mfs": TIDY}
    for name, text in files.items():
        Path(name).write_text(text, "utf-8")
    assert cli("fmt", "--check", "tidy.mfs").out == ""
    assert cli("fmt", "--check", "tidy.mfs", "messy.mfs", status=1).out == "would reformat messy.mfs\n"
    assert {name: Path(name).read_text("utf-8") for name in files} == files
    untouched = Path("tidy.mfs").stat()
    assert "broken.mfs:1:16: error" in cli("fmt", *files, "absent.mfs", status=2).err
    assert {name: Path(name).read_text("utf-8") for name in files} == files | {"messy.mfs": TIDY}
    assert Path("tidy.mfs").stat().st_ino == untouched.st_ino
