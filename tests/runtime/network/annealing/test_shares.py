"""The search follows the problem smoothly: one small cost or one more step changes it little."""

from collections import Counter

import pytest

import mfsl
from mfsl.compiler.network.lowering import open_work
from mfsl.runtime.network.annealing import move_mix
from mfsl.runtime.network.annealing.kernels.moves.menu import Move
from mfsl.runtime.network.annealing.temperatures import temperatures
from mfsl.runtime.network.scales import Scales

STEP = "a { time 10 }"
CHANGES = "changeover * -> * { time 4 }"


def shop(route, more="", first_route=None):
    routes = [first_route or route, *[route] * 49]
    jobs = " ".join(
        f"job j{n} {{ route {way}  due {n}  tardiness 10  family f{n % 5} }}" for n, way in enumerate(routes)
    )
    work = open_work(mfsl.loads(f"network n  machine a  machine b  {jobs}  {more}"))
    scales = Scales(work)
    return scales, temperatures(scales).hot, Counter(move_mix.integrated(work, scales, holding_back=False).tolist())


@pytest.mark.parametrize(
    ("plain", "dressed"),
    [
        ((STEP, CHANGES), (STEP, CHANGES, f"{STEP} -> b {{ time 10 }}")),
        ((f"{STEP} -> b {{ time 10 }}",), (f"{STEP} -> b {{ time 10 }}", "costs { holding 0.01 }")),
    ],
    ids=["one more step", "a little holding"],
)
def test_a_small_change_changes_the_search_little(plain, dressed):
    (_, hot, mix), (_, dressed_hot, dressed_mix) = shop(*plain), shop(*dressed)
    assert dressed_hot == pytest.approx(hot, rel=0.1)
    assert ((mix - dressed_mix) + (dressed_mix - mix)).total() < 0.1 * mix.total()


def test_each_shape_has_its_own_search():
    two_steps = f"{STEP} -> b {{ time 10 }}"
    shapes = [shop(STEP, CHANGES), shop(two_steps, CHANGES), shop(two_steps, "costs { holding 5 }")]
    assert [(scales.job_shop, scales.sequencing) for scales, _, _ in shapes] == [(1, 1), (1, 0), (0, 0)]
    assert [Move(mix.most_common(1)[0][0]) for _, _, mix in shapes] == [
        Move.MOVE_RUN,
        Move.CRITICAL_SWAP,
        Move.FIND_ROOM,
    ]
