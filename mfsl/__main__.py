"""The `mfsl` program."""

from __future__ import annotations

import contextlib
import gc
import io
import os
import sys
import time

BEGAN = time.monotonic()
"""The time limit counts from here, before the slow imports."""
_INTERRUPTED = 130


def main() -> None:
    # The kernels have the cores; NumPy's own threads would only fight them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(200_000, 50, 100)  # plans are many small records with no cycles
    if sys.stderr is None:  # it is closed, and `print` would send messages to standard output instead
        sys.stderr = io.StringIO()
    if isinstance(sys.stdout, io.TextIOWrapper) and isinstance(sys.stdout.buffer, io.RawIOBase):
        # Under PYTHONUNBUFFERED, what a full disk does not take would be dropped with no error.
        sys.stdout = os.fdopen(sys.stdout.fileno(), "w", buffering=1, encoding=sys.stdout.encoding, closefd=False)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        from mfsl.commands import application

        application("".join(sys.argv[1:2]))(prog_name="mfsl", obj=BEGAN)
    except KeyboardInterrupt:
        _leave_at_once(_INTERRUPTED)
    except SystemExit as ending:
        if ending.code == _INTERRUPTED:
            _leave_at_once(_INTERRUPTED)
        raise


def _leave_at_once(status: int) -> None:
    """Without Python's shutdown, which is not safe while a thread may still be compiling."""
    with contextlib.suppress(OSError):
        sys.stdout.flush()
        sys.stderr.flush()
    os._exit(status)


if __name__ == "__main__":
    main()
