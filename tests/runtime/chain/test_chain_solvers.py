import numpy as np
import pytest
import tiny
from exhaustive import chain_optimum, chain_plans
from hypothesis import given, settings
from hypothesis import strategies as st
from support import EXAMPLES, cost

import mfsl
from mfsl.compiler.chain import encoding
from mfsl.generators import draw
from mfsl.runtime.chain import benders, bounds, start
from mfsl.runtime.chain.annealer import Annealer
from mfsl.runtime.chain.plans import to_plan


@pytest.mark.parametrize("seed", range(8))
def test_mip_auto_and_sa_agree_with_exhaustive_search(seed):
    chain = mfsl.loads(tiny.chain(seed))
    optimum = chain_optimum(chain)
    for variant, options in (("mip", {"time_limit": 60}), ("auto", {"time_limit": 60}), ("sa", {"moves": 50_000})):
        plan = mfsl.solve(chain, variant, **options)
        assert plan.cost["total"] == cost(optimum), variant
        assert plan.status == "optimal" or variant == "sa"


@pytest.mark.parametrize(("seed", "jobs"), [(0, 1), (1, 2), (2, 4), (3, 5), (4, 6), (5, 6), (6, 7), (7, 7)])
def test_benders_with_no_gap_proves_the_optimum(seed, jobs):
    chain = mfsl.loads(tiny.chain(seed, jobs, makespan_only=True))
    plan, optimum = mfsl.solve(chain, "benders", 120, gap=0), chain_optimum(chain)
    assert (plan.status, plan.cost["total"]) == ("optimal", cost(optimum))
    assert all(entry["lower_bound"] <= optimum + 1e-5 <= entry["cost"] + 2e-5 for entry in plan.details["iterations"])
    assert mfsl.solve(chain, "mip", 120).cost["total"] == cost(optimum)


def test_benders_stops_by_its_rules():
    chain = mfsl.loads(draw("chain", 1, jobs=9, factories=4))
    assert len(mfsl.solve(chain, "benders", 120, gap=0, max_iterations=2).details["iterations"]) == 2
    plan = mfsl.solve(chain, "benders", 120, gap=0.2)
    assert 0 < plan.gap <= 0.2


def test_benders_names_a_variant_for_other_objectives():
    with pytest.raises(mfsl.InputError, match=r"makespan and batch costs only.*auto"):
        mfsl.solve(mfsl.load(EXAMPLES / "chain_flow.mfs"), "benders")


@settings(max_examples=20)
@given(st.integers(0, 10**6))
def test_the_first_cut_is_tight_and_no_cut_removes_a_plan(seed):
    chain = mfsl.loads(tiny.chain(seed, 4, makespan_only=True))
    code, plans = encoding.encode(chain), list(chain_plans(chain))

    def length(path, groups):
        padded = [*groups[:-1], *[[]] * (4 - len(groups)), groups[-1]]
        return sum(code.times[padded[h], f].sum() for h, f in path) + code.travel.sum()

    source, makespan, _ = plans[seed % len(plans)]
    paths = benders.longest_paths(code, [*source[:-1], *[[]] * (4 - len(source)), source[-1]], 0.0)
    assert length(paths[0], source) == cost(makespan)
    assert all(length(path, groups) <= time + 1e-9 for path in paths for groups, time, _ in plans)


@settings(max_examples=150)
@given(st.integers(0, 10**6), st.integers(1, 5), st.booleans())
def test_no_bound_exceeds_the_optimum(seed, jobs, makespan_only):
    chain = mfsl.loads(tiny.chain(seed, jobs, makespan_only=makespan_only))
    assert max(bounds.all_bounds(encoding.encode(chain)).values()) <= chain_optimum(chain) + 1e-6


def test_the_flow_bounds_are_exact_for_one_factory_and_free_batches():
    jobs = "".join(f"job j{time} {{ route f {{ time {time} }} }}" for time in (4, 1, 2))
    code = encoding.encode(mfsl.loads(f"chain c factory f batch b {{ capacity 2 }} costs {{ flow 1 }} {jobs}"))
    assert bounds.all_bounds(code) == {"batches": 0, "LB1": 1 + 3 + 7, "LB2": 1 + 3 + 7}


@settings(max_examples=30)
@given(st.integers(0, 10**6))
def test_the_kernel_keeps_a_valid_plan_and_its_true_cost(seed):
    chain = mfsl.loads(tiny.chain(seed, 14))
    annealer = Annealer(encoding.encode(chain), 2 * seed + 1)
    annealer.load([[job] for job in range(14)])
    for temperature in np.geomspace(300, 1, 4):
        annealer.anneal(500, temperature)
        annealer.separate(seed % 14)
        verdict = mfsl.verify(chain, to_plan(chain, annealer.best()))
        assert (verdict.violations, verdict.cost["total"]) == ((), cost(annealer.best_cost))


def test_the_heuristic_improves_on_its_sorted_start_and_repeats():
    chain = mfsl.loads(draw("chain", 2, jobs=20, objective="flow"))
    code = encoding.encode(chain)
    first, again = (mfsl.solve(chain, "heuristic", moves=1) for _ in range(2))
    assert first.cost["total"] < encoding.cost(
        code, start.best_filled(code, start.by_partial_times(code), lambda: False)
    )
    assert first.operations == again.operations
    assert {"LB1", "LB2"} <= first.details["bounds"].keys()
