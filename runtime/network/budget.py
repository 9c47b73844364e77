"""How a network's run shares out its time."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from functools import partial

from mfsl.runtime.run import Run

_TIMING_SECONDS, _DELIVERY_SECONDS = 9e-5, 6e-5
"""For each task: the last linear program; and the verifier, the plan file and the summary."""
_DELIVERY_IN_FIRST_PLANS = 3.0
_LEAST_TIMING_SECONDS, _MOST_TIMING_SHARE = 0.02, 0.15
_LAST_CHANCE, _HOPELESS = 0.3, 1.0
"""The last timing gets so many seconds even past the limit, unless the run would then be over by so many."""


class Budget:
    """`first_plan` is how long that took to make, in seconds, which shows how fast the machine is today."""

    def __init__(self, run: Run, tasks: int, first_plan: float) -> None:
        self.run, self._delivery = run, max(_DELIVERY_SECONDS * tasks, _DELIVERY_IN_FIRST_PLANS * first_plan)
        self._timing = min(_MOST_TIMING_SHARE * run.settings.seconds, _LEAST_TIMING_SECONDS + _TIMING_SECONDS * tasks)

    @property
    def until(self) -> float:
        """When searching must end, to leave time for the finish."""
        return self.run.deadline - self._delivery - self._timing

    def share(self, share: float, most: float = math.inf) -> float:
        """When a part ends that gets this share of the time left, and `most` seconds at the most."""
        return min(self.until, self.run.until(share, most))

    def annealing_share(self, share: float, most: float = math.inf) -> float:
        """Likewise, for work that a run with `--moves` stops by count."""
        return self.until if self.run.settings.moves else self.share(share, most)

    def stop_after(self, share: float) -> Callable[[], bool]:
        return partial(self.run.over, math.inf if self.run.settings.moves else self.share(share))

    def last_timing(self) -> float | None:
        """Until when the best plan may be timed, or None if it must be delivered as it is."""
        now, ends = time.monotonic(), self.run.deadline - self._delivery
        if now > ends + _HOPELESS:
            return None
        return max(0.0 if self.run.interrupted else ends, now + _LAST_CHANCE)
