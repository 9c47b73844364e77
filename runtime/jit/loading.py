"""Loads kernels before a search. If they must be compiled, that happens on two cores, with the clock stopped."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from numba.core import event

from mfsl.runtime.cores import cores
from mfsl.runtime.kernel_folders import writable_home
from mfsl.runtime.plan import StillCompilingError
from mfsl.runtime.run import Run
from mfsl.runtime.settings import Settings
from mfsl.runtime.worker import Send, isolated

Call = Callable[[], object]
_LONGEST_COMPILE = 600.0
_POLL_SECONDS = 0.05


class _Announcer(event.Listener):
    """Counts the functions that are compiled. At the first, it has `beside` called in another process."""

    def __init__(self, run: Run, beside: Sequence[Call]) -> None:
        self.run = run
        self.compiled = False
        self._helping = Run(Settings(time_limit=_LONGEST_COMPILE))
        self._helper = threading.Thread(target=self._help, args=[beside], daemon=True)

    def _help(self, calls: Sequence[Call]) -> None:
        with suppress(Exception):  # then the caller compiles them itself, and meets the same fault
            if calls and cores() > 1 and writable_home():
                list(isolated(self._helping, self._helping.deadline, _call_all, calls))

    def on_start(self, _: Any) -> None:
        if not self.compiled:
            self.compiled = True
            self._helper.start()
        if not self.run.compiled_functions:
            self.run.tell("compiling the search kernels; this happens once, and does not use up the time limit")
        self.run.is_compiling = True
        self.run.compiled_functions += 1

    def on_end(self, _: Any) -> None:
        pass

    def wait_for_helper(self) -> None:
        if self.compiled:
            self._helper.join()

    def dismiss_helper(self) -> None:
        self._helping.interrupt()


def _call_all(_: Send, calls: Sequence[Call]) -> None:
    for call in calls:
        call()


def prepare(run: Run, first_calls: Call, *beside: Call) -> None:
    """Make the first calls of some kernels, with the clock stopped if they must be compiled.

    Meanwhile another core compiles those of `beside` into the cache, so these calls must be picklable.
    """
    announcer = _Announcer(run, beside)
    began = time.monotonic()
    failures: list[BaseException] = []

    def call() -> None:
        try:
            first_calls()
            announcer.wait_for_helper()
            for other in beside:
                other()
        except Exception as error:
            failures.append(error)

    # On a thread, because the compiler cannot be interrupted.
    thread = threading.Thread(target=call, daemon=True)
    with event.install_listener("numba:compile", announcer):
        thread.start()
        while thread.is_alive():
            thread.join(_POLL_SECONDS)
            if run.interrupted and announcer.compiled:
                announcer.dismiss_helper()
                raise StillCompilingError("interrupted before any plan was found")
    run.is_compiling = False
    if failures:
        raise failures[0]
    if announcer.compiled:
        run.postpone(time.monotonic() - began)
