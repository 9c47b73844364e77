"""The search and the bound for shops that pay for their makespan alone."""

from random import Random

import pytest
from support import cost

import mfsl
from mfsl.compiler.network.lowering import open_work
from mfsl.runtime.network.conversion import to_plan
from mfsl.runtime.network.makespan import scope
from mfsl.runtime.network.makespan.parameters import Sizes
from mfsl.runtime.network.preparation import prepare
from mfsl.runtime.network.search import begin
from mfsl.runtime.run import Run
from mfsl.runtime.settings import Settings


def shop(seed, jobs, steps, machines, *, choices=2, links=True, extras="", needs=""):
    """With parallel lines, releases, steps of no time, and for odd seeds fractional times and a second factory."""
    random, odd = Random(seed), seed % 2
    text = f"network n costs {{ makespan 2 }} factory a factory b lane * -> * {{ time {seed % 3} cost 5 }} {extras}\n"
    for m in range(2 * machines):
        text += f"machine m{m} {{ in {'ab'[m // machines]} lines {1 + (random.random() < 0.15 < choices - 1)} }}\n"

    def step():
        places = random.sample(range(machines), random.randint(1, choices))
        first = machines * (odd and random.random() < 0.2)
        return f"({' or '.join(f'm{first + m} {{ time {random.randint(0, 20) + odd * round(random.random(), 3)} {needs} }}' for m in places)})"

    for job in range(jobs):
        link = random.choice([f"after j{job + 1}", f"into j{jobs - 1}", "", "", ""]) if links and job < jobs - 1 else ""
        route = " -> ".join(step() for _ in range(steps))
        text += f"job j{job} {{ route {route} release {random.choice([0, 0, 9])} {link} }}\n"
    return mfsl.loads(text)


@pytest.mark.parametrize("seed", range(12))
def test_the_search_meets_the_mips_optimum_and_the_bound_stays_under_it(seed, monkeypatch):
    problem = shop(seed, 5, 3, 3, choices=1 + seed % 4 // 2)
    exact = mfsl.solve(problem, "mip", 120)
    monkeypatch.setattr(scope, "SIZES", Sizes(fewest=1))
    assert scope.suits_tabu(open_work(problem))
    plan = mfsl.solve(problem, "sa", moves=20_000)
    assert (exact.status, plan.cost["total"]) == ("optimal", cost(exact.cost["total"]))
    assert plan.lower_bound >= 0.9 * exact.cost["total"]


@pytest.mark.parametrize("seed", range(2, 6))
def test_drafts_wait_for_crews_and_lead_to_the_mips_optimum(seed, monkeypatch):
    problem = shop(seed, 4, 3, 3, extras="resource crew { count 2 }", needs="needs crew")
    exact = mfsl.solve(problem, "mip", 120)
    monkeypatch.setattr(scope, "SIZES", Sizes(fewest=1, fewest_drafted=1))
    search = begin(work := open_work(problem), Run(Settings(moves=5_000)))
    drafts = prepare(search).drafter.drafts(0, search.budget.until)
    assert drafts and all(mfsl.verify(problem, to_plan(work, draft)) for draft in drafts)
    plan, again = (mfsl.solve(problem, "sa", moves=40_000) for _ in range(2))
    assert (exact.status, plan.cost["total"]) == ("optimal", cost(exact.cost["total"]))
    assert plan.operations == again.operations


def test_shaving_proves_what_the_bottlenecks_do_not():
    plan = mfsl.solve(shop(0, 8, 8, 8, choices=1, links=False), "sa", moves=50_000)
    bounds = plan.details["bounds"]
    assert bounds["scheduling + packing"] < bounds["shaved windows"] == plan.cost["total"]


def test_a_run_repeats_and_replans():
    problem = shop(3, 12, 5, 5)
    first, again = (mfsl.solve(problem, "sa", moves=30_000) for _ in range(2))
    assert first.operations == again.operations
    later = mfsl.solve(problem, "sa", moves=2_000, start=first, now=7)
    assert scope.suits_tabu(open_work(problem))
    assert later.cost["total"] <= first.cost["total"] + 1e-6


def test_a_shop_that_was_cut_from_a_full_plan_is_put_together_again():
    """Thirty jobs are at work without a break on thirty machines, so no plan is shorter."""
    random, routes, length = Random(1), [[] for _ in range(30)], 0
    for _ in range(30):
        length += (time := random.randint(1, 99))
        for route, machine in zip(routes, random.sample(range(30), 30), strict=True):
            route.append(f"m{machine} {{ time {time} }}")
    text = "".join(f"machine m{n} job j{n} {{ route {' -> '.join(route)} }}\n" for n, route in enumerate(routes))
    plan = mfsl.solve(mfsl.loads(f"network n costs {{ makespan 1 }} {text}"), moves=1_000)
    assert (plan.status, plan.cost["total"]) == ("optimal", length)
