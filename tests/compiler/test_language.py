import dataclasses
import re
import unicodedata

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import EXAMPLES, FEATURES, TUTORIAL, errors

import mfsl
from mfsl.compiler import limits
from mfsl.grammar.diagnostics import Source
from mfsl.grammar.parser import parse

HEAD = "network n factory a factory b lane a -> b { time 1 }\n"
JOB = "job j { route a { time 1 } -> b { time 1 } }"
CLOCK = "clock { unit h start 2026-03-02 06:00 }"
CHAIN = "chain c factory a factory b lane a <-> b { time 1 } batch v { capacity 2 }\n"
ACCENTED = '# Größe\nnetwork "Zürich Süd"\nfactory café "Le café"\njob "SO 1" { route café { time 1 } }\n'


def test_an_error_shows_its_place_its_line_and_a_suggestion(cli, tmp_path):
    (tmp_path / "a.mfs").write_text("network n\nfactory mill\njob j { route mil { time 1 }  quantty 2 }\n")
    assert cli("check", "a.mfs", status=2).err == (
        "a.mfs:3:15: error: unknown factory 'mil'; did you mean 'mill'?\n"
        "    3 | job j { route mil { time 1 }  quantty 2 }\n"
        "      |               ^^^\n"
        "a.mfs:3:31: error: job 'j' has no attribute 'quantty'; did you mean 'quantity'?\n"
        "    3 | job j { route mil { time 1 }  quantty 2 }\n"
        "      |                               ^^^^^^^\n"
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "opens with its kind"),
        ("netwrok n", "did you mean 'network'"),
        (HEAD, "no job to plan"),
        (HEAD + "job j { route a { time 1,5 } }", "decimal comma; write 1.5"),
        (HEAD + "job j { route a { time 1,500 } }", "or 1_500 if it marks thousands"),
        (HEAD + "job j { route a { time 1 }\njob k { route a { time 1 } }", "never closed"),
        (HEAD + 'job "j { route a { time 1 } }', "quote is not closed"),
        (HEAD + "job SO-1 { route a { time 1 } }", "goes in double quotes"),
        (HEAD + "job j { route a { time } }", "expected a value for 'time'"),
        (HEAD + "job j { route a { time: 1 } }", "attributes need only spaces"),
        (HEAD + "job j { route a { time -1 } }", "cannot be negative"),
        (HEAD + "job j { route a { time 1e999 } }", "over the limit"),
        (HEAD + "job j { route a { time 1e6 per unit } quantity 1e6 }", "with its quantity"),
        (HEAD + "job j { route a { time 1 time 2 } }", "given twice"),
        (HEAD + "job j { route a { volume 1 } }", "needs 'time'"),
        (HEAD + "job j { route a { time 1 per distance } }", "can be 'per unit'"),
        (HEAD + "job j { route a { time 1 h } }", "needs a clock"),
        (HEAD + "job j { route a { time 1 } due 2026-03-04 }", "needs a clock"),
        (HEAD + CLOCK + "job j { route a { time 1 } due 2026-02-30 }", "is not a date"),
        (HEAD + "job j { route a { time 1 } quantity 0 }", "more than 0"),
        (HEAD + "job j { route b { time 1 } -> a { time 1 } }", "runs one way only"),
        (HEAD + "factory c job j { route a { time 1 } -> c { time 1 } }", "no lane runs from 'a' to 'c'"),
        (HEAD + JOB + JOB, "declared twice; the first is on line 2"),
        (HEAD + JOB + "lane a <-> b { time 2 }", "lane a -> b is declared twice"),
        (HEAD + JOB + "factory customer", "reserved"),
        (HEAD + JOB + "lane customer -> a { time 1 }", "nothing is shipped from the customer"),
        (HEAD + JOB + "lane b -> a { time 1 distance 3 }", "no use for 'distance'"),
        (HEAD + JOB + "product p { weight 1 }", "a network has no use for 'product'"),
        (HEAD + JOB + "costs { flow 1 } costs { flow 2 }", "repeated"),
        (HEAD + JOB + "factory c { lines 1.5 }", "whole number"),
        (HEAD + JOB + "factory c { down 9..3 }", "ends before it starts"),
        (HEAD + JOB + "batch v { capacity 0.5 }", "fits no batch on a -> b"),
        (HEAD + JOB + "batch v { capacity 5 on a -> b }", "no batch runs on b -> customer"),
        (HEAD + JOB + "batch v { capacity 5 count 1 }", "too few batches"),
        (CHAIN + "job j { route a { time 1 } or b { time 1 } }", "no use for 'or'"),
        (CHAIN + "job j { route a { time 1 holding 1 } }", "no use for 'holding'"),
        (CHAIN + "job j { route a { time 1 } release 1 }", "no use for 'release'"),
        (CHAIN + JOB + "batch w { capacity 1 }", "exactly one batch"),
        (CHAIN + JOB + "job k { route b { time 1 } -> a { time 1 } }", "same factories in the same order"),
        (CHAIN + "job j { route a { time 1 } -> b { time 1 } -> a { time 1 } }", "visits a factory twice"),
    ],
)
def test_errors_name_their_cause(text, message):
    assert message in errors(text)[0]


@pytest.mark.parametrize(
    ("job", "message"),
    [
        ("due 3", "no tardiness rate"),
        ("tardiness 3", "no due date"),
        ("due 1 release 2 tardiness 1", "due before its release"),
    ],
)
def test_slips_are_warned_of(job, message):
    (warning,) = mfsl.loads(HEAD + f"job j {{ route a {{ time 1 }} {job} }}").warnings
    assert (warning.severity, warning.line, message in warning.message) == ("warning", 2, True)


def test_names_may_look_like_keywords_or_numbers_and_keywords_take_any_case():
    problem = mfsl.loads(
        "NETWORK job Factory factory factory 1a factory हिन्दी lane factory->1a{TIME 1_000} route or = factory{time 1e1}->1a{time .5}"
        " route route = हिन्दी { time 3 } job 007 { route or OR route quantity 2 } job job { route route }"
    )
    assert [job.name for job in problem.jobs] == ["007", "job"]
    assert [(route.name, route.steps[0][0].time) for route in problem.jobs[0].routes] == [("or", 10), ("route", 3)]


def test_amounts_and_defaults():
    a, b, choice = mfsl.load(TUTORIAL).jobs
    assert [step[0][2:5] for step in a.routes[0].steps[:2]] == [(4, 4, 2), (4, 4, 2)]
    assert (a.tardiness, b.tardiness, b.routes[0].steps[1][0].volume, choice.release) == (8, 12, 4, 2)


def test_a_clock_turns_dates_and_units_into_times():
    problem = mfsl.loads(
        f"network n {CLOCK} factory a {{ down 40..48,44..50, 2026-03-07..2026-03-08 }} costs {{ tardiness 1 }}"
        "job j { route a { time 30 min + 1 d per unit } release 2026-03-03 due 2026-03-04 }"
        "job k { route a { time 2 } release 90 min due 2026-03-04 14:00 }"
    )
    assert problem.machines[0].down == ((40, 50), (114, 162))
    assert [(job.release, job.due, job.routes[0].steps[0][0].time) for job in problem.jobs] == [
        (18, 66, 24.5),
        (1.5, 56, 2),
    ]
    assert problem.when(56) == "2026-03-04 14:00"


@pytest.mark.parametrize(
    "saved",
    [
        *(ACCENTED.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")),
        *(ACCENTED.replace("\n", end).encode() for end in ("\r\n", "\r")),
        ACCENTED.replace(" ", "\u00a0").encode("cp1252"),
        ACCENTED.replace(' "', " “").replace('"', "”").encode(),
        unicodedata.normalize("NFD", ACCENTED).encode(),
    ],
)
def test_a_file_as_people_save_it_reads_like_the_clean_one(tmp_path, saved):
    (tmp_path / "saved.mfs").write_bytes(saved)
    assert mfsl.load(tmp_path / "saved.mfs") == mfsl.loads(ACCENTED)


def test_limits_are_enforced(cli, tmp_path, monkeypatch):
    (tmp_path / "binary.mfs").write_bytes(bytes(range(256)))
    assert "not a text file" in cli("check", "binary.mfs", status=2).err
    assert "cannot read this file" in cli("check", "missing.mfs", status=2).err
    monkeypatch.setattr(limits, "STEPS", 5)
    assert "limit of 5 steps" in cli("check", TUTORIAL, status=2).err
    monkeypatch.setattr(limits, "FILE_BYTES", 100)
    assert "larger than the limit" in cli("check", TUTORIAL, status=2).err


@pytest.mark.parametrize("file", sorted(EXAMPLES.rglob("*.mfs")), ids=lambda path: path.stem)
def test_the_examples_are_clean_and_frozen(file):
    problem = mfsl.load(file)
    assert problem.warnings == ()
    with pytest.raises(dataclasses.FrozenInstanceError):
        problem.name = "other"


@settings(max_examples=800)
@given(st.sampled_from(FEATURES), st.data())
def test_a_damaged_file_loads_or_gets_a_diagnostic(file, data):
    words = file.read_text().split()
    spare = st.sampled_from(
        [*words, "0", "1..2", "2026-03-04", "*", "or", "per", "h", '""', ",", "customer", "on", "make"]
    )
    for _ in range(data.draw(st.integers(1, 2))):
        at = data.draw(st.integers(0, len(words) - 1))
        words[at : at + data.draw(st.integers(0, 2))] = data.draw(st.lists(spare, max_size=2))
    try:
        assert mfsl.loads(" ".join(words)).summary()
    except mfsl.InputError as error:
        assert all(diagnostic.line == 1 and diagnostic.column for diagnostic in error.diagnostics)


@pytest.mark.parametrize(
    ("text", "fits", "misleads"),
    [
        (
            "network n factory a costs { earliness 1 } job j { route a { time 1 } }",
            "early costs nothing",
            "did you mean",
        ),
        ("plant p factry a", "such as 'product' or 'order'", "factory"),
        ("network n vehicel v", "such as 'factory' or 'job'", "vehicle"),
    ],
)
def test_a_hint_fits_its_case(text, fits, misleads):
    (message,) = errors(text)
    assert (fits in message, misleads in message) == (True, False)


def test_seconds_are_a_unit_and_still_a_name():
    problem = mfsl.loads("network n clock { unit s start 2026-03-02 } factory s job s { route s { time 1 min + 5 s } }")
    assert problem.when(mfsl.solve(problem, "sa", moves=1).operations[0].end) == "2026-03-02 00:01:05"
    products = "".join(f"product {p} {{ weight 1 }} unit {p} {{ make {p} {{ time 1 size 1..9 }} }}" for p in "ps")
    plant = (
        f"plant d speed 1 {products} vehicle v {{ load 0..20 }} window w 5..9 customer c lane d <-> c {{ distance 1 }}"
    )
    assert mfsl.loads(plant + " order c in w { p 4  s 6 }").demand == {"p": 4, "s": 6}


def test_a_block_of_plain_numbers_reads_like_any_other():
    text = "network n factory a job j { route a { time 3  volume 0.5  holding 2 } -> a { time 1  cost 2 } }"
    plain, spaced = (parse(Source("", text.replace(" }", gap + "}"))) for gap in (" ", "\t"))
    assert re.sub("<.*?>", "", repr(plain)) == re.sub("<.*?>", "", repr(spaced))
