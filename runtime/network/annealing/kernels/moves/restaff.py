"""Give one of a step's roles to another member. The scan finds others for those who then lack that one."""

from __future__ import annotations

from mfsl.runtime.jit import below, part
from mfsl.runtime.network.annealing.kernels.journal import touch
from mfsl.runtime.network.annealing.kernels.state import NONE, State
from mfsl.runtime.network.annealing.kernels.teams import shifts_of


@part
def restaff(s: State, i: int) -> bool:
    tally = s.tally[0]
    option = s.options[s.steps[i].option]
    if not option.has_team_choice:
        return False

    role = below(tally, option.end_role - option.first_role)
    hold = s.tasks[i].first_hold + role
    wished = NONE
    others = 0
    for member in range(tally.members):
        if member != s.holds[hold].member and shifts_of(s, option.first_role + role, member):
            others += 1
            wished = member if below(tally, others) == 0 else wished

    touch(s, i)
    tally.wish_move = tally.move
    tally.wish_hold = hold
    tally.wished_member = wished if others else s.holds[hold].member
    return others > 0
