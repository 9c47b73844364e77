"""Which resources fill a step's needs. A *team* has a name for each unit, and each unit fills one need."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping

from mfsl.compiler.shop import Option, Resource, Shop

Team = tuple[str, ...]
Needs = tuple[tuple[str, int], ...]


def held_needs(option: Option) -> Needs:
    """A step that takes no time holds nothing."""
    return option.needs if option.time else ()


def can_fill(resource: Resource, need: str) -> bool:
    return need == resource.name or need in resource.groups


def fills(shop: Shop, team: Team, needs: Needs) -> bool:
    """With nobody to spare."""
    is_of_that_size = len(team) == sum(units for _, units in needs)
    return is_of_that_size and team_from(shop, Counter(team), needs) is not None


def only_team(shop: Shop, needs: Needs) -> Team | None:
    """None if there are several. Any other would have fewer units of one of its resources."""
    if all(name in shop.resource for name, _ in needs):
        return tuple(name for name, units in needs for _ in range(units))

    pool = {resource.name: resource.units for resource in shop.resources}
    team = team_from(shop, pool, needs)
    others = (team_from(shop, pool | {name: units - 1}, needs) for name, units in Counter(team).items())
    return None if any(others) else team


def team_from(shop: Shop, pool: Mapping[str, int], needs: Needs) -> Team | None:
    """From so many units of each resource, of which the first are preferred. None if they will not do."""
    matching = _Matching(needs)
    for name, units in pool.items():
        if matching.is_complete:
            break
        for _ in range(units if name in shop.resource else 0):
            if not matching.add(shop.resource[name], tried=set()):
                break
    return matching.team if matching.is_complete else None


def counted_units(team: Iterable[str]) -> Needs:
    return tuple(Counter(team).items())


class _Matching:
    """A bipartite matching of units to needs, which grows by augmenting paths."""

    def __init__(self, needs: Needs) -> None:
        self._wanted = dict(needs)
        self._holders: dict[str, list[Resource]] = {need: [] for need in self._wanted}

    @property
    def is_complete(self) -> bool:
        return all(len(self._holders[need]) == units for need, units in self._wanted.items())

    @property
    def team(self) -> Team:
        return tuple(holder.name for holders in self._holders.values() for holder in holders)

    def add(self, resource: Resource, tried: set[str]) -> bool:
        """Give one more unit a need that is not among those `tried`, if need be by moving another on."""
        its_needs = [need for need in self._wanted if need not in tried and can_fill(resource, need)]
        tried.update(its_needs)
        for need in its_needs:
            if len(self._holders[need]) < self._wanted[need]:
                self._holders[need].append(resource)
                return True

        for holders in (self._holders[need] for need in its_needs):
            for position in {holder.name: position for position, holder in enumerate(holders)}.values():
                if self.add(holders[position], tried):
                    holders[position] = resource
                    return True
        return False
