"""A skill is a group of resources, which exists wherever a resource names it."""

import pytest
from test_completion import marked, offered, renamed

from mfsl.editor import navigation
from mfsl.editor.checking import check
from mfsl.editor.document import Document

SHOP = "network n\nmachine saw { group turners }\nresource ann { group turners }\n"
JOB = "job a { route turners { time 1  needs turners } }"


def test_skills_are_offered_to_steps_and_to_resources():
    assert offered(SHOP + "job a { route saw { needs |") == ["ann", "turners"]
    assert offered(SHOP.replace("{ group turners }", "{ group saws }", 1) + "resource bob { group |") == ["turners"]


def test_a_skill_is_renamed_apart_from_a_group_of_machines():
    expected = "network n\nmachine saw { group turners }\nresource ann { group t }\n" + JOB.replace("s turners", "s t")
    assert renamed(SHOP + JOB.replace("needs ", "needs |"), "t") == expected


def test_a_need_leads_to_the_first_member():
    document, position = marked(SHOP + JOB.replace("needs ", "needs |"))
    found = navigation.definition(document, document.index_at(position), check(document).names)
    assert found.range.start.line == 2


def test_a_skill_from_a_table_leads_to_its_row_and_is_not_renamed(tmp_path):
    (tmp_path / "t.csv").write_text("name,group\nbob,\ncem,turners\n")
    text = 'network n  machine m  resources from "t.csv"  job a { route m { time 1  needs turners } }'
    document = Document((tmp_path / "p.mfs").as_uri(), tmp_path / "p.mfs", text, len)
    index = next(index for index, word in enumerate(document.words) if word.text == "turners")
    found = navigation.definition(document, index, check(document).names)
    assert (found.uri, found.range.start.line) == ((tmp_path / "t.csv").as_uri(), 2)
    with pytest.raises(navigation.RenameRefused, match="is named in"):
        navigation.rename(document, index, "t")
