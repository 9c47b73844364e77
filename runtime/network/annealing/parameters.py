"""The figures that steer annealing. Those of a single move stand in its own file among the kernels."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Temperatures:
    """Where a round starts, where its slow cooling ends, and where a last quench ends."""

    hot: float
    warm: float
    cold: float


@dataclass(frozen=True)
class Heat:
    """Temperatures are shares of a typical move's cost; the cold one is a share of that cost's smallest part."""

    plain: Temperatures = Temperatures(hot=0.55, warm=0.1, cold=0.12)
    hotter: Temperatures = Temperatures(hot=0.9, warm=0.19, cold=0.12)
    """Networks with many busy factories do better with this, and those with one bottleneck worse."""
    job_shop: Temperatures = Temperatures(hot=1.6, warm=0.3, cold=0.12)
    """Where only lateness costs, one delay runs on through many jobs, and the valleys are deep."""
    sequencing: Temperatures = Temperatures(hot=0.5, warm=0.18, cold=0.08)
    """With one step for each job, the order is nearly settled by the time that the changeovers are."""

    fee_share: float = 0.3
    """Of a fare or of a changeover's cost, in a typical move's. Most moves leave those alone."""
    queue_share: float = 1 / 8
    """A changeover delays this share of its line's steps."""
    most_delayed: float = 8.0
    """But only so many, as idle time soon takes the delay up."""
    most_for_nights: float = 7.0
    """A small delay can cost a night, so calendars make it up to so much hotter."""
    warm_nights: float = 0.2
    """And warmer by this power of that."""
    tight_job_shop: float = 6.0
    """Where no step may wait, a move shifts whole jobs and not steps, so a job shop is so much hotter."""
    widest: float = 300
    """The smallest part counts as at least one in so many of the whole, or cooling would spend its time on nothing."""
    finest_warm: float = 6
    """The warm temperature follows the smallest part within this factor, so that this part is annealed too."""


@dataclass(frozen=True)
class Rounds:
    """A thread cools in rounds, each from a start or from its best plan."""

    small: int = 120
    """Up to this many tasks, rounds start short, and every other one also searches how long to hold jobs back."""
    polished: int = 600
    """Up to this many tasks, the exact timing is quick enough to end each round."""

    shortest: int = 2_000
    """In moves. A shorter round would mostly be spent on loading and pricing its plan."""
    first_moves_a_task: int = 30
    """So many more are in a first round that starts short, which settles an easy problem at once."""
    moves_a_pair: float = 60
    """Of tasks, in the longest round. Past that, another round gains more than a slower one."""
    moves_a_pair_by_makespan: float = 150
    """Likewise in a job shop, where the makespan has wide plateaus."""
    moves_a_pair_by_due_dates: float = 20
    """Job shops with due dates have many deep valleys, which only many short rounds find."""
    moves_a_pair_in_sequence: float = 120
    """Moves of single steps are cheap, and runs of families form slowly."""
    nanoseconds_a_move: float = 900
    """With the next, a guess at the speed before any is measured."""
    nanoseconds_a_task: float = 4

    quench: float = 0.1
    """The share of a round that goes from warm to cold."""
    from_best_every: int = 3
    """One round in so many begins from the thread's best plan."""
    too_short: float = 0.25
    """So does one that has less than this share of the longest, since it could not catch up from a start."""
    reheat: float = 0.6
    """Such a round starts at this share of the hot temperature, which keeps the plan's outline."""
    draft_heat: float = 0.33
    """Likewise one from a draft."""
    anchored_below: float = 0.35
    """With calendars or arrivals, jobs are held where they are put below this share of the hot temperature.

    Else one that slides up may wait out a night half done. Any sooner, the gaps that this leaves would make jobs late.
    """
    desperate: float = 3.0
    """Each round that ends with no plan at all makes the next one so much hotter."""
    most_desperate: int = 3
    """So many times over, and then it begins again."""


@dataclass(frozen=True)
class Penalties:
    """A search may miss deadlines and overuse batches, at a price, so that it can find its way to a plan."""

    least_for_a_miss: float = 2
    """Missing by a typical step's time costs at least so many hot temperatures."""
    harder: float = 1.3
    """The factor on that penalty at each temperature, while there is a miss."""
    softer: float = 0.93
    """Likewise while there is none. It is the slower, so that most plans on the way keep their deadlines."""
    hardest: float = 1e9
    """The most that it grows by, past which costs would be lost in its rounding."""

    dearest_fares: float = 4
    """A trip beyond a count costs as much as so many of the dearest, any of which might take its place."""
    long_delay: float = 30
    """And as much again as delaying every job by so many typical steps, to share a trip."""

    busy_crews: float = 0.87
    """Where crews work for more than this share of the makespan, the search pays for their idle time too."""


@dataclass(frozen=True)
class Deadlines:
    """The search for a first plan that keeps them."""

    outweighs: float = 1_000
    """Missing by a typical step's time costs so many fares and changeovers, which then hardly count."""
    heats: tuple[float, ...] = (0.2, 0.6, 0.07)
    """Of the rounds in turn, in the cost of that miss. The start is nearly right, and more would melt it."""
    cooling: float = 0.15
    """A round ends at this share of its heat."""
    moves_a_task: int = 400
    """In a round, which is short so that each heat gets its turn."""
    no_miss: float = 1e-9
    """As a share of that miss: any less is rounding."""


@dataclass(frozen=True)
class Guidance:
    """What the kernels are told of a problem."""

    least_reach: float = 30.0
    """A job may be moved by the length of the plan, and by at least so many typical steps."""
    most_reach: float = 400.0
    """But by no more than so many, past which a move is hardly ever kept."""
    hope: float = 5.0
    """The most that a move is likely to save beyond what it seems to, in the holding of one load for a step's time."""
    freeing: float = 0.25
    """Where no step may wait, the share of moves after which the jobs nearby are timed afresh, which is slow."""
    slotting: float = 0.4
    """And the share of moved jobs that go where all their steps fit. The others push in, and often break a wait."""
    anchoring: float = 0.5
    """The share of moved jobs that are held where they are put, once the search anchors. The others still move up."""


HEAT = Heat()
ROUNDS = Rounds()
PENALTIES = Penalties()
DEADLINES = Deadlines()
GUIDANCE = Guidance()
