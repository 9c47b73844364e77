"""The rows of a network's Gantt chart."""

import re

import mfsl
from mfsl.report.page import plan_page
from mfsl.runtime.planfile import from_data

YARD = """network n  machine yard { lines 99 }  machine spare { lines 50  down 1..2 }  machine saw  resource crew { count 500 }
job x { route yard { time 3  needs 2 crew } }  job y { route yard { time 3 } }"""


def step_on(line, job):
    return {"job": job, "step": 1, "factory": "site", "machine": "yard", "line": line, "start": 0, "end": 3}


def page_of(lines, text=YARD, **details):
    problem = mfsl.loads(text)
    factory = problem.machines[0].factory
    data = {
        "operations": [step_on(line, job) | {"factory": factory} for line, job in zip(lines, "xy", strict=True)],
        "shipments": [
            {"from": factory, "to": "customer", "depart": 3, "arrive": 3, "items": [{"job": job, "step": 1}]}
            for job in "xy"
        ],
        **details,
    }
    verdict = mfsl.verify(problem, data)
    assert verdict.violations == ()
    return plan_page(problem, from_data(data | {"cost": verdict.cost}))


def rows(page):
    return re.findall(r'<text class="row" [^>]*data-tip="([^"]*)"', page)


def test_only_used_lines_have_a_row_and_an_idle_machine_has_one():
    page = page_of([70, 1])
    assert rows(page) == ["yard, line 1", "yard, line 70", "spare", "saw", "crew (500)"]
    assert "spare is down: 1 to 2" in page


def test_a_line_that_only_the_old_plan_used_shows_what_was_there():
    changes = {"previous_cost": {}, "new": [], "cancelled": [], "moved": [], "former": [step_on(9, "y")]}
    assert rows(page_of([1, 2], changes=changes))[:4] == ["yard, line 1", "yard, line 2", "yard, line 9", "spare"]


def test_a_fact_is_drawn_on_a_line_that_the_machine_no_longer_has():
    facts = {"now": 3, "steps": [{"job": job, "step": 1} for job in "xy"]}
    page = page_of([1, 2], YARD.replace("lines 99", "lines 1"), facts=facts)
    assert (rows(page)[:2], page.count('class="mark fact"')) == (["yard, line 1", "yard, line 2"], 2)
