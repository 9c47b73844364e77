"""What a replanning must keep of the old plan's netting."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from mfsl.compiler.materials.records import Lot, Peg, Purchase


class Standing(NamedTuple):
    now: float = 0.0

    starts: Mapping[str, float] = {}
    """Of each job that has begun."""
    ends: Mapping[str, float] = {}
    """Of each job whose last step has begun, and of each cancelled one that others have drawn on."""

    lots: Sequence[Lot] = ()
    """They have begun, or goods are on their way to them. Each keeps its name and its quantity."""
    purchases: Sequence[Purchase] = ()
    """They have been ordered."""
    names: Collection[str] = ()
    """Those of cancelled jobs, which no new lot may take."""

    drawn: Sequence[Peg] = ()
    """The goods that have been used, or have left."""
    pegs: Sequence[Peg] = ()
    """All of the old plan's. A kept lot or purchase stays with its old users, unless a new need is more urgent."""
    bills: Mapping[str, Mapping[str, float]] = {}
    """What the old plan gave each job that has begun, by item."""
