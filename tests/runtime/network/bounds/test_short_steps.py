"""No step that the bound from priced capacity takes between two looks at the clock is long."""

import tracemalloc
from types import SimpleNamespace

import numpy as np
import pytest

import mfsl
from mfsl.compiler.network.lowering import open_work
from mfsl.generators import draw
from mfsl.runtime.highs import Highs
from mfsl.runtime.network.bounds import capacity, packing_master
from mfsl.runtime.network.bounds.availability import capacities
from mfsl.runtime.network.bounds.calendars import CalendarSteps
from mfsl.runtime.network.bounds.cells import Cells
from mfsl.runtime.network.bounds.holders import Holders
from mfsl.runtime.network.bounds.openings import Openings
from mfsl.runtime.network.bounds.packing import by_volume
from mfsl.runtime.network.bounds.parameters import GRIDS, Columns, Grids
from mfsl.runtime.network.bounds.shared_waits import with_waiting
from mfsl.runtime.network.preparation import prepare
from mfsl.runtime.network.search import begin
from mfsl.runtime.run import Run
from mfsl.runtime.settings import Settings

DAYS = "clock { unit h  start 2026-03-02 }  calendar days { open mon..fri 06:00..14:00 }"


def network(text):
    return open_work(mfsl.loads(f"network n  {text}"))


def each(count, line):
    return "\n".join(map(line, range(count)))


def never():
    return False


def bound_of(work):
    return prepare(begin(work, Run(Settings(moves=1)))).capacity


def test_a_holder_pays_for_its_machine_and_its_units_and_uses_them():
    work = network(
        "machine a  machine b  resource x { count 3 }  resource y  resource idle"
        "  job j { route a { time 1  needs 2 x, y } -> b { time 1  needs x } -> a { time 1 } }"
    )
    holders = Holders(work)
    assert holders.prices(np.array([[1.0], [2], [10], [100], [1000]])).ravel().tolist() == [121, 12, 1]
    assert holders.usage(np.array([[1.0], [10], [100]])).ravel().tolist() == [101, 10, 12, 1, 0]


def test_holders_take_no_table_of_all_of_them_by_all_resources():
    count = 600
    work = network(
        "machine m " + each(count, lambda n: f"resource r{n}  job j{n} {{ route m {{ time 1  needs r{n} }} }}")
    )
    tracemalloc.start()
    try:
        holders = Holders(work)
        holders.usage(holders.prices(np.ones((1 + count, 1))))
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < count * count * 8 / 4


def test_machines_with_one_calendar_share_its_rows_whatever_their_down_time():
    machines = each(20, lambda n: f"machine m{n} {{ calendar days  down {100 + n}..{101 + n} }}")
    jobs = each(20, lambda n: f"job j{n} {{ route m{n} {{ time 3 }} -> m{n} {{ time 9 }} }}")
    steps = CalendarSteps(network(f"{DAYS} {machines} {jobs}"), Openings(1_000))
    rows = steps.rows(Cells(number=50, width=1.0, blur=0.0), 60)
    assert (len(rows.lengths), rows.of_options.tolist()) == (2, [0, 1] * 20)


def test_down_time_comes_off_each_line():
    work = network("machine m { lines 2  down 1..2.5, 2.75..3, 5..9 }  job j { route m { time 1 } }")
    cells = Cells(number=6, width=1 / work.units.time, blur=0.0)
    assert capacities(work, cells)[0] == pytest.approx([2, 0, 0.5, 2, 2, 0])


@pytest.mark.parametrize(
    "step",
    [lambda n: f"time 1.0001  needs r{n % 6}, r{6 + n // 6}", lambda n: f"time {1.0001 + n}"],
    ids=["holders", "steps on a calendar"],
)
def test_a_grid_with_more_rows_has_fewer_cells(step, monkeypatch):
    monkeypatch.setattr(capacity, "GRIDS", Grids(most_in_memory=3_600))
    jobs = each(36, lambda n: f"job j{n} {{ route m {{ {step(n)} }}  due 0  tardiness 1 }}")
    work = network(f"{DAYS}  machine m {{ calendar days }}  {each(12, lambda n: f'resource r{n}')}  {jobs}")
    assert bound_of(work).finest == 100


def test_the_last_grid_is_coarser_when_little_time_is_left(monkeypatch):
    work = network("machine m " + each(9, lambda n: f"job j{n} {{ route m {{ time 1.0001 }}  due 0  tardiness 1 }}"))

    def last_grid(seconds_left):
        bound = bound_of(work)
        run = bound.prover.run
        run.deadline = 1e12
        monkeypatch.setattr(capacity, "time", SimpleNamespace(monotonic=lambda: run.deadline - seconds_left))

        asked = []
        make = bound.relaxation.grid
        monkeypatch.setattr(bound.relaxation, "grid", lambda cells, **how: asked.append(cells) or make(cells, **how))
        bound.prove(lambda share: never)
        assert 0 < run.bounds["priced capacity"] * run.money <= 45.0045 + 1e-6
        return asked[-1]

    assert last_grid(60) > last_grid(0.002) > last_grid(0) == GRIDS.coarsest


@pytest.fixture
def shipping():
    return open_work(mfsl.loads(draw("network", 3, jobs=30)))


def test_the_packing_master_looks_at_the_clock_between_bursts(shipping, monkeypatch):
    monkeypatch.setattr(packing_master, "COLUMNS", Columns(pivots_a_burst=1))
    pivots = []
    run = Highs.run

    def counted(highs):
        run(highs)
        pivots.append(highs.getInfo().simplex_iteration_count)

    monkeypatch.setattr(Highs, "run", counted)
    prices = with_waiting(shipping, lambda: sum(pivots) >= 3)
    assert sum(pivots) == 3
    assert prices.least(shipping) >= by_volume(shipping).least(shipping)


def test_the_packing_master_goes_on_where_a_burst_ended(shipping, monkeypatch):
    in_one_go = with_waiting(shipping, never).least(shipping)
    monkeypatch.setattr(packing_master, "COLUMNS", Columns(pivots_a_burst=5))
    assert in_one_go > by_volume(shipping).least(shipping)
    assert with_waiting(shipping, never).least(shipping) == pytest.approx(in_one_go, rel=2e-3)
