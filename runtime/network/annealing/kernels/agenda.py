"""The places in the order whose tasks must be timed again, as one bit each."""

from __future__ import annotations

from mfsl.runtime.jit import inline, leading_zeros, trailing_zeros
from mfsl.runtime.network.annealing.kernels.state import NONE, WORD, State


@inline
def clear_agenda(s: State) -> None:
    for word in range(s.tally[0].size // WORD + 1):
        s.agenda[word] = 0


@inline
def note(s: State, i: int) -> None:
    """Any row will do: the first bit takes those that have no place."""
    bit = s.marks[i].place + 1
    s.agenda[bit // WORD] |= 1 << bit % WORD


@inline
def first_noted(s: State, low: int, high: int) -> int:
    """The first noted place from `low` on, or `high` if there is none before that."""
    word = (low + 1) // WORD
    bits = s.agenda[word] & -1 << (low + 1) % WORD
    while not bits and word < high // WORD:
        word += 1
        bits = s.agenda[word]
    return int(min(word * WORD + trailing_zeros(bits) - 1, high))


@inline
def last_noted(s: State, low: int, high: int) -> int:
    """The last noted place before `high`, or the one before `low` if there is none from there on."""
    word = high // WORD
    bits = s.agenda[word] & ~(-2 << high % WORD)
    while not bits and word > low // WORD:
        word -= 1
        bits = s.agenda[word]
    return int(max(word * WORD + WORD - 1 - leading_zeros(bits) + NONE, low - 1))
