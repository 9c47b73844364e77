"""Runs MIP solvers in a process of their own, so that a deadline holds whatever they do.

A job is a function that sends its results as it finds them. They reach the caller at once,
so stopping the job loses nothing.
"""

from __future__ import annotations

import atexit
import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from typing import IO, Any

from mfsl.grammar.diagnostics import InputError
from mfsl.runtime.plan import NoPlanError
from mfsl.runtime.run import Run

_GRACE = 0.4
"""Seconds that a solver may overrun, to hand in its last result."""

Job = Callable[..., None]
Send = Callable[[Any], None]


class _Worker:
    def __init__(self) -> None:
        code = f"import sys; sys.path[:] = {sys.path!r}; from {__name__} import serve; serve()"
        pipe = subprocess.PIPE
        # A session of its own keeps Ctrl-C from it, and lets us stop the solvers that it starts.
        self.process = subprocess.Popen([sys.executable, "-c", code], stdin=pipe, stdout=pipe, start_new_session=True)
        self.inbox: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        assert self.process.stdout
        with self.process.stdout as stream:
            _forward(stream, self.inbox)
        self.inbox.put(("lost", None))

    def submit(self, job: Job, arguments: tuple[Any, ...]) -> None:
        assert self.process.stdin
        with contextlib.suppress(BrokenPipeError):  # the listener reports the loss
            self.process.stdin.write(pickle.dumps((job, arguments)))
            self.process.stdin.flush()

    def kill(self) -> None:
        with contextlib.suppress(OSError):
            _kill_group(self.process.pid)
        self.process.wait()
        with contextlib.suppress(OSError):
            assert self.process.stdin
            self.process.stdin.close()


_idle: list[_Worker] = []


@atexit.register
def _dismiss() -> None:
    for worker in _idle:
        worker.kill()


def warm_up(count: int = 1) -> None:
    """Start workers now, so that their imports overlap other work."""
    while len(_idle) < count:
        _idle.append(_Worker())


def isolated(run: Run, until: float, job: Job, *arguments: Any) -> Iterator[Any]:
    """Yield what `job(send, *arguments)` sends, until it returns, `until` passes or the run is done."""
    if run.over(until):
        return
    try:
        worker = _idle.pop()
    except IndexError:
        worker = _Worker()
    healthy = False
    try:
        worker.submit(job, arguments)
        while not run.interrupted and time.monotonic() < until + _GRACE:
            try:
                kind, content = worker.inbox.get(timeout=0.03)
            except queue.Empty:
                if run.proved:  # only now, so that a job which is about to end leaves its worker for the next
                    return
                continue
            if kind == "sent":
                yield content
            elif kind == "lost":
                run.tell("the MIP solver stopped unexpectedly, perhaps out of memory; going on with what it had found")
                return
            else:
                healthy = True
                if kind == "failed":
                    raise content
                return
    finally:
        if healthy:
            _idle.append(worker)
        else:
            worker.kill()


def _forward(stream: IO[bytes], inbox: queue.SimpleQueue[Any]) -> None:
    with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            inbox.put(pickle.load(stream))


def _kill_group(pid: int) -> None:
    if hasattr(os, "killpg"):
        os.killpg(pid, signal.SIGKILL)
    else:
        os.kill(pid, signal.SIGTERM)


def serve() -> None:
    """The worker's main loop. It ends with its parent, even in the middle of a job."""
    outbox = os.fdopen(os.dup(1), "wb")
    silence = os.open(os.devnull, os.O_WRONLY)
    os.dup2(silence, 1)
    os.dup2(silence, 2)
    jobs: queue.SimpleQueue[tuple[Job, tuple[Any, ...]]] = queue.SimpleQueue()
    import mfsl.runtime.mip  # noqa: F401  (while the parent is still busy)

    def listen() -> None:
        _forward(sys.stdin.buffer, jobs)
        _kill_group(os.getpid())

    def post(kind: str, content: Any) -> None:
        outbox.write(pickle.dumps((kind, content)))
        outbox.flush()

    threading.Thread(target=listen, daemon=True).start()
    while True:
        job, arguments = jobs.get()
        try:
            job(lambda content: post("sent", content), *arguments)
            post("done", None)
        except (InputError, NoPlanError) as error:
            post("failed", error)
        except Exception:
            post("failed", RuntimeError(traceback.format_exc()))
