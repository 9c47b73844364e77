"""Draws a network that is planned from demands, bills and stock."""

from __future__ import annotations

import math
from collections.abc import Iterator
from datetime import date, timedelta
from random import Random
from typing import NamedTuple

from mfsl.generators.bills import Item, explode, levels_of_items
from mfsl.grammar.diagnostics import InputError

_MONDAY = date(2026, 3, 2)
_OPEN_HOURS_A_DAY = 80 / 7
_LOAD = 0.7
"""Of the busiest machine, over the days in which the demands are due."""
_MOST_LINES = 20
_ITEMS_A_MACHINE = 10
_FEWEST_MACHINES_A_FACTORY = 3
_DEMANDS_A_CUSTOMER = 8
_MOST_CUSTOMERS = 40
_DAYS_A_LEVEL = 1.5
"""For its travel and its queues."""
_DAYS_TO_BUY = (2, 3, 5, 7, 10)
_DAYS_COVERED = (2, 3, 5, 7)
_VOLUME_OF_A_NEED = 3
_NEEDS_A_LARGEST_LOT = 8
_PRIORITIES = {"low": 2, "normal": 6, "high": 20}


class _Step(NamedTuple):
    """In hours. `run` is for the item's usual need."""

    machine: str
    setup: float
    run: float


class _LotRule(NamedTuple):
    """`least` is in usual needs. With neither, there is a lot for each need."""

    least: int = 0
    days_covered: int = 0


def company(
    random: Random,
    demands: int = 20,
    items: int = 30,
    levels: int = 3,
    factories: int = 2,
    lot_for_lot: bool = False,
) -> Iterator[str]:
    if items < levels:
        raise InputError(f"{levels} levels need at least {levels} items; raise --items, or lower --levels")
    return _Company(random, levels_of_items(random, items, levels), demands, factories, lot_for_lot).lines()


class _Company:
    """An item is made in one factory. The machines get the lines, and the demands the days, that the work calls for."""

    def __init__(
        self, random: Random, levels: list[list[Item]], demands: int, factories: int, lot_for_lot: bool
    ) -> None:
        self.random = random
        self.items = [item for level in levels for item in level]
        self.sites = [f"f{number}" for number in range(1, factories + 1)]
        self.customers = [f"c{n + 1}" for n in range(min(_MOST_CUSTOMERS, 1 + demands // _DEMANDS_A_CUSTOMER))]

        self.orders = [(random.choice(levels[0]), random.randint(1, 10)) for _ in range(demands)]
        for product, quantity in self.orders:
            product.needs += 1
            product.quantity += quantity
        explode(levels)

        drawn_rules = {item: self._lot_rule() for item in self.items}  # in either case, so that the rest is the same
        self.lot_rules = dict.fromkeys(self.items, _LotRule()) if lot_for_lot else drawn_rules
        self.leads = {item: random.choice(_DAYS_TO_BUY) for item in levels[-1]}

        made = [item for item in self.items if item.uses]
        each = max(_FEWEST_MACHINES_A_FACTORY, len(made) // (_ITEMS_A_MACHINE * factories))
        self.machines = {site: [f"{site}_m{n + 1}" for n in range(each)] for site in self.sites}
        self.work = {machine: 0.0 for machines in self.machines.values() for machine in machines}
        self.most_days = 14 + 1.2 * math.sqrt(demands)  # fourteen weeks for 5,000
        self.routes = {item: self._route(item) for item in sorted(made, key=lambda item: -item.needs)}

        hours_a_line = _LOAD * _OPEN_HOURS_A_DAY * self.most_days
        self.line_counts = {
            machine: min(_MOST_LINES, 1 + int(work / hours_a_line)) for machine, work in self.work.items()
        }
        busiest = max(work / self.line_counts[machine] for machine, work in self.work.items())
        self.days = busiest / (_LOAD * _OPEN_HOURS_A_DAY)

    def _lot_rule(self) -> _LotRule:
        least = self.random.randint(2, 4)
        days = self.random.choice(_DAYS_COVERED)
        return self.random.choice([_LotRule(), _LotRule(least, 0), _LotRule(0, days), _LotRule(least, days)])

    def _route(self, item: Item) -> list[_Step]:
        """On the machines of one factory that have the least work so far."""
        random = self.random
        machines = min(self.machines.values(), key=lambda machines: sum(self.work[name] for name in machines))
        idlest = sorted(machines, key=lambda machine: self.work[machine])[: random.randint(1, 3)]
        steps = [_Step(machine, random.randint(1, 6) / 4, random.uniform(0.5, 3)) for machine in sorted(idlest)]

        lots = self._likely_lots(item)
        for step in steps:
            self.work[step.machine] += lots * step.setup + item.needs * step.run
        return steps

    def _likely_lots(self, item: Item) -> float:
        rule = self.lot_rules[item]
        needs_covered = item.needs * rule.days_covered / self.most_days
        return item.needs / min(_NEEDS_A_LARGEST_LOT, max(1 + needs_covered, rule.least))

    def lines(self) -> Iterator[str]:
        for part in (self._places, self._transport, self._items, self._goods, self._work_orders):
            yield from part()
            yield ""
        yield from self._demands()

    def _places(self) -> Iterator[str]:
        yield f"clock {{ unit h  start {_MONDAY} 06:00 }}"
        yield "calendar shifts { open mon..fri 06:00..22:00 }\n"
        for site, machines in self.machines.items():
            yield f"factory {site} {{ calendar shifts }}"
            yield from (f"machine {name} {{ in {site}  lines {self.line_counts[name]} }}" for name in machines)
        yield from (f"customer {name}" for name in self.customers)

    def _transport(self) -> Iterator[str]:
        if self.sites[1:]:
            yield f"lane * -> * {{ time {self.random.randint(1, 4)}  cost 20 }}"
        yield from (f"lane {site} -> customer {{ time {self.random.randint(2, 8)}  cost 30 }}" for site in self.sites)
        yield "batch van { capacity 15  cost 60 }\nbatch truck { capacity 40  cost 110 }"
        yield from (f"priority {name} {{ tardiness {rate} }}" for name, rate in _PRIORITIES.items())

    def _items(self) -> Iterator[str]:
        for item in self.items:
            attributes = self._made(item) if item.uses else [f"lead {self.leads[item]} d"]
            yield f"item {item.name} {{ {'  '.join([*attributes, *self._lot_sizes(item)])} }}"

    def _made(self, item: Item) -> list[str]:
        need = item.usual_need
        volume = f"volume {_VOLUME_OF_A_NEED / need:.3g}"
        goods = f"{volume} per unit  holding {0.2 / need:.3g} per unit"
        steps = [
            f"{step.machine} {{ time {step.setup:g} + {step.run / need:.3g} per unit  {goods} }}"
            for step in self.routes[item]
        ]
        bill = [part.name if amount == 1 else f"{amount:g} {part.name}" for part, amount in item.uses.items()]
        return [f"route {' -> '.join(steps)}", f"uses {', '.join(bill)}", volume]

    def _lot_sizes(self, item: Item) -> Iterator[str]:
        rule, need = self.lot_rules[item], item.usual_need
        if rule.least:
            least = rule.least * need
            yield f"lot {least}..{_NEEDS_A_LARGEST_LOT * need}" if item.uses else f"multiple {least}"
        if rule.days_covered:
            yield f"covers {rule.days_covered} d"

    def _goods(self) -> Iterator[str]:
        """Bought items are in stock for about their lead time, and half are on order. Some made ones are in stock."""
        random = self.random
        wanted = [item for item in self.items if item.needs]
        for item in wanted:
            if not item.uses or random.random() < 0.3:
                days = random.uniform(0.5, 1.5) * self.leads.get(item, 2)
                yield f"stock {item.name} {{ quantity {self._use_in(item, days)} }}"

        bought = [item for item in wanted if not item.uses]
        for number, item in enumerate(random.sample(bought, math.ceil(len(bought) / 2)), 1):
            quantity = self._use_in(item, random.uniform(3, 7))
            arrives = _day(random.randint(1, 7))
            yield f'supply "PO-{number}" {{ item {item.name}  quantity {quantity}  arrives {arrives} }}'

    def _use_in(self, item: Item, days: float) -> int:
        return math.ceil(item.quantity * days / max(self.days, *_DAYS_TO_BUY))

    def _work_orders(self) -> Iterator[str]:
        wanted = [item for item in self.routes if item.needs]
        for number, item in enumerate(self.random.sample(wanted, math.ceil(len(wanted) / 10)), 1):
            yield f'job "WO-{number}" {{ item {item.name}  quantity {item.usual_need} }}'

    def _demands(self) -> Iterator[str]:
        """Each is due once it could be made, with half of the lead times, and up to `days` later."""
        random = self.random
        days_to_make: dict[Item, float] = {}
        for item in reversed(self.items):
            hours = sum(step.setup + step.run for step in self.routes.get(item, ()))
            own_days = hours / _OPEN_HOURS_A_DAY + _DAYS_A_LEVEL if item.uses else self.leads[item] / 2
            days_to_make[item] = own_days + max([days_to_make[part] for part in item.uses], default=0.0)

        for number, (product, quantity) in enumerate(self.orders, 1):
            due = _day(days_to_make[product] + random.random() * self.days)
            promise = f"priority {random.choice(list(_PRIORITIES))}  customer {random.choice(self.customers)}"
            yield f'demand "SO-{number}" {{ item {product.name}  quantity {quantity}  due {due}  {promise} }}'


def _day(days: float) -> date:
    return _MONDAY + timedelta(days=round(days))
