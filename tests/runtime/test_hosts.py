"""mfsl in processes and on machines that are not a plain terminal."""

import json
import logging
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pytest
from support import TUTORIAL, posix

import mfsl
from mfsl.generators import draw
from mfsl.runtime import cores, other_solvers, worker
from mfsl.runtime.run import Run
from mfsl.runtime.settings import Settings

ONE_STEP = "network n  factory a  costs {{ tardiness 1 }}  job x {{ route a {{ time {} }} due 3 }}  job y {{ route a {{ time 4 }} due 4 }}"


def python(code, *arguments, **options):
    return subprocess.run(
        [sys.executable, "-c", code, *map(str, arguments)], stdout=subprocess.PIPE, text=True, check=True, **options
    ).stdout


def _never_ends(send):
    send("first result")
    time.sleep(3_600)


def _dies(send):
    os._exit(1)


def test_a_solver_that_ignores_its_limit_is_stopped_and_its_results_are_kept():
    run, received = Run(Settings(time_limit=600)), []
    for message in worker.isolated(run, run.deadline, _never_ends):
        received.append(message)
        run.interrupt()
    assert received == ["first result"]
    run = Run(Settings(time_limit=0.5))
    assert list(worker.isolated(run, run.deadline, _never_ends)) in ([], ["first result"])


def test_a_solver_that_dies_is_reported():
    notices = []
    run = Run(Settings(time_limit=600), lambda progress: notices.append(progress.notice))
    assert list(worker.isolated(run, run.deadline, _dies)) == []
    assert "stopped unexpectedly" in notices[0]


def test_a_result_that_an_outside_solver_loses_to_the_deadline_draws_a_notice():
    notices = []
    run = Run(Settings(time_limit=0.1, solver="cbc"), lambda progress: notices.append(progress.notice))
    list(worker.isolated(run, run.deadline, _never_ends))
    assert "'cbc' was stopped at the deadline" in notices[0]


def _litters(send):
    send(tempfile.mkstemp()[1])
    time.sleep(3_600)


def test_a_killed_worker_leaves_no_files():
    run = Run(Settings(time_limit=600))
    for path in worker.isolated(run, run.deadline, _litters):
        assert Path(path).exists()
        run.interrupt()
    assert not Path(path).parent.exists()


def _looks_at_standard_input(send):
    send((os.path.samestat(os.fstat(0), os.stat(os.devnull)), "numpy" in sys.modules))


def test_a_library_that_a_job_loads_does_not_find_the_workers_pipe_on_standard_input():
    """On Windows, loading BLAS would wait for the read that is pending there."""
    run = Run(Settings(time_limit=600))
    assert list(worker.isolated(run, run.deadline, _looks_at_standard_input)) == [(True, True)]


def test_highs_needs_no_temporary_folder(tmp_path):
    code = """import sys, tempfile, mfsl
tempfile.tempdir = sys.argv[2]
print(mfsl.solve(mfsl.load(sys.argv[1]), "mip", 60).status)"""
    assert python(code, TUTORIAL, tmp_path / "absent") == "optimal\n"


def test_a_callers_own_highs_and_mfsl_take_turns_with_any_threads():
    code = """import sys, highspy, mfsl
def own(threads):
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", threads)
    highs.minimize(highs.addIntegral(1, 5))
    print(highs.getModelStatus().name)
for threads in (1, 3, 2):
    print(mfsl.solve(mfsl.load(sys.argv[1]), "sa", moves=20_000, workers=1).cost["total"])
    own(threads)"""
    assert python(code, TUTORIAL).split() == ["747.0", "kOptimal"] * 3


@pytest.mark.parametrize(
    ("interfaces", "advice"),
    [
        (["scip"], "cannot use pyscipopt, so put the program 'scip' on the PATH, or run 'pip install --upgrade pyomo"),
        (["scip", "scip_direct"], "install it with 'pip install pyscipopt'"),
    ],
)
def test_the_advice_on_scip_fits_the_pyomo_at_hand(monkeypatch, interfaces, advice):
    class NothingInstalled(list):
        def __call__(self, name):
            return self

        def available(self, exception_flag):
            return False

    monkeypatch.setattr(other_solvers.pyo, "SolverFactory", NothingInstalled(interfaces))
    with pytest.raises(mfsl.InputError, match=advice):
        other_solvers.find("scip")


def test_looking_for_a_solver_leaves_the_callers_pyomo_log_as_it_was(caplog):
    caplog.set_level(logging.INFO, "pyomo")
    with pytest.raises(mfsl.InputError):
        other_solvers.find("nonesuch")
    assert logging.getLogger("pyomo").level == logging.INFO


def _answers(send, answer):
    send(answer)


def test_an_answer_to_another_job_is_never_delivered():
    worker.warm_up()
    worker._idle[-1].submit(_answers, ("for another job",))
    run = Run(Settings(time_limit=600))
    assert list(worker.isolated(run, run.deadline, _answers, "mine")) == []
    assert list(worker.isolated(run, run.deadline, _answers, "mine")) == ["mine"]


@posix
def test_a_forked_pool_and_its_parent_each_get_their_own_answers(tmp_path):
    code = """import multiprocessing, sys, mfsl
def solve(text):
    plan = mfsl.solve(mfsl.loads(text), "mip", 60)
    return plan.status, plan.cost["total"]
first = solve(sys.argv[1])
with multiprocessing.get_context("fork").Pool(2) as pool:
    print([first, *pool.map(solve, sys.argv[2:]), solve(sys.argv[1])])"""
    found = python(code, *(ONE_STEP.format(time) for time in (5, 6, 7)))
    assert found.strip() == str([("optimal", total) for total in (6.0, 7.0, 8.0, 6.0)])


@posix
@pytest.mark.parametrize("preparation", ["sys.path.append(pathlib.Path('lib'))", "os.close(2)"])
def test_the_solver_starts_in_an_unusual_process(preparation):
    code = f"import os, pathlib, sys, mfsl; {preparation}; print(mfsl.solve(mfsl.load(sys.argv[1]), 'mip', 60).status)"
    assert python(code, TUTORIAL) == "optimal\n"


@posix
def test_a_command_with_standard_error_closed_prints_only_its_plan(tmp_path):
    (file := tmp_path / "warned.mfs").write_text("network n  factory a  job x { route a { time 1 } due 3 }")
    out = python("from mfsl.__main__ import main; main()", "run", file, "--json", preexec_fn=lambda: os.close(2))
    assert json.loads(out)["status"] == "optimal"


def test_numpy_numbers_serve_as_options():
    problem = mfsl.load(TUTORIAL)
    plain = mfsl.solve(problem, "sa", 60.0, 3, moves=50, workers=1)
    plan = mfsl.solve(problem, "sa", np.float32(60), np.int64(3), moves=np.float64(50), workers=np.int8(1))
    assert (plan.operations, json.loads(plan.to_json())["settings"]) == (plain.operations, plain.details["settings"])


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({}, 384),
        ({"cpu.max": "max 100000"}, 384),
        ({"cpu.max": "150000 100000"}, 2),
        ({"pods/cpu.max": "400000 100000", "pods/one/cpu.max": "max 100000"}, 4),
        ({"cpu/cpu.cfs_quota_us": "50000", "cpu/cpu.cfs_period_us": "100000"}, 1),
        ({"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 384),
    ],
)
def test_the_default_threads_heed_a_containers_quota_on_a_large_machine(tmp_path, monkeypatch, files, expected):
    for name, text in {"own": "0::/pods/one", **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(384), raising=False)
    monkeypatch.setattr(cores, "_GROUPS", tmp_path)
    monkeypatch.setattr(cores, "_MEMBERSHIP", tmp_path / "own")
    assert (cores.cores(), Settings().workers) == (expected, min(expected, 64))


def test_a_damaged_kernel_cache_is_rebuilt_and_an_unwritable_one_is_bypassed(tmp_path):
    (tmp_path / "doubling.py").write_text("from mfsl.runtime.jit import kernel\n@kernel\ndef double(x): return 2 * x")
    code = "import sys; sys.path.append(sys.argv[1]); from doubling import double; print(double(21), len(double.stats.cache_hits))"

    def answer_and_hits(cache):
        return python(
            code, tmp_path, env=os.environ | dict.fromkeys(("NUMBA_CACHE_DIR", "XDG_CACHE_HOME"), str(cache))
        ).split()

    assert answer_and_hits(tmp_path) == ["42", "0"]
    (stored,) = tmp_path.glob("mfsl/*/*")
    stored.write_bytes(stored.read_bytes()[:-9])
    assert [answer_and_hits(tmp_path), answer_and_hits(tmp_path)] == [["42", "0"], ["42", "1"]]
    assert answer_and_hits(stored) == ["42", "0"]  # a file, where a folder should be


def test_after_warm_no_kind_of_problem_compiles(cli):
    assert cli("warm").out.startswith("the kernels are in ")
    route = " -> ".join(f"m{n} {{ time {n + 1} }}" for n in range(7))
    shop = "network n costs { makespan 1 }" + "".join(f" machine m{n} job j{n} {{ route {route} }}" for n in range(7))
    texts = shop, draw("floor", 1, jobs=30), draw("chain", 1, jobs=8), draw("plant", 1, customers=30)
    code = "import sys, mfsl; [mfsl.solve(mfsl.loads(text), moves=50, time_limit=2, progress=lambda p: print(p.notice)) for text in sys.argv[1:]]"
    assert "compiling" not in python(code, *texts)


def test_warm_says_so_where_it_cannot_write(cli, tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setattr("mfsl.runtime.kernel_folders.homes", lambda: [tmp_path / "file" / "mfsl"])
    assert "set NUMBA_CACHE_DIR" in cli("warm", status=2).err
