"""How a network's run shares out its time."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from functools import partial

from mfsl.runtime.network.parameters import FINISH
from mfsl.runtime.run import Run


class Budget:
    """`first_plan` is how long that took to make, in seconds."""

    def __init__(self, run: Run, tasks: int, first_plan: float) -> None:
        self.run = run
        self._delivery = max(FINISH.delivery_a_task * tasks, FINISH.delivery_in_first_plans * first_plan)
        timing = FINISH.timing + FINISH.timing_a_task * tasks
        self._timing = min(timing, FINISH.most_timing_share * run.settings.seconds)

    @property
    def until(self) -> float:
        """When searching must end, to leave time for the finish."""
        return self.run.deadline - self._delivery - self._timing

    @property
    def is_spent(self) -> bool:
        return self.run.over(self.until)

    def is_overdrawn(self) -> bool:
        """Whether even the work that may go a little past the limit must be left out."""
        return self.run.interrupted or time.monotonic() > self.run.deadline + FINISH.overdraft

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
        now = time.monotonic()
        ends = self.run.deadline - self._delivery
        if now > ends + FINISH.hopeless:
            return None
        last_chance = now + FINISH.last_chance
        return last_chance if self.run.interrupted else max(ends, last_chance)
