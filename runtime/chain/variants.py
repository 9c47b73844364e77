"""The ways to solve a chain."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any

from mfsl.compiler.chain.encoding import Encoding, Groups, cost, encode, largest_group
from mfsl.compiler.chain.problem import Chain
from mfsl.compiler.chain.units import restated
from mfsl.compiler.units import typical
from mfsl.grammar.diagnostics import InputError
from mfsl.runtime import worker
from mfsl.runtime.chain import bounds, start
from mfsl.runtime.chain.plans import to_plan
from mfsl.runtime.cooling import cool, rounds
from mfsl.runtime.exact import solve_whole
from mfsl.runtime.incumbent import Incumbent
from mfsl.runtime.methods import Methods
from mfsl.runtime.plan import Plan, StillCompilingError
from mfsl.runtime.run import Run

if TYPE_CHECKING:
    from mfsl.compiler.chain.milp import ChainModel
    from mfsl.compiler.modelling import Model
    from mfsl.runtime.chain.annealer import Annealer

_BURSTS_WITH_MOVES = 500
_HEURISTIC_SHARE = 0.1


class _Solve:
    """What every variant starts from: the bounds, and a sorted plan. `as_published` keeps to the paper's sorts."""

    def __init__(self, chain: Chain, run: Run, *, as_published: bool = False) -> None:
        self.chain, units = restated(chain)
        self.run, self.code, run.money = run, encode(self.chain), units.money
        self.incumbent: Incumbent[Groups] = Incumbent(run, self._price)
        for name, bound in bounds.all_bounds(self.code).items():
            run.proves(name, bound)
        until = math.inf if run.settings.moves else run.until(0.1)
        orders = start.by_partial_times(self.code) if as_published else start.by_rules(self.code)
        self.start = start.best_filled(self.code, orders, lambda: run.over(until))
        if not as_published:
            self.start = start.best_sized(self.code, self.start)
        self.incumbent.offer(self.start)

    def _price(self, groups: Groups) -> float:
        fit = all(self.code.volumes[group].sum(axis=0).max() <= self.code.capacity for group in groups)
        return cost(self.code, groups) if fit else math.inf

    def annealer(self, worker_index: int) -> Annealer:
        from mfsl.runtime.chain.annealer import Annealer
        from mfsl.runtime.jit import seed_state

        return Annealer(self.code, seed_state(self.run.settings.seed, worker_index))

    def prepare(self, *, with_proof: bool = False) -> None:
        from mfsl.runtime.chain import proof
        from mfsl.runtime.chain.annealer import first_calls
        from mfsl.runtime.jit import prepare

        prepare(
            self.run, partial(first_calls, self.code), *([partial(proof.first_call, self.code)] if with_proof else [])
        )

    def slots(self) -> int:
        """No plan with more groups beats the incumbent."""
        code, jobs = self.code, len(self.chain.jobs)
        if not code.group_cost:
            return jobs
        timed = max(bounds.all_bounds(code._replace(group_cost=0.0)).values())
        return max(len(self.incumbent.best()), min(jobs, int((self.incumbent.cost - timed) / code.group_cost + 1e-6)))

    def anneal(self, index: int, until: float) -> None:
        annealer, jobs = self.annealer(index), len(self.chain.jobs)

        def burst(count: int, temperature: float) -> None:
            annealer.anneal(count, temperature)
            self.run.glimpse(annealer.best_cost)

        # The sizes of the groups freeze early. So with groups, short rounds try out sizes, and
        # every other one refines the thread's best at a temperature that leaves them be.
        grouped, best, least = annealer.sifts_swaps, self.start, math.inf
        longest = (12 if grouped else 100) * jobs**3
        for number, moves in enumerate(rounds(self.run, 100 * jobs if jobs <= 30 else longest, longest, until)):
            hot, cold = _temperatures(self.code, number + index)
            refines = grouped and number > 4 and number % 2 == 1
            annealer.load(best if refines else self.start)
            cool(self.run, burst, max(cold, hot / 7) if refines else hot, cold, moves, until)
            if (found := self.incumbent.offer(annealer.best(), rank=index + 1)) < least:
                best, least = annealer.best(), found

    def heuristic(self, until: float) -> None:
        """Try each job with the group before it and alone; after each gain, search by swaps and inversions."""
        annealer, jobs = self.annealer(0), len(self.chain.jobs)
        annealer.load(self.start)
        for place in range(-1, jobs):
            if self.run.over(until):
                break
            if place < 0 or annealer.separate(place):
                tries, burst = jobs * (jobs - 1), max(1, 500_000 // self.code.times.size)
                while tries > 0 and not self.run.over(until):
                    annealer.swap_and_invert(min(tries, burst))
                    tries -= burst
                self.run.glimpse(annealer.best_cost)
        self.incumbent.offer(annealer.best())

    def anneal_on_all_cores(self, until: float) -> None:
        self.run.together(*(partial(self.anneal, index, until) for index in range(self.run.settings.workers)))


def _model(chain: Chain, slots: int, start: Groups | None) -> ChainModel:
    from mfsl.compiler.chain.milp import ChainModel

    model = ChainModel(chain, slots)
    if start is not None:
        model.begin_at(start)
    return model


def _temperatures(code: Encoding, number: int) -> tuple[float, float]:
    """The first and last temperature of a round, from what a typical step's time costs.

    Where a group costs far less than that, only a colder search sees it, so rounds alternate.
    """
    per_job = (code.flow_weight + typical(code.tardiness.tolist())) * math.sqrt(len(code.times))
    hot = typical(code.times.ravel().tolist()) * (0.15 * code.makespan_weight + 0.6 * per_job)
    if largest_group(code) == 1:
        return hot or 1.0, (hot or 1.0) / 12
    hot = max(hot, 0.15 * min(code.group_cost, 20 * hot or math.inf)) or 1.0
    fine = 0.1 * code.group_cost if code.makespan_weight and code.group_cost else hot
    return hot / 10 if number % 2 and fine < hot / 300 else hot, max(
        hot / 1e4, min(hot / (60 if code.makespan_weight else 20), fine)
    )


def _variant(method: Callable[[_Solve], None], *, as_published: bool = False) -> Callable[[Chain, Run], Plan]:
    def solve(chain: Chain, run: Run) -> Plan:
        state = _Solve(chain, run, as_published=as_published)
        with suppress(StillCompilingError):
            method(state)
        return to_plan(chain, state.incumbent.best())

    return solve


def _sa(solve: _Solve) -> None:
    solve.prepare()
    solve.anneal_on_all_cores(solve.run.deadline)


def _auto(solve: _Solve) -> None:
    """Annealing; on a small chain, a short one and then branch and bound beside it."""
    from mfsl.runtime.chain import proof

    run = solve.run
    if len(solve.chain.jobs) > proof.MOST_JOBS:
        return _sa(solve)
    solve.prepare(with_proof=True)
    solve.anneal_on_all_cores(run.deadline if run.settings.moves else run.until(0.1, most=0.1))

    def prove() -> None:
        for bursts, (groups, optimum) in enumerate(proof.search(solve.code, solve.incumbent.cost)):
            solve.incumbent.offer(groups or None)
            if optimum is not None:
                run.proves("branch and bound", optimum)
            if run.over() or run.proved or (run.settings.moves and bursts > _BURSTS_WITH_MOVES):
                return

    others = range(1, 1 if run.settings.moves else run.settings.workers)
    run.together(prove, *(partial(solve.anneal, -n, run.deadline) for n in others))
    return None


def _mip(solve: _Solve) -> None:
    solve_whole(solve.run, solve.incumbent, solve.run.until(), partial(_model, solve.chain, solve.slots()))


def _heuristic(solve: _Solve) -> None:
    solve.prepare()
    solve.heuristic(solve.run.deadline)


def _benders(solve: _Solve) -> None:
    run, code = solve.run, solve.code
    if code.flow_weight or code.tardiness.any():
        raise InputError("benders takes makespan and batch costs only; for flow or tardiness use --variant auto or mip")
    worker.warm_up()
    solve.prepare()
    solve.heuristic(run.until(_HEURISTIC_SHARE))
    until, log = run.until(), run.details.setdefault("iterations", [])
    job = solve.chain, solve.incumbent.best(), solve.slots(), bounds.makespan(code), run.bound, run.settings, until
    for groups, lower, upper, cuts, variables, constraints in worker.isolated(run, until, _decompose, *job):
        solve.incumbent.offer(groups)
        run.proves("benders", lower)
        costs = {"cost": upper * run.money, "lower_bound": min(upper, run.bound) * run.money}
        log.append({"iteration": len(log) + 1, **costs, "cuts": cuts})
        run.details["master"] = {"variables": variables, "constraints": constraints}


def _decompose(send: worker.Send, *arguments: Any) -> None:
    from mfsl.runtime.chain.benders import decompose

    decompose(lambda iteration: send(tuple(iteration)), *arguments)


def from_model(chain: Chain, model: Model, run: Run) -> Plan:
    from mfsl.compiler.chain.milp import ChainModel

    assert isinstance(model, ChainModel)
    run.bounds = lower_bounds(chain, run)
    return to_plan(chain, model.solution())


def lower_bounds(chain: Chain, run: Run) -> dict[str, float]:
    in_units, units = restated(chain)
    run.money = units.money
    return bounds.all_bounds(encode(in_units))


def load_kernels(chain: Chain, run: Run) -> None:
    _Solve(chain, run).prepare(with_proof=True)


METHODS = Methods[Chain](
    variants={
        "auto": _variant(_auto),
        "sa": _variant(_sa),
        "mip": _variant(_mip),
        "benders": _variant(_benders),
        "heuristic": _variant(_heuristic, as_published=True),
    },
    lower_bounds=lower_bounds,
    from_model=from_model,
    load_kernels=load_kernels,
)
