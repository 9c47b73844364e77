"""The command that compiles every kernel ahead of time."""

from __future__ import annotations

import time
from collections.abc import Callable
from functools import partial

import mfsl
from mfsl.commands.common import say

_SHOP_SIZE = 7
_LONGEST_SECONDS = 3_600


def _samples() -> dict[str, str]:
    """A problem for each set of kernels."""
    from mfsl.generators import draw

    route = " -> ".join(f"m{n} {{ time 1 }}" for n in range(_SHOP_SIZE))
    shop = " ".join(f"machine m{n} job j{n} {{ route {route} }}" for n in range(_SHOP_SIZE))
    return {
        "networks": draw("network", 0, jobs=3),
        "makespan shops": f"network shop costs {{ makespan 1 }} {shop}",
        "chains": draw("chain", 0, jobs=3),
        "plants": draw("plant", 0, customers=3),
    }


def _load_kernels(send: Callable[[int], None], text: str) -> None:
    from mfsl.runtime.kinds import kind_of
    from mfsl.runtime.run import Run
    from mfsl.runtime.settings import Settings

    problem, run = mfsl.loads(text), Run(Settings())
    kind_of(problem).methods().load_kernels(problem, run)
    send(run.compiled_functions)


def warm() -> None:
    """Compile every search kernel now, so that no run has to."""
    from mfsl.runtime.kernel_folders import homes, writable_home
    from mfsl.runtime.run import Run
    from mfsl.runtime.settings import Settings
    from mfsl.runtime.worker import isolated

    if not (home := writable_home()):
        tried = " or ".join(map(str, homes()))
        raise mfsl.InputError(f"cannot write in {tried}; set NUMBA_CACHE_DIR to a folder for the kernels")
    run, began = Run(Settings(time_limit=_LONGEST_SECONDS)), time.monotonic()

    def compile_for(name: str, text: str) -> None:
        counts = list(isolated(run, run.deadline, _load_kernels, text))
        if counts:
            say(f"{name}: compiled after {time.monotonic() - began:.0f} s" if counts[0] else f"{name}: ready")
        elif not run.interrupted:
            raise mfsl.InputError(f"the compiler stopped on the kernels for {name}, perhaps out of memory")

    say("compiling the search kernels")
    run.together(*(partial(compile_for, name, text) for name, text in _samples().items()))
    print(f"the kernels are in {home}")
