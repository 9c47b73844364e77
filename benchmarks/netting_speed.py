"""Loads one file, and prints what the netting made of it and how long that took.

python benchmarks/netting_speed.py FILE
"""

from __future__ import annotations

import json
import sys
import time
from typing import Any
from unittest.mock import patch

import mfsl
from mfsl.compiler.materials.netting import net
from mfsl.compiler.network import material_checks
from mfsl.compiler.network.problem import Network


def exploding_bill(levels: int) -> str:
    """Each of a level's two items uses both of the next, so the lots double with each level."""
    lines = ["network exploding", "machine bench", "demand order { item a0 }"]
    for level in range(levels):
        making = f"route bench {{ time 1 }}  uses a{level + 1}, b{level + 1}"
        lines += [f"item {letter}{level} {{ {making} }}" for letter in "ab"]
    lines += [f"item {letter}{levels} {{ lead 1 }}" for letter in "ab"]
    return "\n".join(lines)


def load(file: str) -> dict[str, object]:
    """`share` is the netting's, of the time that `mfsl.load` takes."""
    netting_times = []

    def timed(*arguments: Any) -> object:
        began = time.perf_counter()
        try:
            return net(*arguments)
        finally:
            netting_times.append(time.perf_counter() - began)

    began = time.perf_counter()
    with patch.object(material_checks, "net", timed):
        try:
            result = _counts(mfsl.load(file))
        except mfsl.InputError as error:
            result = str(error).splitlines()[0].partition("error: ")[2].partition(";")[0]
    (seconds,) = netting_times
    return {"seconds": seconds, "share": seconds / (time.perf_counter() - began), "result": result}


def _counts(problem: mfsl.Problem) -> str:
    assert isinstance(problem, Network)
    assert problem.pegging
    return (
        f"{len(problem.lots):,} lots, {len(problem.pegging.purchases):,} purchases, {len(problem.pegging.pegs):,} pegs"
    )


if __name__ == "__main__":
    print(json.dumps(load(sys.argv[1])))
