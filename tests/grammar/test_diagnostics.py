"""Like diagnostics are folded for a reader, and all kept for a program."""

import pytest

import mfsl
from mfsl.editor.checking import check
from mfsl.editor.document import Document
from mfsl.grammar.diagnostics import MOST_SHOWN, render

HEAD = "network n  factory f  costs { tardiness 1 }\n"


def jobs(count, attributes):
    return "".join(f"job j{n} {{ route f {{ time 1 }}  {attributes.format(n=n)} }}\n" for n in range(count))


def heads(text):
    return [line for line in text.splitlines() if not line.startswith(" ")]


def test_like_warnings_are_the_first_few_and_a_count(cli, tmp_path):
    text = HEAD + jobs(40, "due 99  deadline 9") + "job z { route f { time 1 }  release 5  due 2 }"
    (tmp_path / "p.mfs").write_text(text)
    *first, count, other = heads(cli("check", "p.mfs").err)
    assert [line.split("'")[1] for line in first] == ["j0", "j1", "j2"]
    assert count == "p.mfs:5:47: warning: and 37 more like the one above, from here on"
    assert other.endswith("job 'z' is due before its release")
    assert len(mfsl.loads(text).warnings) == 41


def test_a_single_one_is_not_counted_but_shown():
    assert "job 'j3'" in render(mfsl.loads(HEAD + jobs(4, "due 99  deadline 9")).warnings)


def test_a_flood_of_errors_is_folded_too():
    with pytest.raises(mfsl.InputError) as caught:
        mfsl.loads(HEAD + jobs(1_500, "customer c{n}"))
    lines = heads(str(caught.value))
    assert (len(lines), len(caught.value.diagnostics)) == (11, 1_500)
    assert "error: and 1,490 more like the one above" in lines[-1]


def test_warnings_of_different_columns_are_not_alike():
    row = {"job": "a", "factory": "f", "time": 1} | {f"Time {n}": 1 for n in range(6)}
    assert len(heads(render(mfsl.loads(HEAD + 'steps from "t"', {"t": [row]}).warnings))) == 6


def test_unlike_errors_are_cut_short_with_a_count():
    names = [f'"{n}"' for n in range(MOST_SHOWN + 5)]
    error = mfsl.InputError([mfsl.InputError(name).diagnostics[0] for name in names])
    assert str(error).splitlines()[-2:] == [f"error: {names[MOST_SHOWN - 1]}", "... and 5 more"]


def test_the_editor_underlines_each_one_and_a_flood_hides_no_other():
    text = HEAD + jobs(MOST_SHOWN + 50, "due 99  deadline 9") + "job z { route f { time 1 }  release 5  due 2 }"
    messages = [found.shown.message for found in check(Document("file:///a.mfs", None, text, len)).findings]
    assert len(messages) == MOST_SHOWN
    assert "job 'z' is due before its release" in messages
