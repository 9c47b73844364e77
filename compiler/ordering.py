"""Puts things in an order in which they can be carried out."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence


def after_their_inputs(order: Sequence[int], inputs: Callable[[int], Iterable[int]]) -> list[int]:
    """`order`, but with each one's inputs moved up before it. A circle is broken where it is entered."""
    seen, sequence = set[int](), list[int]()
    stack = [(i, False) for i in reversed(order)]
    while stack:
        i, is_ready = stack.pop()
        if is_ready:
            sequence.append(i)
        elif i not in seen:
            seen.add(i)
            stack.append((i, True))
            stack += [(j, False) for j in inputs(i) if j not in seen]
    return sequence
