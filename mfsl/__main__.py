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


def main() -> None:
    # The kernels have the cores; NumPy's own threads would only fight them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(200_000, 50, 100)  # plans are many small records with no cycles
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        from mfsl.commands import application

        application("".join(sys.argv[1:2]))(prog_name="mfsl", obj=BEGAN)
    except KeyboardInterrupt:
        sys.exit(130)
    finally:
        with contextlib.suppress(BrokenPipeError):
            sys.stdout.flush()


if __name__ == "__main__":
    main()
