"""Drives an annealing kernel: in short bursts, so that the clock and Ctrl-C are heard."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator

from mfsl.runtime.run import Run

_BURST_SECONDS = 0.02


def cool(
    run: Run,
    burst: Callable[[int, float], object],
    hot: float,
    cold: float,
    moves: float,
    until: float,
    stages: int = 200,
) -> None:
    """Cool geometrically in `stages` steps over `moves` moves, or faster if `until` would come first.

    `burst(count, temperature)` makes the moves. With `--moves`, the clock has no say in the temperature,
    so that the run repeats exactly.
    """
    began, made, size = time.monotonic(), 0, 64
    stage = max(1, math.ceil(min(moves, 1e15) / stages))
    while made < moves and not run.over(until) and not (run.proved and not run.settings.moves):
        now = time.monotonic()
        share = made // stage * stage / moves
        if not run.settings.moves:
            share = max(share, int(stages * (now - began) / (until - began)) / stages)
        count = math.ceil(min(size, stage - made % stage, moves - made))
        burst(count, hot * (cold / hot) ** share)
        made += count
        seconds = min(_BURST_SECONDS, (until - began) / 100)
        size = max(16, min(4 * size, int(count * seconds / max(1e-6, time.monotonic() - now))))


def rounds(run: Run, first: float, longest: float, until: float) -> Iterator[float]:
    """The moves of each round of a restarting search.

    Rounds grow from `first` to `longest`, so that easy problems are done early. One that would leave
    too little time for the next takes all that is left. With `--moves` the rounds add up to that.
    """
    budget, moves = run.settings.moves, first
    while budget:
        taken = budget if budget < 3 * moves else moves
        yield taken
        budget, moves = budget - int(taken), min(longest, 4 * moves)
        if budget <= 0 or run.over():
            return
    seconds = 0.0
    while not run.over(until) and not run.proved:
        began = time.monotonic()
        last = began + 2.5 * seconds > until
        yield math.inf if last else moves
        grown = min(longest, 4 * moves)
        seconds, moves = (time.monotonic() - began) * grown / moves, grown
