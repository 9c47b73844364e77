"""A pin names a job, and declares nothing."""

from test_completion import offered, renamed

SHOP = "network n\nmachine saw\njob a { route saw { time 1 } }\n"


def test_a_pin_is_offered_jobs_and_places():
    assert offered(SHOP + "pin |") == ["a"]
    assert offered(SHOP + "pin a { at |") == ["saw"]


def test_renaming_a_job_renames_its_pins():
    assert renamed(SHOP + "pin |a { start 1 }", "b") == SHOP.replace("job a", "job b") + "pin b { start 1 }"
