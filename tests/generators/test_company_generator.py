"""`mfsl generate company`."""

from collections import Counter

import pytest

import mfsl
from mfsl.compiler import limits
from mfsl.generators import draw

SIZES = [
    {"demands": 1, "items": 2, "levels": 2, "factories": 1},
    {"demands": 5},
    {"demands": 5, "items": 5, "levels": 5, "factories": 20},
    {"demands": 5, "items": 200, "levels": 4, "factories": 3},
    {"demands": 40, "items": 7, "levels": 3, "lot_for_lot": True},
]


def company(seed=1, **options):
    return mfsl.loads(draw("company", seed, **options))


@pytest.mark.parametrize("size", SIZES, ids=str)
def test_a_company_of_any_shape_loads_with_no_warning_and_has_a_plan(size):
    problems = [company(seed, **size) for seed in range(4)]
    assert [problem.warnings for problem in problems] == [()] * 4
    assert mfsl.verify(problems[0], mfsl.solve(problems[0], "sa", time_limit=0.1, workers=1)).ok


def test_it_has_the_size_that_was_asked_for_and_all_that_a_company_has():
    problem = company(demands=60, items=50, levels=4, factories=3)
    materials = problem.materials
    assert (len(materials.demands), len(materials.items), len(problem.factories)) == (60, 50, 3)

    depth = {}
    for item in reversed(materials.items):
        depth[item.name] = 1 + max([depth[part] for part, _ in item.uses], default=0)
    assert max(depth.values()) == 4

    users = Counter(part for item in materials.items for part, _ in item.uses)
    assert max(users.values()) > 1
    assert any(item.covers for item in materials.items)
    assert all([materials.stocks, materials.supplies, problem.declared_jobs, problem.pegging.purchases])


def test_lot_for_lot_takes_the_lot_sizes_from_the_same_bills():
    usual, bare = draw("company", 1), draw("company", 1, lot_for_lot=True)
    for word in ("  lot ", "  multiple ", "  covers "):
        assert (word in usual, word in bare) == (True, False)
    bills = [{item.name: item.uses for item in mfsl.loads(text).materials.items} for text in (usual, bare)]
    assert bills[0] == bills[1]


@pytest.mark.parametrize("items", [5, 9, 14, 60])
def test_the_deepest_bills_would_stay_within_the_limits_at_5000_demands(items):
    for seed in range(3):
        problem = company(seed, demands=25, items=items, levels=5, lot_for_lot=True)
        lots = {}
        for item in reversed(problem.materials.items):
            lots[item.name] = 1 + sum(lots[part] for part, _ in item.uses)
        assert 5_000 * max(lots.values()) < limits.LOTS_AND_PURCHASES


def test_the_busiest_machine_is_moderately_loaded():
    problem = company(demands=300, items=100)
    work = Counter()
    for job in problem.jobs:
        work.update({step[0].machine: step[0].time for step in job.routes[0].steps})
    dues = [demand.due for demand in problem.materials.demands]
    open_hours = (max(dues) - min(dues)) * 80 / 168
    assert 0.5 < max(work[machine.name] / machine.lines for machine in problem.machines) / open_hours < 0.85


def test_sizes_that_make_no_company_are_refused(cli):
    assert "4 levels need at least 4 items" in cli("generate", "company", "--items", 3, "--levels", 4, status=2).err
    assert "--levels must be from 2 to 5" in cli("generate", "company", "--levels", 1, status=2).err
    assert "a company has no use for --jobs" in cli("generate", "company", "--jobs", 3, status=2).err
    assert "a floor has no use for --demands" in cli("generate", "floor", "--demands", 3, status=2).err
