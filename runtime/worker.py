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
import shutil
import signal
import subprocess
import sys
import threading
import time
import traceback
import uuid
from collections.abc import Callable, Iterator
from functools import partial
from typing import IO, Any, NamedTuple

from mfsl.compiler import scratch
from mfsl.grammar.diagnostics import InputError
from mfsl.runtime import standard_input
from mfsl.runtime.plan import NoPlanError
from mfsl.runtime.run import Run

_GRACE = 0.4
"""Seconds that a solver may overrun, to hand in its last result."""
_POLL_SECONDS = 0.03

Job = Callable[..., None]
Send = Callable[[Any], None]


class _Answer(NamedTuple):
    """`ticket` is that of the job that it answers. `kind` is sent, done or failed; or lost, with no ticket."""

    ticket: str
    kind: str
    content: Any = None


class _Worker:
    """Its solvers keep their temporary files in `folder`, which goes when the worker does.

    It is None where none can be made: HiGHS needs no files.
    """

    def __init__(self) -> None:
        self.folder: str | None = None
        with contextlib.suppress(OSError):
            self.folder = str(scratch.new_folder())
        temporary = dict.fromkeys(("TMPDIR", "TEMP", "TMP"), self.folder) if self.folder else {}
        path = [str(entry) for entry in sys.path]
        code = f"import sys; sys.path[:] = {path!a}; from {__name__} import serve; serve({self.folder!a})"
        self.process = subprocess.Popen(
            [sys.executable, "-c", code],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | temporary,
            **_own_group(),
        )
        self.inbox: queue.SimpleQueue[_Answer] = queue.SimpleQueue()
        _living.add(self)
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        assert self.process.stdout
        with self.process.stdout as stream:
            _forward(stream, self.inbox)
        self.inbox.put(_Answer("", "lost"))

    def submit(self, job: Job, arguments: tuple[Any, ...]) -> str:
        """Start a job, and return the ticket that its answers carry."""
        assert self.process.stdin
        ticket = uuid.uuid4().hex
        with contextlib.suppress(OSError):  # the listener reports the loss
            self.process.stdin.write(pickle.dumps((ticket, job, arguments)))
            self.process.stdin.flush()
        return ticket

    def kill(self) -> None:
        _living.discard(self)
        with contextlib.suppress(OSError):
            _kill_group(self.process.pid)
        self.process.wait()
        with contextlib.suppress(OSError):
            assert self.process.stdin
            self.process.stdin.close()
        _remove(self.folder)

    def disown(self) -> None:
        """In a forked child, let go of the parent's pipes. Closing them could wait for a lock that no thread holds."""
        nothing = os.open(os.devnull, os.O_RDWR)
        for stream in (self.process.stdin, self.process.stdout):
            if stream and not stream.closed:
                os.dup2(nothing, stream.fileno(), inheritable=False)
        os.close(nothing)


_living: set[_Worker] = set()
_idle: list[_Worker] = []
_inherited: list[_Worker] = []
"""A forked child's copies of its parent's workers, kept so that they are never finalised."""


@atexit.register
def _dismiss() -> None:
    for worker in list(_living):
        worker.kill()


def _leave_workers_to_parent() -> None:
    for worker in _living:
        worker.disown()
    _inherited.extend(_living)
    _living.clear()
    _idle.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_leave_workers_to_parent)


def warm_up() -> None:
    """Start a worker now, so that its imports overlap other work."""
    if not _idle:
        _idle.append(_Worker())


def _take_worker() -> _Worker:
    with contextlib.suppress(IndexError):
        while (worker := _idle.pop()).process.poll() is not None:
            worker.kill()
        return worker
    return _Worker()


def isolated(run: Run, until: float, job: Job, *arguments: Any, to_the_end: bool = False) -> Iterator[Any]:
    """Yield what `job(send, *arguments)` sends, until it returns or `until` passes.

    The job is also stopped when the run has its proof, unless it must go `to_the_end`.
    """
    if run.over(until):
        return
    worker, healthy = _take_worker(), False
    try:
        ticket = worker.submit(job, arguments)
        while not run.interrupted and time.monotonic() < until + _GRACE:
            try:
                answer = worker.inbox.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                # Only now, so that a job which is about to end leaves its worker for the next.
                if run.proved and not to_the_end:
                    return
                continue
            if answer.ticket != ticket:
                run.tell("the MIP solver stopped unexpectedly, perhaps out of memory; going on with what it had found")
                return
            if answer.kind != "sent":
                healthy = True
                if answer.kind == "failed":
                    raise answer.content
                return
            yield answer.content
        if run.settings.solver != "highs" and not run.interrupted:
            lost = f"the solver '{run.settings.solver}' was stopped at the deadline, and what it had found is lost"
            run.tell(f"{lost}; give a longer --time-limit")
    finally:
        if healthy:
            _idle.append(worker)
        else:
            worker.kill()


def _forward(stream: IO[bytes], inbox: queue.SimpleQueue[Any]) -> None:
    with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            inbox.put(pickle.load(stream))


def _remove(folder: str | None) -> None:
    if folder:
        shutil.rmtree(folder, ignore_errors=True)


def _own_group() -> dict[str, Any]:
    """The flags for a process group of its own, which keeps Ctrl-C from a worker and lets us stop all it starts."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW}
    return {"start_new_session": True}


def _kill_group(pid: int) -> None:
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/F", "/T", "/PID", str(pid)], capture_output=True, check=False)
    else:
        os.killpg(pid, signal.SIGKILL)


def serve(folder: str | None) -> None:
    """The worker's main loop. It ends with its parent, even in the middle of a job."""
    outbox = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    inbox = standard_input.take()
    jobs: queue.SimpleQueue[tuple[str, Job, tuple[Any, ...]]] = queue.SimpleQueue()
    import mfsl.runtime.mip  # noqa: F401  (while the parent is still busy)

    def listen() -> None:
        try:
            _forward(inbox, jobs)
        finally:
            _remove(folder)
            _kill_group(os.getpid())

    def post(ticket: str, kind: str, content: Any = None) -> None:
        with contextlib.suppress(BrokenPipeError):  # the parent is gone, which the listener sees to
            outbox.write(pickle.dumps(_Answer(ticket, kind, content)))
            outbox.flush()

    threading.Thread(target=listen, daemon=True).start()
    while True:
        ticket, job, arguments = jobs.get()
        try:
            job(partial(post, ticket, "sent"), *arguments)
            post(ticket, "done")
        except (InputError, NoPlanError) as error:
            post(ticket, "failed", error)
        except Exception:
            post(ticket, "failed", RuntimeError(traceback.format_exc()))
