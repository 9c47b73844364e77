"""Draws a company's items and their bills."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import cycle, pairwise
from random import Random

_BOUGHT_SHARE = 0.35
_GROWTH = 1.25
"""Of the number of made items, from one level to the next."""
_COMMON_SHARE = 0.2
"""Of a level's items: those that may have several users."""
_CHANCE_OF_A_COMMON_PART = 0.4
_AMOUNTS = (1, 1, 1, 2, 2, 4)
_RAW_AMOUNTS = (0.25, 0.5, 1, 1, 2, 4)


@dataclass(eq=False)
class Item:
    """`needs` and `quantity` are what the demands call for, with no stock and a lot for each need."""

    name: str
    uses: dict[Item, float] = field(default_factory=dict)
    needs: int = 0
    quantity: float = 0.0

    @property
    def usual_need(self) -> int:
        return max(1, round(self.quantity / max(1, self.needs)))


def levels_of_items(random: Random, items: int, levels: int) -> list[list[Item]]:
    """From the products down to what is bought. Each item but a product is in some bill."""
    sizes = _level_sizes(items, levels)
    letters = ["P", *"ABCDEFGH"[: levels - 2], "R"]
    drawn = [[Item(f"{letter}{n + 1}") for n in range(size)] for letter, size in zip(letters, sizes, strict=True)]
    *made, bought = drawn

    for users, parts in pairwise(made):
        _deal(random, parts, users, _AMOUNTS)
        for user in users:
            if len(user.uses) == 1 and random.random() < _CHANCE_OF_A_COMMON_PART:
                user.uses.setdefault(_common(random, parts), random.choice(_AMOUNTS))

    lowest_first = [item for level in reversed(made) for item in level]
    _deal(random, bought, lowest_first, _RAW_AMOUNTS)
    return drawn


def explode(levels: list[list[Item]]) -> None:
    """Hand each item's needs down to its components."""
    for item in (item for level in levels for item in level):
        for component, amount in item.uses.items():
            component.needs += item.needs
            component.quantity += item.quantity * amount


def _level_sizes(items: int, levels: int) -> list[int]:
    weights = [_GROWTH**level for level in range(levels - 1)]
    spare = (items - levels) * (1 - _BOUGHT_SHARE)
    made = [1 + int(spare * weight / sum(weights)) for weight in weights]
    return [*made, items - sum(made)]


def _deal(random: Random, parts: list[Item], users: list[Item], amounts: tuple[float, ...]) -> None:
    """Each part gets a user. Users that are left over get a common part."""
    for part, user in zip(random.sample(parts, len(parts)), cycle(users)):
        user.uses[part] = random.choice(amounts)
    for user in users[len(parts) :]:
        user.uses[_common(random, parts)] = random.choice(amounts)


def _common(random: Random, parts: list[Item]) -> Item:
    return random.choice(parts[: 1 + int(_COMMON_SHARE * len(parts))])
