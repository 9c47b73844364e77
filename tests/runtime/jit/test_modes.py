"""Kernels give the same results in each mode of compiling."""

import os
import subprocess
import sys

import pytest

from mfsl.runtime.jit.mode import NEWEST_TUNED, is_newer_than_tuned

KERNELS = """
from typing import NamedTuple
import numpy as np
from mfsl.runtime.jit import Apart, Rows, all_rows, copy_rows, kernel, leading_zeros, part, trailing_zeros

class Tables(NamedTuple):
    cells: Rows
    spare: Rows

@part
def cell(t: Tables, index: int) -> int:
    return t.cells[index]

@Apart
def is_large(t: Tables, index: float, flag: bool) -> bool:
    return flag and cell(t, int(index)) > 4

call = is_large.call

@kernel
def look(arrays: Tables, address: int, index: int) -> tuple:
    t = all_rows(arrays)
    copy_rows(t.spare, 0, t.cells, 1, 2)
    return call(address, t, index, True), t.spare[1], leading_zeros(t.spare[1]), trailing_zeros(t.spare[1])

def run(index):
    arrays = Tables(np.array([1, 2, 8]), np.zeros(2, np.int64))
    try:
        return look(arrays, np.uint64(is_large.address(arrays)), index)
    except IndexError:
        return "refused"
"""


def in_mode(mode, folder, code):
    (folder / "few.py").write_text(KERNELS)
    environment = os.environ | {"MFSL_KERNELS": mode, "NUMBA_CACHE_DIR": str(folder)}
    command = [sys.executable, "-c", f"import few, sys; print({code})"]
    return subprocess.run(
        command, cwd=folder, env=environment, check=True, capture_output=True, text=True
    ).stdout.strip()


@pytest.mark.parametrize("mode", ["checked", "plain checked"])
def test_the_checked_mode_refuses_an_index_on_either_side(tmp_path, mode):
    assert in_mode(mode, tmp_path, "few.run(2), few.run(3), few.run(-1)") == "(True, 8, 60, 3) refused refused"


def test_the_plain_mode_loads_none_of_the_internals_and_keeps_its_kernels(tmp_path):
    internals = "[name for name in ('tuned', 'linking', 'cache') if f'mfsl.runtime.jit.{name}' in sys.modules]"
    code = f"few.run(1), len(few.look.stats.cache_hits), {internals}"
    assert [in_mode("plain", tmp_path, code) for _ in range(2)] == [f"(False, 8, 60, 3) {hits} []" for hits in (0, 1)]


def test_a_newer_numba_gets_the_plain_mode():
    major, minor = NEWEST_TUNED
    assert not is_newer_than_tuned(f"{major}.{minor}.9")
    assert is_newer_than_tuned(f"{major}.{minor + 1}.0rc1") and is_newer_than_tuned(f"{major + 1}.0")
