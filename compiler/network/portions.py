"""Turns pegs into loads: where each starts from, and into how many it must be cut to fit a batch."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import count, product

from mfsl.compiler import limits
from mfsl.compiler.materials.lead_times import Sites, sites
from mfsl.compiler.materials.lot_sizes import less_by
from mfsl.compiler.materials.records import Materials, Peg, Portion
from mfsl.compiler.network.pins import at_pinned_places
from mfsl.compiler.network.problem import Network, Progress
from mfsl.compiler.problem import fewest_trips, fits
from mfsl.compiler.shop import ANYWHERE, Job, Route
from mfsl.compiler.ways import NoWayError, Ways

_HAIR = 1e-6
"""Starts that differ by less are at the same moment."""


def with_portions(network: Network) -> Network:
    """`network` as it is, if it has its portions already or has no pegs.

    A lot that first goes to its item's factory has that as its `customer`.
    """
    if network.pegging is None or network.portions is not None:
        return network
    assert network.materials
    loader = _Loader(network, network.materials)

    from_jobs: dict[str, list[Peg]] = defaultdict(list)
    portions: list[Portion] = []
    for peg in network.pegging.pegs:
        if peg.at is None:
            from_jobs[peg.source].append(peg)
        else:
            portions += loader.cut(peg, peg.at, network.materials.item[peg.item].volume)

    jobs = []
    for job in network.jobs:
        if job.is_stocked:
            job, sent = loader.of_lot(job, from_jobs[job.name])
            portions += sent
        jobs.append(job)
    return replace(network, jobs=tuple(jobs), portions=tuple(portions))


def has_ended_its_route(job: Job, progress: Progress | None) -> bool:
    """Whether its last step has begun."""
    return progress is not None and len(progress.steps) == len(job.routes[progress.routes[0]].steps)


def last_sites(job: Job) -> Sites:
    return sites(*(route.steps[-1] for route in job.routes if route.steps))


def volume_of_a_unit(job: Job) -> float:
    """Of its output, at the place at which that is largest."""
    return max(option.volume for route in job.routes if route.steps for option in route.steps[-1]) / job.quantity


class _Loader:
    def __init__(self, network: Network, materials: Materials) -> None:
        self.network = network
        self.materials = materials
        self.ways = Ways(network, network.past.trips if network.past else None)
        self.progress = network.past.jobs if network.past else {}
        self.gone = network.past.portions if network.past else {}
        self.loads = 0

        self._numbers: dict[tuple[str, str, str], set[int]] = defaultdict(set)
        for portion in (portion for portions in self.gone.values() for portion in portions):
            self._numbers[portion.peg.key[:3]].add(portion.number)

    def of_lot(self, lot: Job, pegs: list[Peg]) -> tuple[Job, list[Portion]]:
        """The lot, with only the last places from which it can serve these pegs; and their loads."""
        progress = self.progress.get(lot.name)
        last = progress.steps[-1] if progress and has_ended_its_route(lot, progress) else None
        pegs = [peg for peg in pegs if not self._is_too_late(peg, last.start if last else math.inf)]
        if not pegs:
            return lot, []

        ends = (last.option.factory,) if last else last_sites(at_pinned_places(self.network, lot))
        unit = last.option.volume / lot.quantity if last else volume_of_a_unit(lot)
        home = self.materials.item[pegs[0].item].at
        if last and progress and progress.gone:
            origin = progress.gone[0]
            lot = lot._replace(customer=origin)
        elif whole := self._as_one_load(pegs, ends, unit):
            return lot, [whole]
        elif home and self._goes_home(lot, pegs) and ends != (home,):
            origin = home
            lot = lot._replace(customer=home)
        else:
            origin = ends[0] if len(ends) == 1 else self._one_end(lot, pegs, ends, home)
            lot = lot if len(ends) == 1 else _ending_in(lot, origin)
        return lot, [portion for peg in pegs for portion in self.cut(peg, origin, unit)]

    def _one_end(self, lot: Job, pegs: list[Peg], ends: Sites, home: str | None) -> str:
        """Its item's factory, or else the first; but only one that it can reach, and serve its users from."""

        def will_do(end: str) -> bool:
            routes = [route for route in _ending_in(lot, end).routes if route.steps]
            if all(self.ways.obstacle(route, [ANYWHERE]) for route in routes):
                return False
            users = map(self._destinations, pegs)
            return all(any(site == end or self.ways.room(end, site) > 0 for site in places) for places in users)

        return min(ends, key=lambda end: (not will_do(end), end != home))

    def _is_too_late(self, peg: Peg, last_step_starts: float) -> bool:
        """Whether its user was reported to have begun before the goods were even in their last step."""
        user = None if peg.is_delivery else self.progress.get(peg.user)
        return user is not None and user.steps[0].start < last_step_starts - _HAIR

    def _goes_home(self, lot: Job, pegs: list[Peg]) -> bool:
        is_in_use = any(peg.key in self.gone or self._has_begun(peg) for peg in pegs)
        return len(pegs) > 1 and len(last_sites(lot)) > 1 and not is_in_use

    def _has_begun(self, peg: Peg) -> bool:
        return not peg.is_delivery and peg.user in self.progress

    def _as_one_load(self, pegs: list[Peg], ends: Sites, unit: float) -> Portion | None:
        """If the lot has only one."""
        if len(pegs) > 1:
            return None

        (peg,) = pegs
        if gone := self.gone.get(peg.key):
            is_whole = len(gone) == 1 and not less_by(peg.quantity, gone[0].quantity)
            return gone[0]._replace(peg=peg, origin=None) if is_whole else None

        destinations = self._destinations(peg)
        can_stay = len(ends) > 1 and not set(ends).isdisjoint(destinations)
        if can_stay or self._has_begun(peg) or fits(peg.quantity * unit, self._room(ends, destinations)):
            return Portion(peg, number=1, quantity=peg.quantity, origin=None)
        return None

    def cut(self, peg: Peg, origin: str, unit: float) -> Iterator[Portion]:
        """The loads that have left, and the rest as the fewest equal ones that fit. A `unit` has this volume."""
        rest = peg.quantity
        for portion in self.gone.get(peg.key, ()):
            rest = less_by(rest, portion.quantity)
            yield portion._replace(peg=peg, origin=origin)
        if not rest:
            return

        stays = origin == ANYWHERE or self._has_begun(peg)
        room = math.inf if stays else self._room((origin,), self._destinations(peg))
        loads = 1 if fits(rest * unit, room) else fewest_trips([rest * unit], room)
        loads += not fits(rest * unit / loads, room)
        self.loads += loads
        if self.loads > limits.LOADS:
            raise NoWayError(f"with item '{peg.item}', the plan has over {limits.LOADS:,} loads; check its volume")

        numbers = self._numbers[peg.key[:3]]
        free = (number for number in count(1) if number not in numbers)
        for _ in range(loads):
            number = next(free)
            numbers.add(number)
            yield Portion(peg, number=number, quantity=rest / loads, origin=origin)

    def _destinations(self, peg: Peg) -> Sites:
        if peg.is_delivery:
            return (self.materials.demand[peg.user].customer,)
        user = at_pinned_places(self.network, self.network.job[peg.user])
        return sites(*(route.steps[0] for route in user.routes if route.steps))

    def _room(self, origins: Sites, destinations: Sites) -> float:
        """In the largest batch on any of these ways. There is no limit where nothing can be shipped."""
        rooms = [self.ways.room(origin, end) for origin, end in product(origins, destinations) if origin != end]
        return max([room for room in rooms if room > 0], default=math.inf)


def _ending_in(job: Job, factory: str) -> Job:
    """A route that cannot end there has no steps."""
    routes = []
    for route in job.routes:
        last = tuple(option for option in route.steps[-1] if option.factory == factory) if route.steps else ()
        routes.append(Route(route.name, (*route.steps[:-1], last) if last else ()))
    return job._replace(routes=tuple(routes))
