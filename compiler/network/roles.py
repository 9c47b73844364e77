"""The duties for which not just any units of a crew will do, as arrays for the annealing kernels."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mfsl.compiler.network import records
from mfsl.compiler.network.records import ranges, table
from mfsl.compiler.network.staff import Duty
from mfsl.compiler.network.work import Work

_MOST_SHIFTS = 63
"""The bits of a whole number. The search draws no team from any further shift."""


class EncodedRoles(NamedTuple):
    """`of_duties` has each one's rows of the `table`."""

    table: np.ndarray
    shifts: np.ndarray
    of_duties: dict[Duty, range]


def encode_roles(work: Work) -> EncodedRoles:
    duties = [duty for duty in work.duties if duty.is_pooled or duty.keeps_hours]
    roles = [(duty, able, usual) for duty in duties for able, usual in zip(duty.candidates, duty.usual, strict=True)]
    members = work.staff.members

    first_shifts: dict[tuple[Duty, frozenset[int]], int] = {}
    shifts: list[int] = []
    for duty, able, _ in roles:
        if (duty, able) not in first_shifts:
            first_shifts[duty, able] = len(shifts)
            shifts += [_bits(duty, member) if member in able else 0 for member in range(len(members))]

    crews = ranges([len(crew) for crew in work.crews])
    units = [crews[members[usual].crew] for _, _, usual in roles]
    rows = table(
        records.ROLE,
        first_unit=[it.start for it in units],
        end_unit=[it.stop for it in units],
        first_shifts=[first_shifts[duty, able] for duty, able, _ in roles],
        usual=[usual for _, _, usual in roles],
    )
    of_duties = dict(zip(duties, ranges([len(duty.candidates) for duty in duties]), strict=True))
    return EncodedRoles(rows, np.array(shifts, np.int64), of_duties)


def _bits(duty: Duty, member: int) -> int:
    return sum(1 << number for number, shift in enumerate(duty.shifts[:_MOST_SHIFTS]) if member in shift)
