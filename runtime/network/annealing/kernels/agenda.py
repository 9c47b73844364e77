"""The positions whose tasks must be timed again, as one bit each. Position p has bit p + 1."""

from __future__ import annotations

from mfsl.runtime.jit import inline, leading_zeros, trailing_zeros
from mfsl.runtime.network.annealing.kernels.state import WORD, State


@inline
def clear_agenda(s: State) -> None:
    for word in range(s.tally[0].size // WORD + 1):
        s.agenda[word] = 0


@inline
def note(s: State, i: int) -> None:
    """Any row will do: bit 0 takes those that have no position."""
    bit = s.marks[i].position + 1
    s.agenda[bit // WORD] |= 1 << bit % WORD


@inline
def first_noted(s: State, low: int, high: int) -> int:
    """The first noted position from `low` on, or `high` if there is none before that."""
    word = (low + 1) // WORD
    from_low = -1 << (low + 1) % WORD
    bits = s.agenda[word] & from_low
    while not bits and word < high // WORD:
        word += 1
        bits = s.agenda[word]

    bit = word * WORD + trailing_zeros(bits)
    return int(min(bit - 1, high))


@inline
def last_noted(s: State, low: int, high: int) -> int:
    """The last noted position before `high`, or the one before `low` if there is none from there on."""
    word = high // WORD
    before_high = ~(-2 << high % WORD)
    bits = s.agenda[word] & before_high
    while not bits and word > low // WORD:
        word -= 1
        bits = s.agenda[word]

    bit = word * WORD + WORD - 1 - leading_zeros(bits)
    return int(max(bit - 1, low - 1))
