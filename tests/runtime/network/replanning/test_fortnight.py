"""A company that replans each morning from a fresh export. Its books are kept here, from the plan files alone."""

import json
from collections import Counter
from itertools import count
from random import Random

import pytest
from companies import Company

import mfsl

DAY = 4.0
LEAD = 3 * DAY
DAYS_WITH_ORDERS = 14


class Books:
    """What an ERP would know. Each day goes as its plan says, but supplies slip overnight."""

    def __init__(self, seed):
        self.random = Random(seed)
        self.company = company = Company(seed, made=4, demands=2, plain=True)
        company.rules = [rule for rule in company.rules if rule != "deadline"]
        self.homes = {"p0": None, "p1": self.random.choice("ab")}
        self.items = company.items[: len(company.made)]
        self.items += [f"item {name} {{ lead {LEAD}  {f'at {at}' if at else ''} }}" for name, at in self.homes.items()]

        self.numbers = count(1)
        self.stock = Counter({("m1", "a"): 1, ("p0", None): 2})
        self.opening_stock = Counter({item: quantity for (item, _), quantity in self.stock.items()})
        self.supplies = {}
        self.work_orders = {}
        self.demands = {}
        self.actuals = []
        self.sold = Counter()
        self.added = Counter()

    def take_an_order(self, now):
        item, quantity, _ = self.company.order(1)
        terms = f"due {now + self.random.randint(2, 6) * DAY}  tardiness 3  {self.random.choice(['', 'customer shop'])}"
        self.demands[f"SO-{next(self.numbers)}"] = [item, quantity, terms]
        self.sold[item] += quantity

    def export(self, now):
        def at(site):
            return f"at {site}" if site else ""

        rows = [f"stocktake {now}"]
        rows += [f"stock {item} {{ quantity {n}  {at(site)} }}" for (item, site), n in self.stock.items() if n]
        for name, (item, quantity, arrives, site) in self.supplies.items():
            rows.append(f'supply "{name}" {{ item {item}  quantity {quantity}  arrives {arrives}  {at(site)} }}')
        rows += [f'job "{name}" {{ item {item}  quantity {n} }}' for name, (item, n) in self.work_orders.items()]
        for name, (item, quantity, terms) in self.demands.items():
            rows.append(f'demand "{name}" {{ item {item}  quantity {quantity}  {terms} }}')
        return mfsl.loads(self.company.text([*self.company.works, *self.items, *rows]))

    def live(self, plan, since, until, *, renames):
        """Book all that `plan` does from one morning to the next."""
        steps = {}
        for step in sorted(plan["operations"], key=lambda step: step["step"]):
            steps.setdefault(step["job"], []).append(step)

        self.order(plan, until)
        names = self.release(plan, steps, until, renames)
        self.finish(plan, steps, names, until)
        self.draw(plan, steps, since, until)
        self.ship(plan, since, until)
        self.receive(until)
        assert all(quantity > -1e-9 for quantity in self.stock.values())

        begun = [step for step in plan["operations"] if step["start"] < until]
        self.actuals = [
            {**step, "job": names.get(step["job"], step["job"]), "end": step["end"] if step["end"] < until else None}
            for step in begun
            if names.get(step["job"], step["job"]) in self.work_orders
        ]

    def order(self, plan, until):
        for purchase in plan["purchases"]:
            if purchase["ordered"] < until:
                item = purchase["item"]
                supply = [item, purchase["quantity"], purchase["arrives"], self.homes[item]]
                self.supplies[f"PO-{next(self.numbers)}"] = supply
                self.added[item] += purchase["quantity"]

    def release(self, plan, steps, until, renames):
        names = {}
        for lot in plan["work_orders"]:
            if steps[lot["name"]][0]["start"] < until:
                names[lot["name"]] = f"WO-{next(self.numbers)}" if renames else lot["name"]
                self.work_orders[names[lot["name"]]] = lot["item"], lot["quantity"]
                self.added[lot["item"]] += lot["quantity"]
        return names

    def finish(self, plan, steps, names, until):
        self.quantities = {job: self.work_orders.get(names.get(job, job)) for job in steps}
        for job, (*_, last) in steps.items():
            if last["end"] < until:
                item, quantity = self.work_orders.pop(names.get(job, job))
                self.stock[item, last["factory"]] += quantity

    def draw(self, plan, steps, since, until):
        """By the bill. Goods that are never shipped are in no factory."""
        for job, (first, *_) in steps.items():
            if since <= first["start"] < until:
                item, quantity = self.quantities[job]
                for component, per_unit in self.company.bills[item].items():
                    site = None if self.homes.get(component, "") is None else first["factory"]
                    self.stock[component, site] -= quantity * per_unit

    def ship(self, plan, since, until):
        """What is on the road to a factory is a supply."""
        for shipment in (shipment for shipment in plan["shipments"] if since <= shipment["depart"] < until):
            for load in shipment["items"]:
                if "to" in load:
                    item, quantity = load["item"], load["quantity"]
                elif load["step"] == max(it["step"] for it in plan["operations"] if it["job"] == load["job"]):
                    item, quantity = self.quantities[load["job"]]
                else:
                    continue

                self.stock[item, shipment["from"]] -= quantity
                if shipment["to"] in "ab":
                    self.supplies[f"TR-{next(self.numbers)}"] = [item, quantity, shipment["arrive"], shipment["to"]]
                else:
                    self.demands[load["to"]][1] -= quantity
        self.demands = {name: demand for name, demand in self.demands.items() if demand[1] > 1e-9}

    def receive(self, until):
        """A supplier that slips is still no later than a new order would be."""
        for name, supply in list(self.supplies.items()):
            item, quantity, arrives, site = supply
            if arrives < until:
                self.stock[item, site] += quantity
                del self.supplies[name]
            elif name.startswith("PO") and self.random.random() < 0.3:
                supply[2] = max(arrives, min(arrives + DAY, until + LEAD))

    def needed(self):
        """Of each item, for all that was sold."""
        gross = Counter(self.sold)
        net = Counter()
        for item in [*self.company.made, *self.company.bought]:
            net[item] = max(0, gross[item] - self.opening_stock[item])
            for component, per_unit in self.company.bills.get(item, {}).items():
                gross[component] += net[item] * per_unit
        return net


def fortnight(seed, *, reports, renames):
    books = Books(seed)
    plan = None
    for day in count():
        now = day * DAY
        if day < DAYS_WITH_ORDERS and (day % 2 == 0 or not books.demands):
            books.take_an_order(now)
        if not books.demands:
            return books

        actuals = books.actuals if reports and books.actuals else None
        past = {"start": plan, "now": now, "actuals": actuals} if plan else {}
        plan = mfsl.solve(books.export(now), "sa", moves=300, workers=1, **past)
        books.live(json.loads(plan.to_json()), now, now + DAY, renames=renames)


@pytest.mark.parametrize(("seed", "reports", "renames"), [(1, True, True), (2, False, False), (4, False, True)])
def test_nothing_is_made_or_bought_twice_and_no_day_is_refused(seed, reports, renames):
    books = fortnight(seed, reports=reports, renames=renames)
    assert books.added == pytest.approx(+books.needed())
