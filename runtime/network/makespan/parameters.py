"""The figures that tune the makespan search and its bound. Those that a kernel compiles in stand beside it."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Sizes:
    """Of the shops that these methods are for, in tasks."""

    fewest: int = 41
    """Annealing and the MIP do as well on a smaller shop, so it need not compile these kernels too."""
    fewest_drafted: int = 121
    """A smaller shop has time for many hot rounds, which find valleys that its drafts miss."""
    most_shaved: int = 2_500
    """Each supposition copies every window, so a pass over the tasks takes the square of their number."""


@dataclass(frozen=True)
class Tabu:
    """One tabu search."""

    least_patience: int = 3_000
    """It ends after so many moves with no gain."""
    patience_a_task: int = 15
    """And so many more for each task, since a move changes less of a large shop."""
    tenures: tuple[int, int] = (5, 10)
    """The way back is barred for at least so many moves. Each search draws from this range, so that they differ."""
    thrift: float = 0.3
    """How much a step's own time counts against a mode, beside the path through it. Quick modes leave others room."""

    task_moves_a_burst: int = 2_000_000
    """Tasks times moves between two looks at the clock, since a move may retime every task."""
    moves_a_start: int = 100
    """So that a run that stops by moves ends even where there is no move to make."""


@dataclass(frozen=True)
class Breeding:
    """The pool of plans, and the starts of the searches that fill it."""

    moves_a_second: int = 400_000
    """In a shop of a few hundred tasks. It tells how many searches there is time for."""
    pool_a_root: float = 0.3
    """The pool has so many plans for each unit of the root of that number."""
    smallest_pool: int = 4
    """With fewer plans, the same two would be blended again and again."""
    largest_pool: int = 30
    """However long the run, since a larger pool is slower to improve."""

    first_distance: float = 0.5
    """Plans in the pool keep this share of their first mean distance, which falls to 0 by the end."""
    another_mode: float = 3.0
    """In that distance, it is as far as a start that differs by this many typical steps."""

    blend: tuple[float, float] = (0.3, 0.7)
    """The range of one plan's share in a blend. From nearer to either, the search would fall back into it."""
    pace_spread: float = 0.5
    """The deviation of the logarithm of a job's pace in a fresh start, so that those differ."""


@dataclass(frozen=True)
class Balancing:
    """A fresh start, by reflecting between the jobs and the lines."""

    looks: int = 100
    """So often the times are turned into a plan, since the last need not be the best."""
    rounds_a_look: int = 20
    """After so many rounds."""


@dataclass(frozen=True)
class Shaving:
    """The bound. Its *work* is counted in windows and pairs of windows that are looked at."""

    shares: tuple[float, ...] = (0.25, 0.08, 0.0125)
    """Of a task's slack that is tried at once. A finer one proves more, and takes longer."""
    stalled: float = 0.004
    """The next is taken when a pass shaves off under this share of all slack."""

    first_try: float = 0.4
    """Of the way from a bound to the lowest horizon that has stood. Proofs far below it are quick."""
    close_enough: float = 1e-4
    """Where times have no common unit, the tries end when those two are within this share of each other."""

    work_a_burst: int = 2_000_000
    """Between two looks at the clock."""
    work_with_moves: int = 100_000_000
    """A run that stops by moves shaves for about a second."""


SIZES = Sizes()
TABU = Tabu()
BREEDING = Breeding()
BALANCING = Balancing()
SHAVING = Shaving()
