"""The search for any plan that keeps the deadlines."""

import math

import known_plans
import pytest

import mfsl
from mfsl.compiler.network.lowering import open_work
from mfsl.runtime.network.annealing.deadlines import DeadlineSearch
from mfsl.runtime.network.conversion import to_plan
from mfsl.runtime.network.search import begin
from mfsl.runtime.run import Run
from mfsl.runtime.settings import Settings


@pytest.mark.parametrize("shape", ["choices", "mixed"])
def test_it_mends_the_misses_that_every_first_plan_has(shape):
    problem = mfsl.loads(known_plans.with_tight_deadlines(shape, seed=1, jobs=40, slack=0.03))
    search = begin(open_work(problem), Run(Settings(moves=300_000)))
    assert search.best.solution is None

    DeadlineSearch(search).look(0, math.inf)
    assert mfsl.verify(problem, to_plan(search.work, search.best.solution)).ok
