"""HiGHS as a guest in its caller's process."""

from __future__ import annotations

from typing import Any

import highspy


class Highs(highspy.Highs):
    """It prints nothing, and leaves no pool of threads behind.

    HiGHS keeps a pool for each thread that has run it, and refuses a later run there that asks for another size. This
    one asks for no size, so it can use a pool that the caller has left.
    """

    def __init__(self) -> None:
        super().__init__()
        self.silent()

    def run(self) -> Any:
        try:
            return super().run()
        finally:
            self.resetGlobalScheduler(True)
